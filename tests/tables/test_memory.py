"""Small files that could take gigabytes. Each is read in a process whose peak can be told."""

import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from tests.tables.files import as_parquet, ods, text, xlsx

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="reads the peak as Linux gives it"),
]

READ = """
import re, resource, sys
from firviz.errors import UserError
from firviz.tables import SizeLimits, read_table
try:
    table = read_table(sys.argv[1], limits=SizeLimits(max_bytes=int(sys.argv[2])))
    print(table.n_rows, "x", len(table.columns), *table.notes)
except UserError as error:
    print(error)
# The peak that getrusage gives for this process would include that of the tests' own.
own = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) // 1000)
"""
LONG = "word " * 6000
WIDE = [",".join(map(str, row)) for row in np.random.default_rng(0).random((20, 200)).round(3)]
NAMES = ",".join(f"x{place}" for place in range(200))


def outcome(path, max_bytes=5 * 10**6, **options):
    command = [sys.executable, "-c", READ, str(path), str(max_bytes)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options)
    said, megabytes = done.stdout.splitlines()
    assert int(megabytes) < 400
    return said


@pytest.mark.parametrize("before", [0, 1, 11, 21], ids=["above", "under names", "amid", "below"])
def test_a_million_blank_lines(before, tmp_path):
    lines = [NAMES, *WIDE]
    (tmp_path / "file").write_text(text(lines[:before], "\n" * 999_999, lines[before:]))
    said = outcome(tmp_path / "file")
    assert said.startswith("20 x 200")
    assert ("Skipped 1,000,000 blank rows" in said) == (before == 11)


def test_lines_of_separators_alone_are_blank(tmp_path):
    (tmp_path / "file").write_text(text(NAMES, WIDE, ["," * 199] * 300_000))
    assert outcome(tmp_path / "file", 10**8).startswith("20 x 200 Most of the file, 300,000 lines")


def one_value(value):
    return pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), [value])


REPEATED = {
    "parquet": lambda: as_parquet({"x": one_value(LONG * 4)}, store_schema=False),
    "parquet categories": lambda: as_parquet({"x": one_value(LONG)}),
    "parquet lists": lambda: as_parquet(
        {"x": pa.ListArray.from_arrays(range(0, 20_001, 4), one_value(LONG))}, store_schema=False
    ),
    "xlsx": lambda: xlsx({"Data": [[LONG] * 10] * 1500}),
    "ods": lambda: ods([[LONG]], repeat=15_000),
}


@pytest.mark.parametrize("kind", REPEATED)
def test_one_long_value_repeated(kind, tmp_path):
    (tmp_path / "file").write_bytes(REPEATED[kind]())
    assert "unpacks to more than the limit of 5 MB" in outcome(tmp_path / "file")


def test_a_pipe_is_read_only_as_far_as_the_limit():
    with subprocess.Popen(["head", "-c", "600M", "/dev/zero"], stdout=subprocess.PIPE) as source:
        assert "over the limit of 5 MB" in outcome("/dev/stdin", stdin=source.stdout)
    assert outcome("/dev/stdin", input=text(NAMES, WIDE)) == "20 x 200"
