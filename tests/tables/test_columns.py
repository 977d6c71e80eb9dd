import pickle
from importlib.resources import files

import numpy as np
import pytest

from firviz.errors import UserError
from firviz.tables import choose_columns, read_table, table_from_array
from firviz.tables.columns.labels import unique_names
from tests.tables.files import (
    CLEAN,
    HEADER,
    LABELLED,
    LINES,
    NAMES,
    VALUES,
    assert_holds,
    read,
    text,
    with_column,
)

RANDOM = np.random.default_rng(1)
WHOLE = RANDOM.choice(900, 20, replace=False) + 100
SMALL = np.arange(20) * 7 % 5 + 1
MEASURED = VALUES[:, 1]


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("x", ["red", "green"] * 10, "text"),
        ("x", ["TRUE", "FALSE"] * 10, "text"),
        ("x", [*WHOLE[:12], *"abcdefgh"], "partly text"),
        ("x", ["", "NA"] * 10, "empty"),
        ("x", range(20), "row counter"),
        ("x", RANDOM.permutation(20) + 1, "identifier"),
        ("Unnamed: 0", sorted(WHOLE), "identifier"),
        ("x", [f"{number:04}" for number in WHOLE], "identifier"),
        ("x", WHOLE * 1001 + 4006381000000, "identifier"),
        ("x", 20240100 + WHOLE % 28 + 1, "date or time"),
        ("timestamp", 1.7e9 + MEASURED, "date or time"),
        *[(name, WHOLE, "identifier") for name in ("ID", "sampleID", "Sample No.", "patientid")],
        ("subject", SMALL, "identifier"),
        ("Year", 2000 + SMALL, "year"),
        ("year_built", 1900 + WHOLE % 100, "year"),
        ("month", SMALL, "month"),
        ("day_of_week", SMALL, "day"),
        ("site code", WHOLE, "code"),
        ("target", SMALL, "class label"),
        ("x", [7.5] * 20, "constant"),
        ("x", SMALL % 3, "only 3 distinct values"),
        ("x", [*MEASURED[:9], *[0] * 11], "mostly one value"),
        ("x", [*MEASURED[:10], *[""] * 10], "half or more missing"),
    ],
)
def test_set_aside(name, cells, reason):
    assert with_column(cells, name)[1].reason == reason


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *[(name, WHOLE) for name in ("x", "humid", "number of rooms", "steps per day", "days")],
        *[(name, WHOLE) for name in ("heat index", "target", "day length", "lines of code", "NO")],
        *[(name, MEASURED) for name in ("ID", "year", "code", "index")],
        *[(name, SMALL) for name in ("rating", "class size", "years", "room number of")],
        ("x", sorted(WHOLE)),
        ("x", [*MEASURED[:10], *[0] * 10]),
        ("x", [*MEASURED[:11], *[""] * 9]),
    ],
)
def test_used(name, cells):
    assert with_column(cells, name)[1].reason is None


@pytest.mark.parametrize(
    "date",
    [
        *("2024-01-{:02}", "{:02}.01.2024", "1/{}/24", "{} Jan 2024", "January {}, 2024", "{}-Mar"),
        *("2024-01-{:02}T10:30:00Z", "01/{:02}/2024 9:05 PM", "10:{:02}", "Mon, {} Jan 2024"),
    ],
)
def test_dates(date):
    column = with_column([date.format(day) for day in range(1, 21)])[1]
    assert (column.reason, column.values) == ("date or time", None)


def test_a_much_repeated_row_is_counted_once():
    table = read(text(HEADER, LINES, [LINES[0]] * 30))
    assert choose_columns(table).used == tuple(NAMES)


def test_large_whole_measurements_are_not_serial_numbers():
    values = (VALUES * 1000003).round() + 1e9
    assert_holds(
        read(text(HEADER, [",".join(f"{x:.0f}" for x in row) for row in values])), values=values
    )


def test_levels_for_colour():
    assert with_column(["a", "b", "", "None"] * 5)[1].levels == 3
    assert with_column(SMALL)[1].levels == 5
    assert with_column(MEASURED)[1].levels is None


def test_unique_names():
    headers = ["a", "a", "", " two\nlines ", "a (2)", "column 3"]
    names = ["a", "a (3)", "column 3 (2)", "two lines", "a (2)", "column 3"]
    assert unique_names(headers) == names


def test_the_label_is_the_column_that_best_names_the_rows():
    lines = [f"{row},site {row % 2},seen {row} times,{line}" for row, line in enumerate(LABELLED)]
    assert read(text(f",site,comment,tag,{HEADER}", lines)).label == "tag"
    assert read(CLEAN).label is None


def test_identifiers_stay_as_typed():
    table, column = with_column([f"{number:03}" for number in range(20)], "id")
    assert (table.label, column.cells[7].as_py()) == ("id", "007")


@pytest.mark.parametrize(
    ("sample", "used", "label"),
    [("stars", 2, None), ("bushfire", 5, None), ("hbk", 3, None), ("topgear", 12, "Model")],
)
def test_the_samples_read_sensibly(sample, used, label):
    table = read_table((files("firviz") / f"samples/data/{sample}.csv").read_bytes())
    assert (len(choose_columns(table).used), table.label, table.notes) == (used, label, ())


def test_choosing_columns():
    table = read(text(f"n,name,{HEADER}", [f"{n},{line}" for n, line in enumerate(LABELLED)]))
    choice = choose_columns(table, exclude=["width"])
    assert choice.used == ("length", "mass")
    assert choice.set_aside == {"n": "row counter", "name": "text", "width": "not chosen"}
    assert choose_columns(table, ["mass", "n", "mass"]).used == ("mass", "n")
    for arguments, message in [
        ({"columns": ["Lenght"]}, "did you mean “length”"),
        ({"exclude": ["zzz"]}, "the table has n, name"),
        ({"columns": ["name"]}, "holds no numbers"),
        ({"exclude": NAMES}, "No column is left"),
    ]:
        with pytest.raises(UserError, match=message):
            choose_columns(table, **arguments)


@pytest.mark.parametrize(
    ("lines", "message"),
    [(["x,y"] * 9, "no column of numbers"), (["1,2"] * 9, "constant"), (["1,5", "2,7"], "2 rows")],
)
def test_a_table_with_nothing_usable_is_read_but_cannot_be_used(lines, message):
    table = read(text("a,b", lines))
    with pytest.raises(UserError, match=message):
        choose_columns(table)


def test_tables_pickle():
    for table in (read(CLEAN), table_from_array(VALUES, NAMES)):
        assert_holds(pickle.loads(pickle.dumps(table, protocol=5)))


def leading(name, cells):
    """A table that starts with this column, beside dates and measurements."""
    values = np.random.default_rng(3).normal(50, 5, (len(cells), 3)).round(2)
    lines = [
        f"{cell},2024-{1 + at // 28:02}-{1 + at % 28:02},{x},{y},{z}"
        for at, (cell, (x, y, z)) in enumerate(zip(cells, values, strict=True))
    ]
    return read(text(f"{name},date,{HEADER}", lines))


FOUR_DIGITS = np.random.default_rng(2).choice(9000, 60, replace=False) + 1000


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *[(name, range(101, 161)) for name in ("No.", "Plot", "Mouse", "Zebra")],
        *[(name, FOUR_DIGITS) for name in ("Animal", "PID", "district", "index", "", "Ferret")],
    ],
)
def test_an_id_names_its_rows(name, cells):
    table = leading(name, cells)
    assert (table.columns[0].reason, table.label) == ("identifier", table.names[0])


def test_a_first_column_of_measurements_is_used():
    for name, cells in (
        ("Income", FOUR_DIGITS),
        ("Zeta", 5000 + np.round(RANDOM.standard_t(4, 60) * 600)),
    ):
        assert leading(name, cells).columns[0].reason is None


@pytest.mark.parametrize("name", ["Cell number", "Grain number", "No. of spikes", "Colony no."])
def test_a_count_is_a_measurement_even_if_all_differ(name):
    assert with_column(WHOLE, name)[1].reason is None


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("site", SMALL, "code"),
        ("Plot number", SMALL, "code"),
        ("Row", SMALL, "position"),
        ("Col", SMALL, "position"),
        ("census", WHOLE, "identifier"),
        ("Cell number", WHOLE, None),
    ],
)
def test_a_call_by_a_name_alone_is_doubtful(name, cells, reason):
    column = with_column(cells, name)[1]
    assert (column.reason, column.is_doubtful) == (reason, True)


def test_the_parts_of_a_time():
    stamps = [f"{20 + at % 5},{1 + at % 12},{1 + at},{at},{3 * at}" for at in range(20)]
    table = read(
        text(f"YY,MM,DD,hh,mm,{HEADER}", [f"{a},{b}" for a, b in zip(stamps, LINES, strict=True)])
    )
    assert choose_columns(table).used == tuple(NAMES)
    for name, used in {
        "Hour": False,
        "Minute": False,
        "DOY": False,
        "mm": True,
        "minutes": True,
    }.items():
        assert (with_column(SMALL, name)[1].reason is None) == used


@pytest.mark.parametrize("width", [4, 30])
def test_a_matrix_copies_no_columns_that_were_read_side_by_side(width):
    values = np.random.default_rng(0).normal(size=(40, width)).round(3)
    names = [f"x{place}" for place in range(width)]
    table = read(text([",".join(names), *(",".join(map(str, row)) for row in values)]))
    for places, is_shared in (([1, 2, 3], True), ([1, 3], False), ([2, 1], False), ([3, 3], False)):
        matrix = table.matrix([names[place] for place in places])
        np.testing.assert_array_equal(matrix, values[:, places])
        assert np.shares_memory(matrix, table.numbers(names[places[0]])) == is_shared
        assert not matrix.flags.writeable
    np.testing.assert_array_equal(table.head(7).matrix(names), values[:7])
