"""Merged cells, ids with zeros in front, and formulas.

LibreOffice Calc saved tests/data/libreoffice.*: a title, then groups of five rows under a merged
label, with ids formatted as 00000 and a column of formulas. It also saved errors.*: a second sheet
of 30 rows with three formulas that fail, and five more under the table.
"""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import firviz
from tests.tables.files import NAMES, VALUES, has_note, read, xlsx

DATA = Path(__file__).parents[1] / "data"
ROWS = [NAMES, *VALUES.tolist()]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_files_that_libreoffice_saved(suffix):
    table = read((DATA / f"libreoffice.{suffix}").read_bytes())
    np.testing.assert_allclose(table.matrix([*NAMES, "double"]), np.c_[VALUES, 2 * VALUES[:, 2]])
    assert table.column("site").cells.to_pylist() == list(np.repeat(["N", "E", "S", "W"], 5))
    assert has_note(table, "merged", "4 places", "B4")
    assert not has_note(table, "formula")
    assert table.label == "tag"
    if suffix != "xls":
        assert table.column("tag").cells[:2].to_pylist() == ["00007", "00044"]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_a_formula_that_failed_is_listed_and_can_be_corrected(suffix):
    path = DATA / f"errors.{suffix}"
    result = firviz.analyse(path, corrections={(9, "plot"): "P09"})
    failed = [(c["row"], c["column"], c["value"]) for c in result.summary()["suspects"]]
    assert failed == [(5, "yield", "#DIV/0!")]
    table = read(path.read_bytes())
    assert table.n_rows == 30 and table.column("plot").cells[8].as_py() == "#REF!"
    assert table.column("yield").missing == 2


def test_formulas_with_no_results_are_reported():
    rows = [[*row, f"=A{at}*2" if at > 1 else "double"] for at, row in enumerate(ROWS, 1)]
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    for written in (content.getvalue(), xlsx({"Data": rows})):
        assert has_note(read(written), "no result for 20 formulas", "cell D2")


def test_a_note_gives_the_cell_as_the_sheet_shows_it():
    rows = [["Title"], *map(list, ROWS)]
    rows[6][1] = "oops"
    assert has_note(read(xlsx({"Data": rows}, corner=(2, 25))), "“oops” in cell AA9")
