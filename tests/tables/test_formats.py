import bz2
import datetime
import gzip
import json
import lzma
import pickle
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from firviz.errors import UserError
from firviz.tables import read_table
from tests.tables.files import (
    CLEAN,
    NAMES,
    VALUES,
    as_parquet,
    assert_holds,
    has_note,
    npy,
    ods,
    read,
    used_values,
    xlsx,
    zipped,
)

ROWS = [NAMES, *VALUES.tolist()]
FRAME = pd.DataFrame(VALUES, columns=NAMES)
RECORDS = FRAME.to_dict("records")


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, lambda csv: zipped({"a.csv": csv, "._a": "x"})],
)
def test_compressed_text(pack):
    assert_holds(read(pack(CLEAN.encode())))


def test_the_name_plays_no_part(tmp_path):
    (tmp_path / "table.csv").write_bytes(xlsx({"Data": ROWS}))
    (tmp_path / "table.xlsx").write_text(CLEAN)
    assert read_table(tmp_path / "table.csv").dialect.format == "xlsx"
    assert read_table(str(tmp_path / "table.xlsx")).dialect.format == "text"


def test_a_csv_that_a_spreadsheet_left_in_one_column():
    lines = CLEAN.splitlines()
    for content in (
        xlsx({"Data": [[line] for line in lines]}),
        "".join(f'"{line}"\n' for line in lines),
    ):
        table = read(content)
        assert_holds(table)
        assert has_note(table, "one cell")


def test_the_opening_lines_keep_their_numbers():
    lines = read("\nTitle\n" + CLEAN).opening.lines
    assert list(lines.items())[:2] == [(2, ["Title"]), (3, ["length,width,mass"])]
    sheet = read(xlsx({"Data": ROWS}, corner=(3, 1))).opening
    assert (sheet.lines[4], sheet.letters) == (NAMES, ["B", "C", "D"])


def test_ods_and_xls():
    assert_holds(read(ods(ROWS)))
    assert_holds(read_table(Path(__file__).with_name("measurements.xls")))


def test_a_table_away_from_the_corner_keeps_the_sheets_row_numbers():
    table = read(xlsx({"Data": [["Title"], [], *ROWS]}, corner=(3, 2)))
    assert_holds(table)
    assert table.dialect.header_row == 6


def test_the_largest_visible_table_is_read_unless_a_sheet_is_named():
    sheets = {"Notes": [["a remark"]] * 200, "Small": ROWS[:7], "Empty": [], "Data": ROWS}
    content = xlsx({**sheets, "Lookup": ROWS * 3}, hidden=["Lookup"])
    table = read(content)
    assert_holds(table)
    assert table.dialect.sheets == (*sheets, "Lookup")
    assert has_note(table, "sheet “Data”")
    assert read(content, sheet="small").n_rows == read(content, sheet="2").n_rows == 6
    with pytest.raises(UserError, match=r"no sheet “Other”.*“Small”"):
        read(content, sheet="Other")
    with pytest.raises(UserError, match="“Empty” is empty"):
        read(content, sheet="Empty")


def test_cells_of_a_workbook_keep_their_types():
    day = datetime.date(2024, 1, 31)
    rows = [["007", day, row % 2 == 0, row * 3, 1 / (row + 3)] for row in range(9)]
    table = read(xlsx({"Data": [["id", "when", "ok", "count", "x"], *rows]}))
    assert [column.cells[1].as_py() for column in table.columns] == ["007", day, False, 3, 0.25]
    assert table.column("x").values[0] == pytest.approx(1 / 3, rel=1e-15)


def test_numbers_typed_as_text_beside_real_ones():
    cells = [1.234, "2,5", "3,75", 4.567, "<0,1", "1.200,5"]
    content = xlsx({"Data": [["n", "x"], *zip(VALUES[:, 0], cells, strict=False)]})
    np.testing.assert_array_equal(
        read(content).column("x").values, [1.234, 2.5, 3.75, 4.567, np.nan, 1200.5]
    )


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_json_as_pandas_writes_it(orient):
    assert_holds(read(FRAME.to_json(orient=orient, indent=2)))


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(json.dumps, RECORDS)),
        "\n".join(map(json.dumps, ROWS)),
        json.dumps(ROWS),
        f"```json\n// exported today\n{json.dumps(RECORDS)}\n```",
        json.dumps({"count": 20, "tags": ["a"], "results": RECORDS}),
        json.dumps({"response": {"ok": True, "items": RECORDS}}),
        json.dumps(FRAME.to_dict("list")),
        json.dumps([{name: str(value) for name, value in row.items()} for row in RECORDS]),
    ],
    ids=lambda content: content[:20],
)
def test_other_shapes_of_json(content):
    assert_holds(read(content))


def test_json_records_may_nest_and_differ():
    records = [{"size": {"x": row + 0.5}, "tags": ["a", 1]} for row in range(5000)]
    records[4321] = {"late": 1.5, "size": {"x": None}}
    table = read(json.dumps(records))
    assert [column.name for column in table.columns] == ["size.x", "tags", "late"]
    assert [column.missing for column in table.columns] == [1, 1, 4999]
    assert table.column("size.x").values[-1] == 4999.5


def test_parquet_of_many_types():
    others = {
        "kind": pa.array(["a", "b"] * 10).dictionary_encode(),
        "when": pa.array(range(20), pa.timestamp("ns", "UTC")),
        "list": [[1, 2]] * 20,
        "nothing": pa.nulls(20),
    }
    table = pa.table({**FRAME.to_dict("list"), **others})
    table = table.set_column(0, "length", pa.array([Decimal(str(x)) for x in VALUES[:, 0]]))
    table = read(as_parquet(table))
    np.testing.assert_allclose(used_values(table), VALUES, rtol=1e-15)
    assert [column.reason for column in table.columns[3:]] == [
        "text",
        "date or time",
        "text",
        "empty",
    ]


def test_npy():
    for array in (VALUES, np.asfortranarray(VALUES), VALUES.astype(">f8")):
        np.testing.assert_array_equal(used_values(read(npy(array))), VALUES)
    np.testing.assert_array_equal(used_values(read(npy(VALUES.T), transpose=True)), VALUES)
    np.testing.assert_array_equal(used_values(read(npy(VALUES[:, 0]))), VALUES[:, :1])
    assert_holds(read(npy(FRAME.to_records(index=False))))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n,,\n", "empty"),
        (b"[]", "empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(40), "picture"),
        (b"\xff\xd8\xff\xe0" + bytes(40), "picture"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\n<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)) * 9, "binary"),
        (pickle.dumps(ROWS), "pickle"),
        (npy(np.array([{}], object)), "pickled"),
        (npy(np.zeros((2, 2, 2))), "two-dimensional"),
        (npy(VALUES)[:200], "damaged"),
        (zipped({"[Content_Types].xml": "x", "word/document.xml": "x"}), "text document"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "“a.csv” and “b.csv”"),
        (gzip.compress(gzip.compress(b"1")), "within an archive"),
        (gzip.compress(CLEAN.encode())[:-30], "damaged"),
        (xlsx({"Data": ROWS})[:-30], "damaged"),
        (json.dumps(RECORDS)[:-1], "cut short"),
        ("[" * 100_000, "not a table"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_is_no_table_gets_one_sentence(content, message):
    with pytest.raises(UserError, match=message) as caught:
        read(content)
    assert "\n" not in str(caught.value)


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(UserError, match="Cannot open"):
            read_table(path)
