"""A table that is too small to judge gets no all-clear."""

import pandas as pd
import pytest

import firviz
from firviz.cli import main
from tests.helpers import correlated
from tests.kinds.tables import counts, spectra, written


def table(n):
    return pd.DataFrame(correlated(n, 3).round(2), columns=list("abc"))


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (counts().iloc[:, :7], "samples to judge: the fit has 6, and needs 10."),
        (spectra(15), "spectra to judge: the fit has 15, and needs 20."),
        (table(9), "rows to judge: the fit has 9, and needs 10."),
    ],
    ids=["counts", "spectra", "table"],
)
def test_no_way_in_calls_it_clean(tmp_path, capsys, frame, words):
    path = written(tmp_path, frame)
    assert firviz.analyse(path).summary()["headline"].startswith(f"Too few {words}")
    assert main(["check", str(path), "--fail"]) == 2
    assert words in capsys.readouterr().out
    assert main(["flag", str(path), "--method", "fir"]) == 0
    assert "Nothing stands out" not in capsys.readouterr().err


def test_it_is_the_rows_of_the_fit_that_count(tmp_path):
    def headline(*source, **settings):
        return firviz.analyse(*source, **settings).summary()["headline"]

    rows = table(60)
    assert headline(rows[:5], against=rows[5:]).startswith("Nothing stands out.")
    firviz.analyse(rows[:8]).save_model(tmp_path / "a.model")
    for reference in (rows[:8], tmp_path / "a.model"):
        assert headline(rows[:5], against=reference).startswith("Too few rows to judge: the ref")
    assert headline(rows[:8], time="row").startswith("Too few rows to judge")
    lots = spectra().assign(lot=["A"] * 45 + ["B"] * 15)
    assert "the fit of “B” has 15" in headline(lots, by="lot")


def test_a_plain_error_in_it_is_still_a_finding(tmp_path):
    frame = table(8)
    frame.loc[2, "b"] *= 100
    assert main(["check", str(written(tmp_path, frame)), "--fail"]) == 1
