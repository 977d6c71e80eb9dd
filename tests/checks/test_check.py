"""`firviz check`."""

import json

import openpyxl
import pytest

import firviz
from firviz.cli import main
from harness.serving import SAMPLE_FILES
from tests.helpers import as_csv, correlated, numbers_csv, parse_csv

CARS = str(SAMPLE_FILES / "topgear.csv")


@pytest.mark.slow
def test_it_prints_the_findings_that_python_returns(capsys):
    summary = firviz.analyse(CARS).summary()
    assert main(["check", CARS]) == 0
    printed = capsys.readouterr().out
    assert " ".join(printed.split()).startswith(summary["headline"])
    assert "Peugeot 107 (row 199, line 200)\n  Weight is 210 where about" in printed
    assert "5 rows have 0 for Acceleration\n" in printed and "And 2 more: rows 70, 146." in printed
    assert main(["check", CARS, "--all"]) == 0
    printed, cells = capsys.readouterr().out, sorted(summary["suspects"], key=lambda c: c["card"])
    places = [printed.index(f"(row {cell['row']}, ") for cell in cells]
    assert places == sorted(places)
    assert main(["check", CARS, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == summary


def test_fail_is_for_suspects_alone(tmp_path, capsys):
    (tmp_path / "clean.csv").write_bytes(numbers_csv(correlated(100, 4)))
    files = [CARS, tmp_path / "clean.csv", SAMPLE_FILES / "hbk.csv"]
    assert [main(["check", str(file), "--fail"]) for file in files] == [1, 0, 0]
    printed = capsys.readouterr().out
    assert "Nothing stands out." in printed and "Rows: 1-14." in printed


@pytest.mark.slow
def test_the_output_is_the_short_list_or_the_marked_table_unless_another_is_named(tmp_path):
    cells = firviz.analyse(CARS).summary()["suspects"]
    assert main(["check", CARS, "-o", str(tmp_path / "list.csv")]) == 0
    lines = parse_csv((tmp_path / "list.csv").read_bytes())
    assert [(int(each["row"]), each["column"]) for each in lines] == [
        (cell["row"], cell["column"]) for cell in cells
    ]
    assert [lines[0][name] for name in ("line", "Model", "value")] == ["200", "107", "210"]

    assert main(["check", CARS, "-o", str(tmp_path / "marked.xlsx")]) == 0
    sheet = openpyxl.load_workbook(tmp_path / "marked.xlsx")["Table"]
    assert (sheet.max_row, sheet.max_column) == (298, 32)
    marked = [cell for line in sheet.iter_rows() for cell in line if cell.comment]
    assert {(each.row - 1, sheet.cell(1, each.column).value) for each in marked} == {
        (cell["row"], cell["column"]) for cell in cells
    }
    assert {each.fill.fgColor.rgb for each in marked} == {"FFFFC7CE"}
    assert sheet["N200"].value == 210 and sheet["N200"].comment.text.startswith("Weight is 210")

    assert main(["check", CARS, "-o", str(tmp_path / "all.csv"), "--all"]) == 0
    lines = parse_csv((tmp_path / "all.csv").read_bytes())
    assert [each["rank"] for each in lines] == [*map(str, range(1, 298))]
    assert main(["check", CARS, "-o", str(tmp_path / "fir.csv"), "--export", "strong"]) == 0
    assert {each["fir_strong"] for each in parse_csv((tmp_path / "fir.csv").read_bytes())} == {
        "true"
    }


def test_a_workbook_lists_each_groups_rows(tmp_path):
    assert main(["check", str(SAMPLE_FILES / "hbk.csv"), "-o", str(tmp_path / "hbk.xlsx")]) == 0
    _, (number, size, _, rows) = openpyxl.load_workbook(tmp_path / "hbk.xlsx")["Groups"].values
    assert (number, size, rows) == (1, 14, "1-14")


def test_a_cells_text_stays_text_in_the_terminal_and_in_files(tmp_path, capsys):
    rows = [[f"part {i}", *row] for i, row in enumerate(correlated(60, 3).round(2).tolist())]
    rows[4][0], rows[4][2] = "\x1b[2J=cmd()", "=1+1"
    (tmp_path / "t.csv").write_bytes(as_csv(["name", "a", "=b", "c"], rows))
    assert main(["check", str(tmp_path / "t.csv"), "-o", str(tmp_path / "list.csv")]) == 0
    assert "\x1b" not in capsys.readouterr().out
    name, line = parse_csv((tmp_path / "list.csv").read_bytes())
    assert name["column"] == "name"  # it has another form than the others
    assert (line["column"], line["value"], line["reason"][:3]) == ("'=b", "'=1+1", "'=b")


@pytest.mark.parametrize("flags", [["-o", "marked.doc"], ["--list-length", "9"], ["--by", "x"]])
def test_a_fault_is_one_line(flags, capsys):
    assert main(["check", CARS, *flags]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
