"""On AMD's Zen 4, NumPy's AVX-512 code sorts and selects six times slower than its AVX2 code."""

import os
import re
import sys
from pathlib import Path

_VARIABLE = "NPY_DISABLE_CPU_FEATURES"
_ZEN_4 = re.compile(r"AuthenticAMD\s+cpu family\s*: 25\n.*\bavx512f\b", re.DOTALL)
_BEFORE_2_4 = "AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL"


def avoid_slow_sorting(description: Path = Path("/proc/cpuinfo")) -> None:
    """For a process of our own, before it imports NumPy. A user's own choice stands."""
    if "numpy" in sys.modules or {_VARIABLE, "NPY_ENABLE_CPU_FEATURES"} & os.environ.keys():
        return
    try:
        with description.open() as file:
            if not _ZEN_4.search(file.read(2048)):
                return
    except OSError:
        return
    from importlib.metadata import version

    is_recent = tuple(map(int, version("numpy").split(".")[:2])) >= (2, 4)
    os.environ[_VARIABLE] = "X86_V4 AVX512_ICL AVX512_SPR" if is_recent else _BEFORE_2_4
