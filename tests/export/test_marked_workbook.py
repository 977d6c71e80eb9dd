"""The marked table of a workbook is that workbook, and the exports say what they lose."""

import io
import re

import openpyxl
import pytest

import firviz
from tests.export.own_files import values
from tests.export.test_workbooks import HARVEST, ON_GRAIN, differences, made, packed, parts

CORRECTIONS = {(12, "grain"): 72.1, (5, "biomass"): 135.0}
RED, GREEN = "FFFFC7CE", "FFC6EFCE"


def exported(source, path, content=None, corrections=CORRECTIONS):
    firviz.analyse(source, corrections=corrections).export(path, content)
    return path.read_bytes()


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_the_marked_workbook_has_the_corrections_and_three_more_sheets(suffix, tmp_path):
    source = HARVEST.with_suffix(suffix)
    marked = exported(source, tmp_path / f"marked{suffix}", "marked")
    found = differences(source.read_bytes(), marked)
    own = {cell: value for cell, value in found.items() if cell.startswith(("Plots", "Summary"))}
    assert own == {"Plots!D16": 72.1, "Plots!G9": 135} | dict.fromkeys(ON_GRAIN)
    assert {cell.split("!")[0] for cell in found.keys() - own} == {
        "Short list",
        "Changes",
        "Settings",
    }
    log = [found[f"Changes!{cell}"] for cell in ("J1", "J2", "F3", "G3")]
    assert log == ["replaced_formula", "D9+E9", 721, 72.1]
    old, new = parts(source.read_bytes()), parts(marked)
    drawn = [name for name in old if re.search("chart|media|Object|Pictures", name)]
    assert drawn and all(old[name] == new[name] for name in drawn)
    if suffix == ".ods":
        text = new["content.xml"].decode()
        assert re.search("old scale.</text:p><text:p /><text:p>FIRviz: grain was 721", text)
        style = re.search(r'style-name="(\w+)"[^>]*office:value="0.415"', text)[1]
        assert re.search(f'name="{style}"[^>]*data-style[^>]*><[^>]*color="#FFC7CE"', text)
        return
    sheet = openpyxl.load_workbook(io.BytesIO(marked))["Plots"]
    assert [sheet[cell].fill.fgColor.rgb for cell in ("F35", "D16")] == [RED, GREEN]
    assert sheet["F35"].number_format == "0.0%" and "moisture is" in sheet["F35"].comment.text
    assert sheet["D16"].comment.text.startswith("Weighed on the old scale.\n\nFIRviz: grain was")
    assert sheet["A7"].comment.text == "Next to the hedge."
    commented = {(x.row - 1, x.column - 1) for row in sheet for x in row if x.comment}
    boxes = re.findall(rb"Row>(\d+)</x:Row><x:Column>(\d+)", new["xl/drawings/vmlDrawing1.vml"])
    assert sorted((int(row), int(column)) for row, column in boxes) == sorted(commented)


def test_a_workbook_keeps_its_macros_and_a_sheet_with_one_of_our_names(tmp_path, capsys):
    members = parts(made(lambda book, _: book.add_worksheet("changes").write("A1", "mine")))
    (source := tmp_path / "mine.xlsm").write_bytes(packed(members | {"xl/vbaProject.bin": b"VBA"}))
    marked = exported(source, tmp_path / "marked.xlsm", "marked", {(2, "a"): 3.0})
    assert parts(marked)["xl/vbaProject.bin"] == b"VBA" and not capsys.readouterr().err
    book = openpyxl.load_workbook(io.BytesIO(marked))
    assert book.sheetnames == ["Data", "changes", "Short list", "Changes (2)", "Settings"]
    assert book["Data"]["B3"].comment.text.startswith("a was 2.5, and is now 3")
    assert b"<legacyDrawing " in parts(marked)["xl/worksheets/sheet1.xml"]

    converted = exported(source, tmp_path / "marked.xlsx", "marked", {})
    assert "xl/vbaProject.bin" not in parts(converted)
    assert "values alone" in capsys.readouterr().err


@pytest.mark.parametrize("content", ["corrected", "marked"])
def test_an_old_workbook_is_said_to_become_xlsx(content, tmp_path, capsys):
    written = exported(HARVEST.with_suffix(".xls"), tmp_path / "out.xlsx", content)
    said = capsys.readouterr().err
    assert "written anew as xlsx" in said and "save your workbook as xlsx" in said
    assert values(written)["Table!D13"] == 72.1
