"""Cells that come with a type keep it, and only numbers are measurements."""

import datetime
import io
import json
import os
import subprocess
import sys
import uuid
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xlsxwriter

from firviz.errors import UserError
from firviz.tables import Stored, read_table, table_from_arrow
from tests.tables.files import (
    NAMES,
    VALUES,
    as_parquet,
    assert_holds,
    has_note,
    npy,
    ods,
    read,
    xlsx,
    zipped,
)

FRAME = pd.DataFrame(VALUES, columns=NAMES)
ROWS = [NAMES, *VALUES.tolist()]
SCATTERED = np.random.default_rng(0).permutation(900)[:20]


@pytest.fixture(params=["parquet", "frame"])
def read_arrow(request):
    if request.param == "frame":
        return table_from_arrow
    return lambda table: read(as_parquet(table))


def beside_numbers(cells):
    return pa.table({**FRAME.to_dict("list"), "x": cells})


@pytest.mark.parametrize(
    "index",
    [SCATTERED, SCATTERED / 7, pd.RangeIndex(100, 41, -3), [f"s{n}" for n in SCATTERED]],
    ids=["integers", "floats", "range", "text"],
)
def test_an_index_is_no_measurement_and_a_named_one_labels_the_rows(index, read_arrow):
    assert_holds(read_arrow(pa.Table.from_pandas(FRAME.set_axis(index))))
    frame = FRAME.assign(name=list("abcdefghijklmnopqrst")).set_axis(index).rename_axis("well")
    table = read_arrow(pa.Table.from_pandas(frame))
    assert_holds(table)
    assert table.label == "well"
    assert table.column("well").cells.to_pylist() == list(index)


@pytest.mark.parametrize("index", [NAMES, [7, 3, 40]])
def test_an_index_names_the_columns_of_a_transposed_frame(index):
    table = read(pd.DataFrame(VALUES.T, index).add_prefix("s").to_parquet(), transpose=True)
    assert_holds(table, map(str, index))


def test_the_most_telling_level_of_an_index_labels_the_rows(read_arrow):
    index = pd.MultiIndex.from_arrays([SCATTERED % 5, SCATTERED], names=["plate", "well"])
    table = read_arrow(pa.Table.from_pandas(FRAME.set_axis(index)))
    assert_holds(table)
    assert table.label == "well"


@pytest.mark.parametrize(("freq", "first"), [("M", "2020-01"), ("Q", "2020Q1"), ("Y", "2020")])
def test_periods_are_dates(freq, first, read_arrow):
    periods = pd.Series(pd.Period("2020-01", freq) + (SCATTERED - SCATTERED[0]))
    periods[1] = pd.NaT
    table = read_arrow(pa.Table.from_pandas(FRAME.assign(x=periods)))
    assert_holds(table)
    assert table.column("x").reason == "date or time"
    assert table.column("x").cells[:2].to_pylist() == [first, None]


@pytest.mark.slow
def test_the_types_of_a_library_that_is_not_imported(tmp_path):
    FRAME.assign(x=pd.PeriodIndex.from_ordinals(SCATTERED, freq="M")).to_parquet(tmp_path / "file")
    code = "import sys, firviz.tables as t; print(t.read_table(sys.argv[1]).columns[3].reason)"
    said = subprocess.check_output([sys.executable, "-c", code, tmp_path / "file"], text=True)
    assert said.strip() == "date or time"
    unknown = pa.field("x", pa.int64(), metadata={"ARROW:extension:name": "lab.barcode"})
    assert_holds(read(as_parquet(pa.table(FRAME).append_column(unknown, [SCATTERED]))))


@pytest.mark.parametrize(
    "cells",
    [
        pa.array([Decimal(10**30 + int(n)) for n in SCATTERED], pa.decimal128(38, 0)),
        pa.array([None, *(2**62 + SCATTERED[1:])], pa.int64()),
        pa.array(VALUES[:, 0], pa.float32()),
        pa.array(SCATTERED, pa.duration("ms")),
        pa.array(SCATTERED, pa.time64("us")),
        pa.array(SCATTERED * 10**12, pa.timestamp("ms")),
        pa.array(SCATTERED * 10**4, pa.int32()).cast(pa.date32()),
    ],
    ids=lambda cells: str(cells.type),
)
def test_cells_stay_as_they_came(cells, read_arrow):
    column = read_arrow(beside_numbers(cells)).column("x")
    assert column.cells.combine_chunks().equals(cells)
    is_moment = pa.types.is_temporal(cells.type) and not pa.types.is_duration(cells.type)
    assert (column.values is None) == is_moment


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        (pa.array(["Zoë".encode()] * 20), "Zoë"),
        (pa.array([b"\xff\x00"] * 20), "0xff00"),
        (pa.array([uuid.UUID(int=7).bytes] * 20, pa.uuid()), str(uuid.UUID(int=7))),
        (pa.array([[3 * 10**14]] * 20, pa.list_(pa.timestamp("ms"))), '["11476-08-15 05:20:00"]'),
        (pa.array(pd.arrays.IntervalArray.from_breaks(range(21))), '{"left": 0, "right": 1}'),
        (pa.array(["a", "b"] * 10).dictionary_encode(), "a"),
    ],
    ids=["text", "bytes", "uuid", "far dates", "intervals", "categories"],
)
def test_other_cells_are_shown_as_text_and_kept_beside_it(cells, text, read_arrow):
    table = read_arrow(beside_numbers(cells))
    assert_holds(table)
    assert table.column("x").cells[0].as_py() == text
    assert table.column("x").original.combine_chunks().equals(cells)


@pytest.mark.parametrize("level", [pl.CompatLevel.oldest(), pl.CompatLevel.newest()])
def test_a_frame_of_polars(level):
    frame = pl.DataFrame(FRAME.to_dict("list")).with_columns(
        pl.col("length").cast(pl.Decimal(10, 2)),
        pl.col("width").cast(pl.String),
        name=pl.Series([f"a rather long name {n}" for n in SCATTERED]),
        kind=pl.Series(["a", None, "b", "b"] * 5, dtype=pl.Categorical),
        tags=pl.Series([["a"]] * 20),
        nothing=None,
    )
    table = table_from_arrow(frame.to_arrow(compat_level=level))
    np.testing.assert_allclose(table.matrix(NAMES), VALUES, rtol=1e-15)
    assert [column.reason for column in table.columns[3:]] == ["text", "text", "text", "empty"]
    assert table.column("kind").cells[:3].to_pylist() == ["a", None, "b"]
    assert table.label == "name"


def test_odd_frames():
    halves = pd.DataFrame(VALUES.astype(np.float16)).assign(bin=pd.cut(VALUES[:, 0], 3))
    table = table_from_arrow(pa.table(halves.rename(columns=str)))
    assert_holds(table, ["0", "1", "2"], VALUES.astype(np.float16))
    assert_holds(table_from_arrow(pa.table(pd.DataFrame(VALUES))), ["0", "1", "2"])
    repeated = pa.table(list(VALUES.T), names=["x", "x", ""])
    assert_holds(table_from_arrow(repeated), ["x", "x (2)", "column 3"])
    with pytest.raises(UserError, match="no rows"):
        table_from_arrow(repeated[:0])


def test_the_types_of_npy():
    kinds = [("a", "f4"), ("b", "S4"), ("c", "M8[M]"), ("d", "m8[m]")]
    table = read(npy(np.array([(3.96, "Zoë".encode(), "1851-03", 2)] * 5, kinds)))
    assert [column.cells[0] for column in table.columns] == [
        pa.scalar(3.96, pa.float32()),
        pa.scalar("Zoë"),
        pa.scalar(datetime.date(1851, 3, 1)),
        pa.scalar(120, pa.duration("s")),
    ]


def test_early_dates_times_and_durations_in_a_workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row("B2", ["x", "day", "moment", "time", "took"])
        sheet.write_column("B3", VALUES[:, 0])
        shown = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm", "hh:mm", "[h]:mm:ss"]
        for place, serial in enumerate([-17833, -17832.75, 0.5, 1.5]):
            style = book.add_format({"num_format": shown[place]})
            sheet.write_column(2, 2 + place, [serial] * 20, style)
    assert [column.cells[19].as_py() for column in read(content.getvalue()).columns[1:]] == [
        datetime.date(1851, 3, 4),
        datetime.datetime(1851, 3, 4, 6),
        datetime.time(12),
        datetime.timedelta(hours=36),
    ]


def test_one_typed_comma_does_not_speak_for_a_workbook():
    rows = [NAMES, [84.25, 1.5, "84,5"], *ROWS[2:]]
    for content in (xlsx({"Data": rows}), json.dumps(rows)):
        table = read(content)
        assert table.dialect.decimal == "point"
        assert table.column("mass").values[0] == 84.5
        assert table.column("mass").stored[:2].tolist() == [Stored.TEXT, Stored.NUMBER]
    typed = [[str(cell).replace(".", ",") for cell in row] for row in ROWS]
    assert read(xlsx({"Data": typed})).dialect.decimal == "comma"


def test_blank_rows_of_a_workbook_are_counted():
    table = read(xlsx({"Data": [*ROWS[:9], *[[]] * 5000, *ROWS[9:], [], ["Total", 1, 2]]}))
    assert_holds(table)
    assert has_note(table, "5,000 blank rows")
    assert has_note(table, "row 5023")
    assert table.totals == dict(zip(table.names[1:], [1, 2], strict=True))


def test_half_an_emoji_is_a_replacement_character():
    table = read('[{"a\\ud83d": "\\ud83d\\ude00 \\ud83d"}]')
    assert (table.columns[0].name, table.columns[0].cells[0].as_py()) == ("a\ufffd", "😀 \ufffd")
    assert read("a+2D0-,b\n1,2\n3,4\n", encoding="utf-7").columns[0].name == "a\ufffd"


@pytest.mark.slow
def test_a_workbook_is_never_copied_to_disk(tmp_path):
    (folder := tmp_path / "temporary").mkdir()
    (tmp_path / "file").write_bytes(xlsx({"Data": ROWS}))
    code = (
        "import os, subprocess, sys, firviz.tables as t;"
        "subprocess.Popen = lambda *_, **__: os._exit(9); t.read_table(sys.argv[1])"
    )
    environment = os.environ | {"TMPDIR": str(folder)}
    killed = subprocess.run([sys.executable, "-c", code, tmp_path / "file"], env=environment)
    assert (killed.returncode, list(folder.iterdir())) == (9, [])


def test_a_password_on_a_workbook_of_the_other_kinds(request):
    with zipfile.ZipFile(io.BytesIO(ods(ROWS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    locked = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    xls = request.path.with_name("measurements.xls").read_bytes()
    second = xls.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    for content in (
        zipped(parts | {"META-INF/manifest.xml": locked}),
        xls[:second] + b"\x2f\x00\x02\x00\x01\x00" + xls[second + 6 :],
    ):
        with pytest.raises(UserError, match="password"):
            read_table(content)
