"""Samples in columns, and one value a row."""

import numpy as np
import pytest

from firviz.errors import UserError
from firviz.tables.notes import seems_long, seems_transposed
from tests.tables.files import CLEAN, NAMES, VALUES, assert_holds, has_note, read, text, xlsx

SAMPLES = [f"s{n}" for n in range(20)]
TISSUES = ["leaf", "root"] * 10


def across(before=(), after=()):
    """The lines of a table with a sample in each column, and these columns of description."""

    def line(first, cells, words):
        return [first, *(words(each) for each in before), *cells, *(words(each) for each in after)]

    return [
        line("id", SAMPLES, str),
        line("tissue", TISSUES, lambda _: ""),
        *(
            line(name, x.tolist(), lambda each: f"{each} words")
            for name, x in zip(NAMES, VALUES.T, strict=True)
        ),
    ]


@pytest.mark.parametrize(("before", "after"), [((), ()), (("part", "kind"), ()), ((), ("about",))])
@pytest.mark.parametrize("as_sheet", [False, True])
def test_text_beside_samples_in_columns(before, after, as_sheet):
    rows = across(before, after)
    content = xlsx({"Data": rows}) if as_sheet else text([",".join(map(str, row)) for row in rows])
    table = read(content, transpose=True)
    assert_holds(table)
    assert table.column("tissue").cells.to_pylist() == TISSUES
    assert (table.label, table.column("id").cells.to_pylist()) == ("id", SAMPLES)


def test_a_note_gives_the_cell_as_it_stood_before_transposing():
    rows = across()
    rows[3][5] = "oops"
    assert has_note(read(xlsx({"Data": rows}, corner=(1, 1)), transpose=True), "“oops” in cell G5")


def test_transposing_is_offered_where_the_columns_are_alike():
    content = text([",".join(map(str, row)) for row in across() if row[0] != "tissue"])
    (note,) = (note for note in read(content).notes if note.kind is seems_transposed)
    assert_holds(read(content, **note.changes))
    wide = np.random.default_rng(0).normal(np.arange(40), 1, (10, 40)).round(2)
    assert (
        read(
            text([",".join(f"v{n}" for n in range(40))], [",".join(map(str, row)) for row in wide]),
            kind="table",
        ).notes
        == ()
    )


def long(line, by_variable=False):
    cells = [(row, column) for row in range(20) for column in range(3)]
    return [
        line.format(
            id=SAMPLES[row],
            number=101 + row,
            name=NAMES[column],
            value=VALUES[row, column],
            tissue=TISSUES[row],
            unit=["mm", "cm", "g"][column],
            at=3 * row + column + 1,
            visit=row % 2,
            half=row // 2,
        )
        for row, column in sorted(cells, key=lambda cell: cell[::-1] if by_variable else cell)
    ]


@pytest.mark.parametrize("by_variable", [False, True])
@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("id,variable,value", "{id},{name},{value}"),
        ("what,who,x", "{name},{id},{value}"),
        ("Mouse,tissue,Analyte,Result,Unit", "{number},{tissue},{name},{value},{unit}"),
        ("n,id,variable,value", "{at},{id},{name},{value}"),
        ("id,visit,variable,value", "p{half},v{visit},{name},{value}"),
    ],
)
def test_pivoting(header, line, by_variable):
    content = text(header, long(line, by_variable))
    (note,) = (note for note in read(content).notes if note.kind is seems_long)
    table = read(content, **note.changes)
    assert_holds(table)
    assert ("tissue" in table.names) == ("tissue" in header)
    assert has_note(table, "no place for column “Unit”") == ("Unit" in header)


def test_pivoting_loses_no_value():
    lines = long("{id},{name},{value}")
    table = read(text("id,variable,value", lines[1:], "s7,mass,9.5", "s9,width,oops"), pivot=True)
    assert np.isnan(table.numbers("length")[0])
    assert (table.column("id").cells[20].as_py(), table.numbers("mass")[20]) == ("s7", 9.5)
    assert has_note(table, "again, on lines 61 and 62")
    assert has_note(table, "“oops” on line 62")


def test_what_cannot_be_pivoted_is_refused():
    with pytest.raises(UserError, match="cannot be pivoted"):
        read(CLEAN, pivot=True)
