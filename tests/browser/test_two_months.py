"""A workbook is reviewed, and next month's version gets that review."""

import io

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from playwright.sync_api import expect

from harness.serving import upload, wait_until_ready
from tests.browser.compare import by_test, settle
from tests.browser.test_findings import card, fetch, rows_on_show

NAMES = ["plot", "area", "grain", "straw", "roots", "biomass"]
ABOVE = 4  # the sheet's rows above the first plot
TOO_HIGH = {5: "grain", 12: "area", 20: "roots", 70: "straw", 85: "grain"}
TOO_LOW = {31: "area", 44: "roots"}


def harvest(path, plots):
    """Write a title, units, a column of formulas, a Total row and a sheet that refers to them."""
    rng = np.random.default_rng(0)
    values = rng.uniform(90, 150, (92, 1)) * [1, 0.6, 0.45, 0.2] + rng.uniform(-2, 2, (92, 4))
    for plot, name in (TOO_HIGH | TOO_LOW).items():
        values[plot - 1, NAMES.index(name) - 1] *= 3 if plot in TOO_HIGH else 0.3
    rows, last = values.round(1)[np.array(plots) - 1], ABOVE + len(plots)
    with xlsxwriter.Workbook(path) as book:
        sheet, tenths = book.add_worksheet("Plots"), book.add_format({"num_format": "0.0"})
        sheet.write("A1", "Harvest of the trial plots", book.add_format({"bold": True}))
        sheet.write_row("A3", NAMES)
        sheet.write_row("B4", ["m²", "kg", "kg", "kg", "kg"])
        for line, (plot, row) in enumerate(zip(plots, rows, strict=True), ABOVE + 1):
            sheet.write(f"A{line}", f"P{plot:02}")
            sheet.write_row(f"B{line}", row, tenths)
            sheet.write_formula(f"F{line}", f"=C{line}+D{line}", tenths, round(row[1] + row[2], 1))
        sheet.write(f"A{last + 1}", "Total")
        for letter, total in zip("BCDE", rows.sum(axis=0).round(1), strict=True):
            formula = f"=SUM({letter}{ABOVE + 1}:{letter}{last})"
            sheet.write_formula(f"{letter}{last + 1}", formula, tenths, total)
        book.add_worksheet("Summary").write_row("A1", ["Grain", f"=Plots!C{last + 1}"])
    return path


def cells_of(file):
    return {
        (sheet.title, cell.row, cell.column): (cell.value, cell.number_format, cell.font.b)
        for sheet in openpyxl.load_workbook(file)
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def expect_just_the_logged_changes(page, path, count):
    expected = cells_of(path)
    log = openpyxl.load_workbook(io.BytesIO(fetch(page, "Log of changes"))).active
    header, *lines = log.values
    changes = [dict(zip(header, line, strict=True)) for line in lines]
    assert len(changes) == count
    for change in changes:
        # A dropped row is emptied, since formulas refer to the rows round it.
        for name in [change["column"]] if change["column"] else NAMES:
            place = "Plots", change["line"], NAMES.index(name) + 1
            was, *style = expected.pop(place)
            assert not change["column"] or was == float(change["was"])
            if change["now"] is not None:
                expected[place] = (float(change["now"]), *style)
    assert cells_of(io.BytesIO(fetch(page, "Corrected table"))) == expected


@pytest.mark.plots
def test_a_workbook_goes_through_two_months(visit, tmp_path):
    march = harvest(tmp_path / "march.xlsx", range(1, 61))
    april = harvest(tmp_path / "april.xlsx", [*range(92, 60, -1), *range(1, 61)])
    upload(page := visit("data"), march)
    assert sorted(rows_on_show(page)) == [5, 12, 20, 31, 44]
    area = openpyxl.load_workbook(march).active[f"B{ABOVE + 12}"].value / 3
    for row, keys in {12: f"e{area:.1f}\n", 20: "b", 31: "r", 44: "r", 5: "d"}.items():
        card(page, row).focus()
        settle(page, lambda keys=keys: page.keyboard.type(keys))
    expect(page.locator("#left")).to_have_text("None left, 5 done")
    expect_just_the_logged_changes(page, march, 3)

    upload(page, april)
    offer, headline = by_test(page, "previous"), by_test(page, "finding")
    expect(offer).to_contain_text("a later version of “march.xlsx”, where you reviewed 5 rows.")
    assert len(rows_on_show(page, "open")) == 7
    settle(page, offer.get_by_role("button", name="Yes").dblclick)
    expect(headline).to_contain_text("2 new; 5 already decided.")
    settle(page, page.go_back)
    expect(by_test(page, "data-title")).to_have_text("march.xlsx")
    settle(page, page.go_forward)
    page.reload()
    expect(headline).to_contain_text("2 new; 5 already decided.")
    wait_until_ready(page)
    assert sorted(rows_on_show(page, "open")) == [8, 23]
    expect_just_the_logged_changes(page, april, 3)

    settle(page, offer.get_by_role("button", name="Undo").click)
    expect(page.locator("#left")).to_have_text("7 rows to check")
    offer.get_by_role("button", name="No").click()
    expect(offer).to_have_count(0)
    assert fetch(page, "Corrected table") == april.read_bytes()
