"""What may be typed into a cell, and that the table is then what its corrected file would give."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from firviz.errors import UserError
from firviz.tables import (
    TypedCells,
    as_text,
    read_table,
    table_from_arrow,
    with_cells,
    with_uses_decided,
)
from tests.helpers import as_csv, correlated

DAYS = pd.date_range("2024-01-05", periods=40, freq="4D")
X = correlated(40, 2).round(1)


def comma(pattern, factor=1):
    return [pattern.format(factor * x).translate(str.maketrans(",.", ".,")) for x in X[:, 0]]


TEXTS = {
    "size": comma("{:.1f}"),
    "share": comma("{:.1f} %"),
    "price": comma("€{:,.0f}", 31),
    "mass (kg)": comma("{:.2f}", 2),
    "id": [str(7000 + 3 * i) for i in range(40)],
    "day": list(DAYS.strftime("%d/%m/%Y")),
    "us": [f"{day.month}/{day.day}/{day:%y} 9:{10 + i}" for i, day in enumerate(DAYS)],
    "named": list(DAYS.strftime("%d %b %Y")),
    "iso": list(DAYS.strftime("%Y-%m-%d")),
    "open": [f"0{1 + i % 9}/0{1 + i * 7 % 9}/2024" for i in range(40)],
    "site": ["North", "South"] * 20,
}
STORED = {
    "price": (31 * X[:, 0]).round(),
    "share": X[:, 1] / 100,
    "id": np.arange(40) * 3 + 7000,
    "day": pa.array(DAYS.date),
    "stamp": DAYS.as_unit("s"),
    "zoned": DAYS.tz_localize("Europe/Paris"),
    "clock": [dt.time(8, i) for i in range(40)],
    "lap": pd.to_timedelta(5 * X[:, 0], "s").as_unit("ms"),
    "flag": [True, False] * 20,
}


def text_table(columns):
    return read_table(as_csv(list(columns), zip(*columns.values(), strict=True), delimiter=";"))


def sheet_table(columns):
    book = openpyxl.Workbook()
    for row in (list(columns), *zip(*columns.values(), strict=True)):
        book.active.append(row)
    book.save(content := io.BytesIO())
    return read_table(content.getvalue())


@pytest.fixture(scope="module")
def tables():
    return {"text": text_table(TEXTS), "typed": table_from_arrow(pa.table(STORED))}


def corrected(table, cells):
    reader = TypedCells(table)
    values = {(row, name): reader.value(name, typed) for (row, name), typed in cells.items()}
    return with_uses_decided(with_cells(table, values), {name for _, name in cells})


@pytest.mark.parametrize(
    ("kind", "name", "typed", "value"),
    [
        ("text", "share", "38,9 %", 38.9),
        ("text", "share", "38.9%", 38.9),
        ("text", "price", "€1.200", 1200),
        ("text", "price", "1.090", 1090),
        ("text", "mass (kg)", "99,5 kg", 99.5),
        ("text", "size", "NA", "NA"),
        ("text", "size", "<0,05", "<0,05"),
        ("text", "id", "7001", 7001),
        ("text", "id", "7001-B", "7001-B"),
        ("text", "id", "007", "007"),
        ("text", "day", "31/12/2024", "31/12/2024"),
        ("text", "day", "1.2.2024", "01/02/2024"),
        ("text", "day", "2024-02-01", "01/02/2024"),
        ("text", "day", dt.date(2024, 2, 1), "01/02/2024"),
        ("text", "day", "01/02/2024 08:30", "01/02/2024 08:30"),
        ("text", "us", pd.Timestamp("2024-02-01 08:05"), "2/1/24 8:05"),
        ("text", "named", "2024-02-01", "01 Feb 2024"),
        ("text", "iso", "31/12/2024", "2024-12-31"),
        ("text", "open", "03/04/2024", "03/04/2024"),
        ("text", "site", " =1+1 ", "=1+1"),
        ("typed", "price", "€1.200", 1200),
        ("typed", "price", "$1,200.50", 1200.5),
        ("typed", "price", "NA", None),
        ("typed", "id", "007", 7),
        ("typed", "share", "38,9 %", 0.389),
        ("typed", "day", "31/12/2024", "2024-12-31"),
        ("typed", "day", "3.4.2024", "2024-04-03"),
        ("typed", "stamp", "5 Jan 2024", "2024-01-05 00:00:00"),
        ("typed", "zoned", "2024-07-01 12:00", "2024-07-01 12:00:00+02:00"),
        ("typed", "zoned", "2024-07-01T12:00Z", "2024-07-01 14:00:00+02:00"),
        ("typed", "clock", "2:30 pm", "14:30:00"),
        ("typed", "lap", "4:10", 250),
        ("typed", "lap", dt.timedelta(seconds=250), 250),
        ("typed", "flag", "No", "false"),
    ],
)
def test_a_cell_takes_its_files_spelling_and_keeps_its_type(tables, kind, name, typed, value):
    table = tables[kind]
    assert TypedCells(table).value(name, typed) == value == TypedCells(table).value(name, value)
    column = corrected(table, {(2, name): typed}).column(name)
    assert column.cells.type == table.column(name).cells.type
    if isinstance(value, str):
        assert as_text(column.cells)[2].as_py() == value
    elif value is not None:
        assert column.values[2] == value


@pytest.mark.parametrize(
    ("kind", "name", "typed", "cause"),
    [
        ("text", "price", "$1.200", r"is in \$, and price is in €"),
        ("text", "size", "38,9 %", "is a percentage, and size does not seem to hold any"),
        ("text", "size", "#DIV/0!", "is no number, and size holds numbers; type one like 50"),
        ("text", "mass (kg)", "99 g", "is no number"),
        ("text", "day", "12/31/2024", "no date with the day first; day is written like 13/01/2024"),
        ("text", "day", "30/02/2024", "no date that exists"),
        ("text", "day", "soon", "no date that exists"),
        ("text", "day", "08:30", "no date that exists"),
        ("text", "iso", "03/04/2024", "two ways; type 2024-03-04 or 2024-04-03"),
        ("text", "open", "2024-03-04", "either the day or the month"),
        ("text", "site", "x" * 600, "at most 505 characters"),
        ("typed", "price", "1.600", "two ways; type 1600 or 1.6000"),
        ("typed", "id", "7001-B", "is no number, and id holds numbers"),
        ("typed", "day", "03/04/2024", "two ways"),
        ("typed", "day", "2024-03-04 08:30", "has a time of day"),
        ("typed", "zoned", "2024-03-31 02:30", "the clocks change then in Europe/Paris"),
        ("typed", "clock", "25:00", "no time of day"),
        ("typed", "flag", "perhaps", "holds true or false"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tables, kind, name, typed, cause):
    with pytest.raises(UserError, match=cause):
        TypedCells(tables[kind]).value(name, typed)


def test_a_text_that_another_reading_stored_is_passed_over_among_typed_numbers(tables):
    table = tables["typed"]
    assert described(with_cells(table, {(2, "price"): "a label"})) == described(table)


def described(table):
    def listed(values):
        return None if values is None else [None if x != x else x for x in values.tolist()]

    columns = {
        c.name: [
            *(c.reason, c.is_name, c.missing, c.levels, c.cells.type, list(c.coded)),
            *(listed(c.values), listed(c.unreadable), as_text(c.cells).fill_null("").to_pylist()),
        ]
        for c in table.columns
    }
    return columns, table.label, [note.kind for note in table.notes]


@pytest.mark.parametrize("read", [text_table, sheet_table])
def test_a_mended_table_is_what_a_fresh_reading_of_the_mended_file_gives(read):
    clean = {
        "n": list(range(1, 41)),
        "x": X[:, 0].tolist(),
        "y": X[:, 1].tolist(),
        "grade": [0, 1, 2, 1] * 10,
        "day": list(DAYS.date),
        "site": ["North", "South"] * 20,
        "extra": [None] * 37 + [3.5, 4.5, 5.5],
    }
    slips = {
        (5, "n"): 66,
        (3, "x"): "4B.5",
        (4, "y"): -999,
        (9, "y"): -999,
        (7, "grade"): 11,
        (8, "day"): "32/01/2024",
        (2, "site"): "Nroth",
        (38, "extra"): "four",
        (39, "extra"): "five",
    }
    slipped = {n: [slips.get((i, n), x) for i, x in enumerate(xs)] for n, xs in clean.items()}
    before, fresh = read(slipped), read(clean)
    changed = {c.name for c in before.columns if c.reason != fresh.column(c.name).reason}
    assert changed >= {"grade", "extra"}
    mended = corrected(before, {(row, name): str(clean[name][row]) for row, name in slips})
    assert described(mended) == described(fresh)
