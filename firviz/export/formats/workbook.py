"""xlsx: the sheets, with their colours and comments."""

import functools
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import pyarrow as pa

from fir_core.progress import Progress, silent
from firviz.atomic import DRAFT_SUFFIX
from firviz.errors import UserError
from firviz.export.fields import Field, Sheet
from firviz.export.formats.excel_cells import cells_of
from firviz.model.analysis import Rows
from firviz.tables import as_text

_MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384
_CUT_SHORT = -2  # what `write_string` returns for a text that does not fit
COLOURS = {"suspect": "#FFC7CE", "corrected": "#C6EFCE", "settled": "#E7E6E6"}
AUTHOR = "FIRviz"
_COMMENT = {"author": AUTHOR, "width": 300, "height": 100}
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
        def style(code: str = "", colour: str = "", bold: bool = False) -> Any:
            looks = {"num_format": code, "bg_color": colour, "bold": bold}
            given = {name: value for name, value in looks.items() if value}
            return book.add_format(given) if given else None

        for each in sheets:
            _write_sheet(each, book.add_worksheet(each.title), style, progress)
            progress = silent
        page = book.add_worksheet("Settings")
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 100)
        for line, (name, text) in enumerate(facts.items()):
            page.write_string(line, 0, name, style(bold=True))
            page.write_string(line, 1, text)


def _write_sheet(sheet: Sheet, page: Any, style: Callable[..., Any], progress: Progress) -> None:
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.fields) - 1)
    for j, field in enumerate(sheet.fields):
        page.set_column(j, j, width_of(field, sheet.rows))
        _write_cell(page, 0, j, field.title, style(bold=True))
    takers, line = [cells_of(field) for field in sheet.fields], 0
    for rows in sheet.blocks(progress):
        for row, *cells in zip(rows.tolist(), *(take(rows) for take in takers), strict=True):
            line += 1
            for j, (value, code) in enumerate(cells):
                colour = ""
                if remark := sheet.remarks.get((row, sheet.fields[j].name)):
                    colour = COLOURS[remark.kind]
                    page.write_comment(line, j, remark.text, _COMMENT)
                _write_cell(page, line, j, value, style(code, colour))


def _write_cell(page: Any, line: int, j: int, value: str | bool | float, style: Any) -> None:
    """Never by `write`, which makes formulas and links of some texts."""
    if isinstance(value, bool):
        page.write_boolean(line, j, value, style)
    elif not isinstance(value, str):
        page.write_number(line, j, _InFull(value), style)
    elif not value:
        page.write_blank(line, j, None, style)
    elif page.write_string(line, j, value, style) == _CUT_SHORT:
        raise UserError(
            f"{f'Exported row {line:,}' if line else 'The header'} has a text longer than an "
            "Excel cell can hold; choose CSV or Parquet."
        )


class _InFull(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to come back the same."""

    def __format__(self, spec: str) -> str:
        return repr(self).removesuffix(".0")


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
            _close_files(book.worksheets(), cause, (str(Path(scratch).absolute()), file.name))
            raise cause from None


def _close_files(pages: list[Any], error: BaseException, places: tuple[str, ...]) -> None:
    """Close the files in these places that a failed workbook has left open.

    XlsxWriter has no call that abandons a workbook, and its files would print a traceback when
    they are freed. They are known by their paths, among the objects that the failure held.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    held = [*pages, *(value for frame in frames for value in frame.f_locals.values())]
    held += [value for each in held for value in getattr(each, "__dict__", {}).values()]
    for file in held:
        if type(file) in (ZipFile, TextIOWrapper):
            with suppress(OSError, ValueError):
                if str(file.filename if type(file) is ZipFile else file.name).startswith(places):
                    file.close()


def width_of(field: Field, rows: Rows) -> int:
    """Excel shows ### for a date that does not fit."""
    if field.name in _WIDTHS:
        return _WIDTHS[field.name]
    cells = field.take(rows[:20])
    shown = field.source or pa.types.is_string(cells.type)
    texts = as_text(cells).drop_null().to_pylist() if shown else []
    return max(11, len(field.title) + 4, *(min(len(text) + 2, 26) for text in texts))
