import numpy as np
import pandas as pd
import pytest

from tests.rules.sheets import found, found_in_new, sheet


def dated(start="2024-03-01", days=30, n=240, form="%Y-%m-%d"):
    """A sheet whose dates are in no order."""
    later = pd.to_timedelta(np.random.default_rng(0).integers(0, days, n), "D")
    return sheet(n).assign(date=(pd.Timestamp(start) + later).strftime(form))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("days", "form", "typed", "apart", "meant"),
    [
        (30, "%Y-%m-%d", "2042-03-05", "18 years after", "2024-03-05"),
        (30, "%d.%m.%Y", "15.03.2014", "10 years before", "15.03.2024"),
        (30, "%d.%m.%y", "15.03.42", "18 years after", None),
        (3000, "%Y-%m-%d", "1029-01-01", "995 years before", "2029-01-01"),
        (3000, "%Y-%m-%d", "2205-12-31", "173 years after", "2025-12-31"),
        (3000, "%Y-%m-%d", "1900-01-01", "124 years before", None),
    ],
)
def test_a_wild_date_is_listed(days, form, typed, apart, meant, tmp_path):
    sound, frame = dated(days=days, form=form), dated(days=days, form=form)
    frame.loc[9, "date"] = typed
    for cells in found(frame, "date"), found_in_new(frame[:12], sound, tmp_path, "date"):
        assert list(cells) == [9]
        assert cells[9]["reason"] == f"date is “{typed}”, {apart} its other dates"
        assert (cells[9]["expected"], cells[9]["fix"].get("date")) == (meant, meant)


@pytest.mark.parametrize(("start", "n"), [("2024-04-01", 1), ("2025-03-01", 2), ("2040-01-01", 60)])
def test_later_rows_are_sound(start, n, tmp_path):
    assert not found_in_new(dated(start)[:n], dated(), tmp_path, "date")


def test_a_wild_date_is_found_in_a_much_later_table(tmp_path):
    later = dated("2040-01-01")
    later.loc[9, "date"] = "2004-01-05"
    assert list(found_in_new(later, dated(), tmp_path, "date")) == [9]


def test_a_code_for_no_date_is_not_listed_and_hides_nothing():
    frame = dated()
    frame.loc[::5, "date"], frame.loc[9, "date"] = "9999-12-31", "2042-03-05"
    assert list(found(frame, "date")) == [9]


@pytest.mark.parametrize("seed", range(4))
def test_a_long_tail_is_sound(seed):
    ages = np.random.default_rng(seed).lognormal(8, 1, 240).astype("timedelta64[D]")
    assert not found(sheet().assign(date=(np.datetime64("2024-01-01") - ages).astype(str)), "date")


def test_a_guessed_century_is_no_fault():
    frame = dated("1969-01-01", 5000, form="%d.%m.%y")
    frame.loc[9, "date"] = "15.12.68"
    assert not found(frame, "date")
