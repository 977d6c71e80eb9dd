"""Names with spaces in them, and titles, above a table whose cells are set apart by spaces."""

import pytest

from firviz.tables.notes import names_unclear
from tests.tables.files import VALUES, assert_holds, read, text

BY_POSITION = ["column 1", "column 2", "column 3"]
pytestmark = pytest.mark.parametrize("form", ["{} {} {}", "{}   {}   {}", "{:12} {:9} {:14}"])


def spaced(form, *above, **options):
    return read(text(*above, [form.format(*row) for row in VALUES.tolist()]), **options)


def is_unclear(table):
    return any(note.kind is names_unclear for note in table.notes)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Water level   pH   Mean water temp", ["Water level", "pH", "Mean water temp"]),
        ("Water level  Flow rate  PM 10", ["Water level", "Flow rate", "PM 10"]),
        ("level (m) pH temp [deg C]", ["level (m)", "pH", "temp [deg C]"]),
        ("Depth temp salinity", ["Depth", "temp", "salinity"]),
        ("Site Depth salinity", ["Site", "Depth", "salinity"]),
    ],
)
def test_names_stay_whole(form, header, names):
    for options in ({}, {"header_row": 1}):
        assert_holds(table := spaced(form, header, **options), names)
        assert not is_unclear(table)


@pytest.mark.parametrize(
    "title", ["Mill Lane gauge", "Readings at Millbrook", "River gauge report"]
)
def test_a_title_with_a_word_for_each_column_names_none(form, title):
    assert_holds(spaced(form, title), BY_POSITION)


def test_a_header_wins_over_a_title_but_units_do_not(form):
    rows = [form.format(*row) + " 1.5" + str(at) for at, row in enumerate(VALUES.tolist())]
    names = ("level", "flow", "acidity", "warmth")
    assert read(text("Upper Mill Lane Gauge", "   ".join(names), rows)).names == names
    assert read(text("Level Flow Acid Heat", "m l/s - C", rows)).names[0] == "Level"


@pytest.mark.parametrize("header", ["Water level Flow rate Water temp", "level flow rate temp"])
def test_a_note_says_why_names_cannot_be_told(form, header):
    assert is_unclear(spaced(form, header))
    assert not is_unclear(spaced(form, "These readings were taken by hand in winter."))
