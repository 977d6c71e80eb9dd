import gzip
import io
import json
import sys

import numpy as np
import pyarrow as pa
import pytest
import xlsxwriter

from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.storage import saved
from firviz.tables import SizeLimits, raw, read_table
from tests.tables.files import (
    CLEAN,
    HEADER,
    LINES,
    NAMES,
    VALUES,
    as_parquet,
    npy,
    ods,
    text,
    xlsx,
    zipped,
)

FILES = {
    "csv": text("Title", [line + "," for line in [HEADER, *LINES]]).encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "json": json.dumps([dict(zip(NAMES, row, strict=True)) for row in VALUES.tolist()]).encode(),
    "xlsx": xlsx({"Data": [NAMES, *VALUES.tolist()]}),
    "parquet": as_parquet(dict(zip(NAMES, VALUES.T, strict=True))),
    "npy": npy(VALUES),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_limit_is_exact_and_names_its_setting(kind):
    assert read_table(FILES[kind], limits=SizeLimits(max_cells=60, max_columns=3)).n_rows == 20
    for limits, setting in [
        (SizeLimits(max_bytes=len(FILES[kind]) - 1), "FIRVIZ_MAX_MB"),
        (SizeLimits(max_cells=59), "FIRVIZ_MAX_CELLS"),
        (SizeLimits(max_columns=2), "FIRVIZ_MAX_COLUMNS"),
    ]:
        with pytest.raises(UserError, match=setting):
            read_table(FILES[kind], limits=limits)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"1,2\n" * 500_000),
        xlsx({"Data": [[f"{row}" + "x" * 30_000] for row in range(50)]}),
        as_parquet({"x": ["x" * 1000] * 5000}),
    ],
    ids=["gzip", "xlsx", "parquet"],
)
def test_a_small_file_that_expands(content):
    assert len(content) < 50_000
    with pytest.raises(UserError, match=r"unpacks to more than the limit of 1 MB.*FIRVIZ_MAX_MB"):
        read_table(content, limits=SizeLimits(max_bytes=10**6))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the parser's memory cap")
def test_a_small_workbook_that_spans_billions_of_cells():
    far_corner = io.BytesIO()
    with xlsxwriter.Workbook(far_corner) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 2)
    for content in (far_corner.getvalue(), ods([[1.0] * 1000], repeat=1_000_000)):
        with pytest.raises(UserError, match="FIRVIZ_MAX_CELLS"):
            read_table(content)


def test_too_many_cells_are_refused_before_the_text_is_split():
    content = b"1,2,3\n" * 2_000_000
    before = pa.default_memory_pool().total_bytes_allocated()
    with pytest.raises(UserError, match="FIRVIZ_MAX_CELLS"):
        read_table(content, limits=SizeLimits(max_cells=5_000_000))
    assert pa.default_memory_pool().total_bytes_allocated() - before < 10**6


@pytest.mark.parametrize(
    "content",
    [
        as_parquet({"x": VALUES[:, 0], "items": [[0] * 600] * 20}),
        gzip.compress(text(HEADER, LINES, [""] * 20_000, LINES).encode()),
        json.dumps([{}] * 6000).encode(),
        b"{}\n" * 6000,
        json.dumps([{"x": 1}, *[None] * 6000]).encode(),
        json.dumps({"data": [[]] * 6000}).encode(),
        json.dumps([{"x": 1, "y": [[[[[1]]]]] * 1000}]).encode(),
        json.dumps({f"row {n}": {f"key {n}": n} for n in range(200)}).encode(),
    ],
    ids=["items", "blank lines", "records", "lines", "nulls", "wrapped", "nested", "keyed"],
)
def test_what_fills_no_cell_of_the_table_counts_too(content):
    with pytest.raises(UserError, match="FIRVIZ_MAX_CELLS"):
        read_table(content, limits=SizeLimits(max_cells=10_000))


def test_records_with_a_key_each_are_refused_before_their_blanks_are_written(monkeypatch):
    written, spell = [], raw._cell_text
    monkeypatch.setattr(raw, "_cell_text", lambda value: written.append(value) or spell(value))
    content = json.dumps([{f"key {n}": n} for n in range(3000)]).encode()
    with pytest.raises(UserError, match="FIRVIZ_MAX_CELLS"):
        read_table(content, limits=SizeLimits(max_cells=5_000_000))
    assert 0 < len(written) < 3000


def test_long_runs_of_blank_lines_keep_the_lines_numbers_and_the_text_of_a_cell():
    remark = "one" + "\n" * 6 + "two"
    rows = [f'{LINES[0]},"{remark}"', *[""] * 500, *(f"{line},x" for line in LINES[1:])]
    table = read_table(text(f"{HEADER},remark", rows[:-1], [",,,"] * 9, rows[-1]).encode())
    assert table.column("remark").cells[0].as_py() == remark
    assert table.lines.tolist() == [2, *range(509, 527), 536]


@pytest.mark.parametrize("padding", [b"[]," * 1_600_000, b"0," * 6_100_000], ids=["lists", "zeros"])
def test_a_padded_manifest_is_refused_before_it_is_parsed(padding):
    manifest = b'{"format_version": 1, "padding": [' + padding + b"0]}"
    with pytest.raises(UserError, match="more settings and values"):
        saved.load(zipped({"firviz-analysis.json": manifest}), SizeLimits())


def test_one_endless_line():
    with pytest.raises(UserError, match="FIRVIZ_MAX_COLUMNS"):
        read_table(b"1," * 10**7)
    with pytest.raises(UserError, match="not a table"):
        read_table(b"1" * 2 * 10**7)


def test_the_column_limit_holds_for_the_transposed_table():
    content = text([",".join(map(str, column)) for column in VALUES.T]).encode()
    table = read_table(content, ReadOptions(transpose=True), SizeLimits(max_columns=3))
    np.testing.assert_array_equal(table.columns[0].values, VALUES[:, 0])
    with pytest.raises(UserError, match="FIRVIZ_MAX_COLUMNS"):
        read_table(CLEAN.encode(), ReadOptions(transpose=True), SizeLimits(max_columns=10))


def test_limits_from_the_environment(monkeypatch):
    monkeypatch.setenv("FIRVIZ_MAX_MB", "0.5")
    monkeypatch.setenv("FIRVIZ_MAX_CELLS", "1e8")
    assert SizeLimits.from_environment() == SizeLimits(max_bytes=500_000, max_cells=10**8)
    monkeypatch.setenv("FIRVIZ_MAX_COLUMNS", "lots")
    with pytest.raises(UserError, match="FIRVIZ_MAX_COLUMNS must be a positive number"):
        SizeLimits.from_environment()


@pytest.mark.parametrize(
    "option",
    [
        {"header_row": -1},
        {"separator": ":"},
        {"decimal": "dot"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
    ],
    ids=str,
)
def test_bad_options(option):
    with pytest.raises(UserError):
        ReadOptions(**option)
