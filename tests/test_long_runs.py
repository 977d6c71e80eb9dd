"""What the terminal does about work that lasts."""

import os
import sys

import pytest

from firviz import processor
from firviz.cli import main, progress_bar
from firviz.model import fitting
from firviz.samples import SAMPLES


def test_the_other_methods_come_before_a_long_detmcd_and_are_fitted_once(monkeypatch, capsys):
    main(words := ["flag", str(SAMPLES["hbk"].path)])
    rows, fitted, fit = capsys.readouterr().out, [], fitting.fit_method

    def noting(inputs, method, *rest):
        fitted.append((method, capsys.readouterr().err))
        return fit(inputs, method, *rest)

    monkeypatch.setattr(fitting, "_PAIRS_A_MINUTE", 75 * 3**2 / 4)
    monkeypatch.setattr(fitting, "fit_method", noting)
    main(words)
    assert [method for method, _ in fitted] == ["fir", "cpca", "fdb", "detmcd"]
    assert "So far: FIR flags" in fitted[-1][1]
    assert "about 4 minutes. To skip it, press Ctrl+C and add: --method cpca" in fitted[-1][1]
    assert capsys.readouterr().out == rows


def test_a_terminal_gets_a_bar_once_a_stage_lasts(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress_bar, "_PATIENCE_SECONDS", -1)
    with progress_bar.progress_bar("Fitting") as progress:
        progress(0.5)
    assert "Fitting" in capsys.readouterr().err


@pytest.mark.parametrize(("family", "is_switched"), [(25, True), (26, False)])
def test_only_zen_4_loses_avx_512(tmp_path, monkeypatch, family, is_switched):
    text = f"vendor_id\t: AuthenticAMD\ncpu family\t: {family}\nflags\t: avx2 avx512f\n"
    (tmp_path / "cpu").write_text(text)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.delitem(sys.modules, "numpy")
    processor.avoid_slow_sorting(tmp_path / "cpu")
    assert ("AVX512_ICL" in os.environ.get("NPY_DISABLE_CPU_FEATURES", "")) == is_switched
