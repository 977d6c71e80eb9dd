"""xlsx: the sheets, with their colours and comments."""

import functools
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
import pyarrow as pa

from fir_core.progress import Progress, silent
from firviz.analysis.results import Rows
from firviz.atomic import DRAFT_SUFFIX
from firviz.errors import UserError
from firviz.export.excel_cells import cells_of
from firviz.export.excel_xml import cell_xml, column_xml, rows_xml
from firviz.export.fields import Field, Remark, Sheet
from firviz.tables import as_text

_MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384
_COLOURS = {"suspect": "#FFC7CE", "corrected": "#C6EFCE", "settled": "#E7E6E6"}
_COMMENT, _LONGEST_COMMENT = {"author": "FIRviz", "width": 300, "height": 100}, 5_000
_WIDTHS = {"reason": 56, "hint": 40, "description": 90, "note": 30}


def write_xlsx(sheet: Sheet, facts: Mapping[str, str], path: Path, progress: Progress) -> None:
    sheets = [sheet, *sheet.appendices]
    if any(len(s.rows) > _MOST_ROWS or len(s.fields) > MOST_COLUMNS for s in sheets):
        raise UserError(
            f"An Excel sheet holds at most {_MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns; "
            "choose CSV or Parquet."
        )
    with _workbook(path) as book:

        @functools.cache
        def style(code: str = "", colour: str = "", bold: bool = False) -> int:
            looks = {"num_format": code, "bg_color": colour, "bold": bold}
            given = {name: value for name, value in looks.items() if value}
            return book.add_format(given)._get_xf_index() if given else 0

        for each in sheets:
            _write_sheet(each, book.add_worksheet(each.title), style, progress)
            progress = silent
        page = book.add_worksheet("Settings")
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 100)
        bold = book.add_format({"bold": True})
        for line, (name, text) in enumerate(facts.items()):
            page.write_string(line, 0, name, bold)
            page.write_string(line, 1, text)


def _write_sheet(sheet: Sheet, page: Any, style: Callable[..., int], progress: Progress) -> None:
    """xlsxwriter takes 5 µs a cell, so the rows are spelled here and put in its file of rows."""
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.fields) - 1)
    for j, field in enumerate(sheet.fields):
        page.set_column(j, j, _width(field, sheet.rows))
    page.dim_rowmin = page.dim_colmin = 0
    page.dim_rowmax, page.dim_colmax = len(sheet.rows), len(sheet.fields) - 1
    places = {field.name: j for j, field in enumerate(sheet.fields)}
    remarks: dict[int, dict[int, Remark]] = {}
    for (row, name), remark in sheet.remarks.items():
        remarks.setdefault(row, {})[places[name]] = remark

    titles = [cell_xml((field.title, ""), style(bold=True), 0) for field in sheet.fields]
    page.row_data_fh.write(rows_xml([pa.array([title]) for title in titles], 0))
    takers, line = [cells_of(field) for field in sheet.fields], 1
    for rows in sheet.blocks(progress):
        colours: dict[int, dict[int, str]] = {}
        for i in np.flatnonzero(np.isin(rows, list(remarks))).tolist():
            for j, remark in remarks[rows[i]].items():
                colours.setdefault(j, {})[i] = _COLOURS[remark.kind]
                page.write_comment(line + i, j, remark.text[:_LONGEST_COMMENT], _COMMENT)
        columns = [
            column_xml(take(rows), style, colours.get(j, {}), line) for j, take in enumerate(takers)
        ]
        page.row_data_fh.write(rows_xml(columns, line))
        line += len(rows)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """A workbook that leaves nothing behind if it fails, and raises the system's own error."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with (
        tempfile.TemporaryDirectory(DRAFT_SUFFIX, ".", path.parent) as scratch,
        path.open("wb") as file,
    ):
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": scratch}
        book = xlsxwriter.Workbook(file, options)
        try:
            yield book
            book.close()
        except BaseException as error:
            cause = error.args[0] if isinstance(error, FileCreateError) else error
            _close_files(book, cause)
            raise cause from None


def _close_files(book: Any, error: BaseException) -> None:
    """xlsxwriter leaves its files open on an error, to print a traceback when they are freed."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    held = [value for frame in frames for value in frame.f_locals.values()]
    files: list[Any] = [value for value in held if isinstance(value, ZipFile)]
    files += [getattr(writer, "fh", None) for writer in held]
    files += [page.row_data_fh for page in book.worksheets()]
    for file in filter(None, files):
        with suppress(OSError, ValueError):
            file.close()


def _width(field: Field, rows: Rows) -> int:
    """Excel shows ### for a date that does not fit."""
    if field.name in _WIDTHS:
        return _WIDTHS[field.name]
    cells = field.take(rows[:20])
    shown = field.source or pa.types.is_string(cells.type)
    texts = as_text(cells).drop_null().to_pylist() if shown else []
    return max(11, len(field.title) + 4, *(min(len(text) + 2, 26) for text in texts))
