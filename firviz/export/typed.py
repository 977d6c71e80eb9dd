"""Parquet and xlsx: the formats whose cells have types."""

import datetime
import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core._internal import Progress
from firviz.analysis.results import Rows
from firviz.errors import UserError
from firviz.export.sheets import Field, Sheet

_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_CHARACTERS = 1_048_575, 16_384, 32_767
_BARE_NUMBER = r"^\s*[+\-−]?[\d.,'’\p{Zs}]+([eE][+\-]?\d+)?\s*$"
# As a number, 007 would lose its zeros and a long identifier its last digits.
_IDENTIFIER = r"^\s*(0\d|\d{16,}\s*$)"
_NO_VALUE = r"(?i)^\s*(na|n/a|nan|null)?\s*$"


def write_parquet(sheet: Sheet, path: Path, progress: Progress) -> None:
    import pyarrow.parquet as pq  # slow to import, and most runs never need it

    numeric = [_holds_only_numbers(field) for field in sheet.fields]

    def table(rows: Rows) -> pa.Table:
        arrays = [
            _numbers(field, rows) if as_numbers else field.take(rows)
            for field, as_numbers in zip(sheet.fields, numeric, strict=True)
        ]
        return pa.table(arrays, names=[field.name for field in sheet.fields])

    with pq.ParquetWriter(path, table(sheet.rows[:1]).schema) as writer:
        for rows in sheet.blocks(progress):
            writer.write_table(table(rows))


def write_xlsx(sheet: Sheet, facts: Mapping[str, str], path: Path, progress: Progress) -> None:
    import xlsxwriter

    if len(sheet.rows) > _XLSX_ROWS or len(sheet.fields) > _XLSX_COLUMNS:
        raise UserError(
            f"An Excel sheet holds at most {_XLSX_ROWS:,} rows and {_XLSX_COLUMNS:,} columns; "
            "choose CSV or Parquet."
        )
    options = {
        "constant_memory": True,
        "remove_timezone": True,
        "use_zip64": True,
        "tmpdir": str(path.parent),
    }
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        formats = {
            datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
            datetime.date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime.time: book.add_format({"num_format": "hh:mm:ss"}),
        }
        page = book.add_worksheet("Rows")
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, len(sheet.rows), len(sheet.fields) - 1)
        for j, field in enumerate(sheet.fields):
            page.set_column(j, j, 56 if field.name == "reason" else max(11, len(field.title) + 4))
            page.write_string(0, j, field.title, bold)

        line = 0
        for rows in sheet.blocks(progress):
            for cells in zip(*(_python_cells(field, rows) for field in sheet.fields), strict=True):
                line += 1
                for j, cell in enumerate(cells):
                    if isinstance(cell, bool):
                        page.write_boolean(line, j, cell)
                    elif _fits_a_number_cell(cell):
                        page.write_number(line, j, cell)
                    elif type(cell) in formats:
                        page.write_datetime(line, j, cell, formats[type(cell)])
                    elif cell is not None and cell == cell and cell != "":
                        page.write_string(line, j, _within_a_cell(str(cell), line))

        page = book.add_worksheet("Settings")
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 100)
        for line, (name, text) in enumerate(facts.items()):
            page.write_string(line, 0, name, bold)
            page.write_string(line, 1, text)


def _fits_a_number_cell(cell: object) -> bool:
    if isinstance(cell, int):
        return abs(cell) < 10**15
    return isinstance(cell, float | Decimal) and math.isfinite(cell)


def _within_a_cell(text: str, line: int) -> str:
    if len(text) > _XLSX_CHARACTERS:
        raise UserError(
            f"Exported row {line:,} has a text longer than an Excel cell can hold; "
            "choose CSV or Parquet."
        )
    return text


def _typed_numbers(field: Field) -> np.ndarray | None:
    """The values of an input column that came as text but reads as numbers."""
    source = field.source
    if source is None or source.cells.type not in (pa.string(), pa.large_string()):
        return None
    return source.values


def _is_number(texts: pa.Array | pa.ChunkedArray, values: np.ndarray) -> np.ndarray:
    """Where the number says all that the text did."""
    bare = pc.and_not(
        pc.match_substring_regex(texts, _BARE_NUMBER), pc.match_substring_regex(texts, _IDENTIFIER)
    )
    return np.asarray(bare.fill_null(False)) & ~np.isnan(values)


def _holds_only_numbers(field: Field) -> bool:
    values = _typed_numbers(field)
    if values is None or field.source is None:
        return False
    blank = pc.match_substring_regex(field.source.cells, _NO_VALUE).fill_null(True)
    return bool((_is_number(field.source.cells, values) | np.asarray(blank)).all())


def _numbers(field: Field, rows: Rows) -> pa.Array:
    values = _typed_numbers(field)
    assert values is not None
    return pa.array(values[rows], from_pandas=True)


def _python_cells(field: Field, rows: Rows) -> list[object]:
    cells, values = field.take(rows), _typed_numbers(field)
    if values is None:
        return cells.to_pylist()
    texts = np.array(cells.to_pylist(), dtype=object)
    return np.where(_is_number(cells, values[rows]), values[rows].astype(object), texts).tolist()
