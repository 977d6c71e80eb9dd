"""A workbook's formula neither hides a slip in its input, nor is blamed for it."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import firviz
from firviz.tables import read_table, with_cells
from tests.export.test_workbooks import HARVEST, made, with_sheet

FORMULAS = {
    "C{0}+D{0}": lambda height, grain, straw: grain + straw,
    "ROUND(C{0}/D{0},2)": lambda height, grain, straw: round(grain / straw, 2),
    "C{0}/(B{0}/100)^2": lambda height, grain, straw: grain / (height / 100) ** 2,
    "LN(C{0})*D{0}": lambda height, grain, straw: math.log(grain) * straw,
}


def plots(path, formula, slip):
    rng = np.random.default_rng(1)
    rows = [90, 60, 50] + rng.normal(size=(80, 1)) * [8, 7, 6] + rng.normal(size=(80, 3)) * 2
    rows = rows.round(1)
    right, rows[11, 1] = float(rows[11, 1]), slip(rows[11, 1])
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["plot", "height", "grain", "straw", "index"])
        for at, row in enumerate(rows.tolist(), 1):
            sheet.write_row(at, 0, [f"P{at:02}", *row])
            sheet.write_formula(at, 4, formula.format(at + 1), None, FORMULAS[formula](*row))
    return right


def listed(result, folder):
    result.export(path := Path(folder, "list.csv"), "short-list")
    return pd.read_csv(path)[["row", "column"]].to_numpy().tolist()


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_input_alone_is_listed_and_its_correction_clears_the_row(tmp_path, formula):
    right = plots(path := tmp_path / "a.xlsx", formula, lambda grain: 10 * grain)
    first, *others = listed(firviz.analyse(path), tmp_path)
    assert first == [12, "grain"] and all(row != 12 for row, _ in others)
    result = firviz.analyse(path, corrections={(12, "grain"): right})
    assert all(row != 12 for row, _ in listed(result, tmp_path))
    _, *typed, index = result.corrected().iloc[11]
    wanted = math.nan if "LN" in formula else FORMULAS[formula](*typed)
    assert index == pytest.approx(wanted, nan_ok=True)


@pytest.mark.parametrize("time", [None, "row"])
def test_a_formula_does_not_vouch_for_a_slip_within_the_column_s_reach(tmp_path, time):
    plots(path := tmp_path / "a.xlsx", "C{0}/(B{0}/100)^2", lambda grain: grain + 25)
    assert listed(firviz.analyse(path, time=time), tmp_path) == [[12, "grain"]]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_what_libreoffice_saved_is_worked_out_unless_it_was_corrected_too(suffix):
    table = read_table(HARVEST.with_suffix(suffix).read_bytes())
    assert with_cells(table, {(11, "grain"): 72.1}).numbers("biomass")[11] == 129.1
    both = with_cells(table, {(11, "grain"): 72.1, (11, "biomass"): 5.0})
    assert both.numbers("biomass")[11] == 5


def test_shared_formulas_named_columns_and_running_totals_follow():
    def formulas(_, sheet):
        sheet.write_row(0, 3, ["twice", "sum", "so far"])
        for at in range(1, 13):
            sheet.write_formula(at, 3, f"E{at + 1}*2", None, 7 + at)
            sheet.write_formula(at, 4, "SUM(T[[#This Row],[a]:[b]])", None, 3 * at)
            sheet.write_formula(at, 5, f"F{at}+B{at + 1}" if at > 1 else "B2", None, 10 * at)

    def shared(xml):
        xml = xml.replace("<f>E2*2", '<f t="shared" ref="D2:D11" si="0">E2*2')
        return xml.replace("<f>E11*2</f>", '<f t="shared" si="0"/>')

    table = read_table(with_sheet(made(formulas), shared))
    new = with_cells(table, {(9, "a"): 1.0}).matrix(["twice", "sum", "so far"])
    assert new[8:].tolist() == [[16, 27, 90], [6.5, 3.25, 91], [18, 33, 102.5], [19, 36, 115]]


def test_a_formula_that_cannot_be_worked_out_does_not_empty_its_column():
    def formulas(_, sheet):
        sheet.write(0, 3, "so far")
        for at in range(1, 13):
            sheet.write_formula(at, 3, f"MAX(B$2:B{at + 1})", None, at + 0.5)

    table = read_table(made(formulas))
    assert with_cells(table, {(0, "a"): 1.0}).column("so far").missing == 2
    assert with_cells(table, {(row, "a"): 1.0 for row in range(12)}).column("so far").missing == 0
