"""Every filter that the table offers keeps the rows that AG Grid's own would keep."""

import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.helpers import correlated

WORDS = ["Apple", "apple pie", "PINEAPPLE", None, " ", "İzmir", "ΟΔΟΣ", "a.*e"]
NUMBERS = [1.1, 2.2, 3.96, None, 4.4, -5.5, 0, 3.96]


@pytest.fixture
def kept(visitor):
    x, y = correlated(8, 2).T
    columns = {"x": x, "y": y, "word": WORDS, "double": NUMBERS}
    file = io.BytesIO()
    pq.write_table(pa.table({**columns, "single": pa.array(NUMBERS, pa.float32())}), file)
    visitor.upload(file.getvalue(), "table.parquet")
    visitor.query += "&columns=1-2&label=0"

    def rows(column, kind, *values):
        condition = {"type": kind, **dict(zip(("filter", "filterTo"), values, strict=False))}
        block = visitor.call("rows", set="all", filterModel={column: condition})
        return sorted(int(row["row"]) for row in block["rows"])

    return rows


@pytest.mark.parametrize("column", ["c3", "c4"])
def test_number_filters(kept, column):
    expected = {
        ("equals", 3.96): [3, 8],
        ("equals", 0): [7],
        ("notEqual", 3.96): [1, 2, 5, 6, 7],
        ("greaterThan", 3.96): [5],
        ("greaterThanOrEqual", 3.96): [3, 5, 8],
        ("lessThan", 2.2): [1, 6, 7],
        ("lessThan", 1e300): [1, 2, 3, 5, 6, 7, 8],
        ("lessThanOrEqual", 2.2): [1, 2, 6, 7],
        ("inRange", 1.1, 4.4): [2, 3, 8],
        ("blank",): [4],
        ("notBlank",): [1, 2, 3, 5, 6, 7, 8],
    }
    assert {condition: kept(column, *condition) for condition in expected} == expected


def test_text_filters(kept):
    expected = {
        ("contains", "aPPle"): [1, 2, 3],
        ("contains", ".*"): [8],
        ("contains", " "): [2, 5],
        ("notContains", "apple"): [4, 5, 6, 7, 8],
        ("equals", "APPLE"): [1],
        ("equals", "İzmir"): [6],
        ("equals", "ΟΔΟΣ"): [7],
        ("notEqual", "apple"): [2, 3, 4, 5, 6, 7, 8],
        ("startsWith", "APP"): [1, 2],
        ("endsWith", "apple"): [1, 3],
        ("blank",): [4, 5],
        ("notBlank",): [1, 2, 3, 6, 7, 8],
    }
    assert {condition: kept("c2", *condition) for condition in expected} == expected


def test_a_row_without_distances_is_blank(worker):
    visitor = worker.visitor("data=hbk")
    visitor.review("drop", [3])
    (row,) = visitor.call("rows", set="all", filterModel={"sd": {"type": "blank"}})["rows"]
    assert (row["row"], row["sd"], row["od"]) == ("3", "", "")
