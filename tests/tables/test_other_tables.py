"""The headline names the tables of a file that were not read."""

import pytest

import firviz
from firviz.cli import main
from firviz.tables.notes import sheet_chosen
from firviz.tables.reader import read_table
from tests.tables.files import HEADER, LINES, VALUES, text, xlsx

ROWS = [HEADER.split(","), *VALUES.tolist()]
WORDS = {"Notes": [["a remark"]] * 200, "Cover": [["Year", 2024], ["By", "Ann"]], "Empty": []}


def headline(path, content, **settings):
    path.write_bytes(content)
    return firviz.analyse(path, **settings).summary()["headline"]


@pytest.mark.slow
def test_other_sheets_are_named_if_they_hold_a_table_and_none_was_asked_for(tmp_path):
    path = tmp_path / "book.xlsx"
    content = xlsx({**WORDS, "May": ROWS[:9], "June": ROWS, "July": ROWS[:12]})
    told = headline(path, content)
    assert told.startswith("Nothing stands out on sheet “June”; 2 other sheets were not checked.")
    assert "Not checked: the other tables, on sheets “May” and “July”." in told
    assert "other table" not in headline(path, content, sheet="June")
    assert "other table" not in headline(path, xlsx({**WORDS, "June": ROWS}))


def test_a_stored_workbook_still_knows_of_them():
    content = xlsx({"May": ROWS[:9], "June": ROWS})
    (note,) = read_table(content, plan=read_table(content).plan).notes
    assert (note.kind, note.facts["tables"]) == (sheet_chosen, ("May",))


def test_a_second_table_in_a_text_is_named(tmp_path):
    content = text(HEADER, LINES, "", "depth,age", [f"{n}.5,{900 + n * n}" for n in range(8)])
    told = headline(tmp_path / "two.csv", content.encode())
    assert "Not checked: the other table, on lines 23 to 31." in told
    assert told.startswith("Nothing stands out in the table that was read.")


TWO_TABLES = text(HEADER, LINES, "", "depth,age", [f"{n}.5,{900 + n * n}" for n in range(8)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "choice"),
    [
        (xlsx({"May": ROWS[:9], "June": ROWS}), "--sheet June"),
        (TWO_TABLES.encode(), "--header-row 1"),
    ],
    ids=["sheets", "text"],
)
def test_a_script_gets_no_all_clear_until_it_chooses_the_table(tmp_path, capsys, content, choice):
    (path := tmp_path / "tables").write_bytes(content)
    assert main(["check", str(path), "--fail"]) == 2
    assert choice in capsys.readouterr().err.splitlines()[-1]
    assert main(["check", str(path), "--fail", *choice.split()]) == 0
    assert main(["check", str(path)]) == 0


@pytest.mark.slow
def test_a_cover_sheet_does_not_withhold_the_all_clear(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(xlsx({**WORDS, "June": ROWS}))
    assert main(["check", str(path), "--fail"]) == 0
