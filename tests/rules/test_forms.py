"""Type and form: patterns of text, dates, debris, and marks on numbers."""

import pandas as pd
import pytest

import firviz
from harness.serving import SAMPLE_FILES
from tests.rules.sheets import found, found_in_new, sheet

KINDS = ("form", "date", "debris", "text")


def written(frame, folder):
    frame.to_csv(path := folder / "sheet.csv", index=False)
    return path


def test_a_sound_sheet_and_its_next_month_break_no_rule(tmp_path):
    assert not found(sheet(), *KINDS)
    assert not found_in_new(sheet(40, seed=1, start="2024-02-25"), sheet(), tmp_path, *KINDS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "typed", "words", "fix"),
    [
        ("tag", "K0-012", "where other rows are written like “K0-0000”", None),
        ("tag", "K0.0012", "where other rows are written like “K0-0000”", "K0-0012"),
        ("tag", "k0-0012", "where other rows are written like “K0-0000”", "K0-0012"),
        ("date", "2023/09/03", "where other rows are written like “0000-00-00”", "2023-09-03"),
        ("date", "2023-11-31", "there is no such date", None),
        ("date", "2023-02-29", "there is no such date", None),
        ("site", "#VALUE!", "the error of a spreadsheet's formula", None),
        ("site", "#¿NOMBRE?", "the error of a spreadsheet's formula", None),
        ("mass", "Err:502", "the error of a spreadsheet's formula", None),
        ("mass", "#DIV/0!", "the error of a spreadsheet's formula", None),
        ("site", "MÃ¼nster", "a letter in the wrong encoding", "Münster"),
        ("mass", "2,049.5", "where other rows have a plain number", 2049.5),
    ],
)
def test_a_cell_of_another_form_is_listed(column, typed, words, fix, tmp_path):
    frame = sheet().astype(str)
    frame.loc[8, column] = typed
    frame.loc[8, ["wing", "bill"]] = "204", "41"
    path = written(frame, tmp_path)
    ((row, cell),) = found(path, *KINDS).items()
    assert (row, cell["column"], cell["value"]) == (8, column, typed) and words in cell["reason"]
    assert cell["fix"].get(column) == fix
    (tmp_path / "new").mkdir()
    new, fitted = written(frame[:12], tmp_path / "new"), written(sheet(), tmp_path)
    assert set(found_in_new(new, fitted, tmp_path, *KINDS)) == {8}


def test_a_sign_a_fraction_of_a_second_and_a_growing_counter_are_no_other_form(tmp_path):
    angles = [f"{'+-'[i % 2]}{i % 90:02}:{i % 60:02}:{i % 59:02}.{i % 10}" for i in range(240)]
    frame = sheet().assign(angle=angles, visit=[f"V{i % 99:02}" for i in range(240)])
    frame.loc[[3, 5], "angle"], frame.loc[7, "visit"] = ["-05:10:20", "-58:38.58.4"], "V100"
    assert {row: cell["fix"] for row, cell in found(frame, *KINDS).items()} == {
        5: {"angle": "-58:38:58.4"}
    }


@pytest.mark.parametrize("months", ["%m", "%b"])
def test_a_date_in_three_columns_exists(months):
    frame = sheet(400)
    dates = pd.to_datetime(frame["date"]).dt
    frame = frame.assign(year=dates.year, month=dates.strftime(months), day=dates.day)
    frame.loc[360, "day"] = 31
    cells, month = found(frame, "date"), frame["month"][360]
    assert set(cells) == {360}
    assert cells[360]["reason"] == (
        f"day is “31” with month “{month}” and year “2023”, and there is no such date"
    )


@pytest.mark.parametrize(("count", "listed"), [(30, 30), (1100, 1)])
def test_each_error_is_listed_unless_they_fill_a_long_column(count, listed):
    frame = sheet(count + 200).astype(str)
    frame.loc[10 : 9 + count, "wing"] = "#REF!"
    summary = firviz.analyse(frame).summary()
    cells = [cell for cell in summary["suspects"] if cell["value"] == "#REF!"]
    assert len(cells) == listed and len({cell["card"] for cell in cells}) == 1
    assert cells[0]["reason"].endswith("formula" if listed > 1 else "as in 1,099 more rows")
    assert count in [rule["broken"] for rule in summary["rules"]]


def test_an_error_in_a_spectrum_is_listed_once(tmp_path):
    frame = pd.read_csv(SAMPLE_FILES / "octane.csv").astype(str)
    frame.iloc[4, 30:40] = "#NUM!"
    result = firviz.analyse(written(frame, tmp_path), kind="spectra")
    cells = [(c["row"], c["column"]) for c in result.summary()["suspects"] if c["value"] == "#NUM!"]
    assert cells == [(5, frame.columns[30])] and result.plot("suspect-1").data


def test_notation_among_numbers_is_no_slip_but_a_word_in_three_of_many_rows_is():
    frame = sheet(1200).astype(str)
    frame.loc[0:29, "mass"] = [f"{1900 + i};{2000 + i}" for i in range(30)]
    frame.loc[[40, 41], "wing"], frame.loc[[50, 60, 70], "bill"] = "***", "CN"
    assert set(found(frame, *KINDS)) == {50, 60, 70}


@pytest.mark.slow
@pytest.mark.parametrize("form", ["SO-{:05}", "{:05}/2024"])
def test_a_counter_may_gain_a_digit_but_a_lone_extra_digit_is_a_slip(tmp_path, form):
    def orders(first, n=240):
        return sheet(n).assign(tag=[form.format(first + i) for i in range(n)])

    for first in (99_900, 99_998, 100_400):
        assert not found_in_new(orders(first, 120), orders(10_000), tmp_path, *KINDS)
    assert not found(orders(99_762), *KINDS)
    new = orders(10_240, 40)
    new.loc[5, "tag"] = form.format(100_245)
    assert set(found_in_new(new, orders(10_000), tmp_path, *KINDS)) == {5}


def test_an_email_address_without_its_mark_is_listed(tmp_path):
    def mailed(seed):
        names = (
            f"{'ann.o-lee'[: 3 + row % 7]}{chr(97 + row % 26)}{row // 26 or ''}"
            for row in range(90)
        )
        return sheet(90, seed).assign(contact=[f"{name}@firm.example" for name in names])

    frame = mailed(1)
    frame.loc[8, "contact"] = "ann.firm.example"
    for cells in (found(frame, *KINDS), found_in_new(frame[:10], mailed(0), tmp_path, *KINDS)):
        assert set(cells) == {8} and "as an email address" in cells[8]["reason"]
