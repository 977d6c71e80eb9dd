import numpy as np
import pytest

from firviz.tables import read_table
from firviz.tables.formats.text import splitting
from firviz.tables.formats.text.lines import Splitter
from firviz.tables.formats.text.separators import find_separator
from tests.tables.files import (
    CLEAN,
    HEADER,
    LINES,
    NAMES,
    VALUES,
    assert_holds,
    has_note,
    read,
    text,
    used_values,
)


@pytest.mark.parametrize(
    ("lines", "separator"),
    [
        (["a,b", "1.5,2", "3,4.5"], "comma"),
        (["a, b", "1.5, 2", "3, 4.5"], "comma"),
        (["a,b", "4.37E+00,5.23", "4.5E+00,5.7"], "comma"),
        (["a;b", "1,5;2,5", "3,5;4,5"], "semicolon"),
        (["1,5;2,5", "3,5;4,5"], "semicolon"),
        (["a b\tc, d", "1,234\t2,345", "3,456\t4,567"], "tab"),
        (["a|b", "1 200|2", "3 400|4"], "bar"),
        (["a  b", " 1,5  2,5", "13,5  4,5"], "space"),
        (["x y", "100 200", "300 400"], "space"),
        (["tags,x,y", "a;b;c;d,1,2", "e;f;g;h,3,4"], "comma"),
        (["name,x", "route 66 to 7 hills,1", "pier 39 at 5 pm,2"], "comma"),
        (["Title", "100 200", "300 400"], "space"),
        (["54,08", "49,5", "51,25"], None),
        (["mass", "1.5", "2.5"], None),
        (["net mass", "1.5", "2.5"], None),
        (["mass", "1,5", "2,5"], None),
        (["net mass", "12 kg", "13 kg"], None),
    ],
)
def test_find_separator(lines, separator):
    assert find_separator(lines) == separator


@pytest.mark.parametrize("separator", [";", "\t", "|", " ", "   ", " \t", ", ", " ; ", "\t\t"])
def test_separators(separator):
    assert_holds(read(CLEAN.replace(",", separator)))


def test_excels_separator_line():
    table = read("sep=;\n" + CLEAN.replace(",", ";"))
    assert_holds(table)
    assert (table.dialect.separator, table.dialect.header_row) == ("semicolon", 2)


def test_the_separator_can_be_set():
    assert len(read(CLEAN, separator="tab").columns) == 1


@pytest.mark.parametrize("decimal", ".,")
def test_a_single_column(decimal):
    cells = [str(value).replace(".", decimal) for value in VALUES[:, 0]]
    assert_holds(read(text("length", cells)), NAMES[:1], VALUES[:, :1])


@pytest.mark.parametrize(
    ("lines", "records"),
    [
        (['"a,b",1', '"say ""hi""",2'], [["a,b", "1"], ['say "hi"', "2"]]),
        (['"two', 'lines",1', "b,2"], [["two\nlines", "1"], ["b", "2"]]),
        (['5" pipe,1', '6" pipe,2'], [['5" pipe', "1"], ['6" pipe', "2"]]),
        (['"open,1', "b,2", '"c",3'], [['"open', "1"], ["b", "2"], ["c", "3"]]),
        (['",1,2', '",3,4'], [['"', "1", "2"], ['"', "3", "4"]]),
        (['1, "a,b"'], [["1", "a,b"]]),
    ],
)
def test_quotation_marks(lines, records):
    assert [cells for _, cells in Splitter("comma").records(lines)] == records


@pytest.mark.parametrize("at", [0, 7, 19])
def test_an_unclosed_quotation_mark_swallows_no_row(at):
    lines = [line + (',"open' if row == at else ",shut") for row, line in enumerate(LINES)]
    assert_holds(read(text(f"{HEADER},remark", lines)))


def test_aligned_text_with_blank_cells_and_names_of_two_words():
    names = ["Alfa Romeo", "Fiat", "Aston Martin", "Mercedesbenz"] * 5
    cells = [[f"{value:8.2f}" for value in row] for row in VALUES]
    cells[6][1] = " " * 8
    lines = [f"{name:14}{''.join(row)}" for name, row in zip(names, cells, strict=True)]
    table = read(text("car             length   width    mass", lines))
    expected = VALUES.copy()
    expected[6, 1] = np.nan
    assert_holds(table, values=expected)
    assert table.column("car").cells.to_pylist() == names


def test_records_and_line_numbers_carry_across_blocks(monkeypatch):
    monkeypatch.setattr(splitting, "_BLOCK", 1)
    lines = [f'"one\n{row}, two",{row}.5,1.25' for row in range(12_000)]
    lines[11_000] += ",surplus"
    table = read(text("name,x,y", lines))
    assert len(table.column("name").cells.chunks) > 3
    np.testing.assert_array_equal(used_values(table)[:, 0], np.arange(12_000) + 0.5)
    assert has_note(table, "line 22002")


def test_a_number_before_a_name_is_no_amount_with_a_unit():
    table = read_table(
        b"lane,run\n" + b"".join(b"%d,control_0%d\n" % (i % 2, i) for i in range(12))
    )
    assert table.names == ("lane", "run")


@pytest.mark.parametrize("remark", ["  Provisional", " (new gauge from May 3)", "*  Provisional"])
@pytest.mark.parametrize("rows", [[19], [0, 18, 19], range(12, 20)])
def test_a_remark_behind_aligned_numbers_is_a_cell_of_its_own(remark, rows):
    lines = ["".join(f"{value:8.2f}" for value in row) for row in VALUES]
    lines = [line + remark * (at in rows) for at, line in enumerate(lines)]
    table = read(text("  length   width    mass", lines))
    assert_holds(table)
    assert table.columns[3].cells[19].as_py().startswith(remark.strip("* ")[:4])
    assert not has_note(table, "stray separator")


def test_names_with_spaces_stay_whole_among_tabs_that_align():
    names = ["Jorvik Sound\t", "Osvik\t\t", "Bay of Corton\t", "Marholm\t\t"] * 5
    lines = [name + line.replace(",", "\t\t") for name, line in zip(names, LINES, strict=True)]
    table = read(text("Bay\t\tfull length\twidth\t\tmass", lines, "Osvik\t\t50.5\t\t20.5"))
    assert table.names == ("Bay", "full length", "width", "mass")
    assert table.column("Bay").cells[:20].to_pylist() == [name.strip() for name in names]
    assert has_note(table, "Too few", "line 22")
