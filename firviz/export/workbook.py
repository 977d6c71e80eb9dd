"""xlsx. A cell is a number or a date where Excel can hold it whole, and otherwise its text."""

import datetime
import functools
import math
import re
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import pyarrow as pa

from fir_core.progress import Progress, silent
from firviz.analysis.results import Rows
from firviz.atomic import DRAFT_SUFFIX
from firviz.errors import UserError
from firviz.export.fields import Field, Remark, Sheet
from firviz.export.numerals import numbers_in
from firviz.tables import Stored, as_text

Cell = tuple[str | bool | float, str]  # a value, and its number format or ""

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _MOST_DIGITS = 1_048_575, 16_384, 32_767, 15
# Excel counts days from here. It has no earlier dates, and is a day out until March 1900.
_DAY_ZERO, _FIRST_DAY = datetime.datetime(1899, 12, 30), datetime.datetime(1900, 3, 1)
_MILLISECONDS = r"(\.\d{1,3}0*)?"
_INSTANT = re.compile(rf"\d{{4}}-\d\d-\d\d( \d\d:\d\d:\d\d{_MILLISECONDS})?")
_CLOCK = re.compile(rf"(\d{{1,7}}):(\d\d):(\d\d){_MILLISECONDS}")
_COLOURS = {"suspect": "#FFC7CE", "corrected": "#C6EFCE", "settled": "#E7E6E6"}
_COMMENT, _LONGEST_COMMENT = {"author": "FIRviz", "width": 300, "height": 100}, 5_000
_WIDTHS = {"reason": 56, "hint": 40, "description": 90, "note": 30}
_PADDED = re.compile(r"[.,](\d*0)\s*$")


class _Exact(float):
    """xlsxwriter prints 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(self).removesuffix(".0").upper()


def write_xlsx(sheet: Sheet, facts: Mapping[str, str], path: Path, progress: Progress) -> None:
    sheets = [sheet, *sheet.appendices]
    if any(len(s.rows) > _MOST_ROWS or len(s.fields) > _MOST_COLUMNS for s in sheets):
        raise UserError(
            f"An Excel sheet holds at most {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns; "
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
        page.set_column(j, j, _width(field, sheet.rows))
        page.write_string(0, j, _within_a_cell(field.title, 0), style(bold=True))
    places = {field.name: j for j, field in enumerate(sheet.fields)}
    remarks: dict[int, dict[int, Remark]] = {}
    for (row, name), remark in sheet.remarks.items():
        remarks.setdefault(row, {})[places[name]] = remark

    takers, line = [_cells_of(field) for field in sheet.fields], 0
    for rows in sheet.blocks(progress):
        for row, *cells in zip(rows.tolist(), *(take(rows) for take in takers), strict=True):
            line, remarked = line + 1, remarks.get(row, {})
            for j, (value, code) in enumerate(cells):
                look = style(code, _COLOURS[remarked[j].kind]) if j in remarked else style(code)
                if isinstance(value, bool):
                    page.write_boolean(line, j, value, look)
                elif not isinstance(value, str):
                    page.write_number(line, j, _Exact(value), look)
                elif value:
                    page.write_string(line, j, _within_a_cell(value, line), look)
                elif look:
                    page.write_blank(line, j, None, look)
            for j, remark in remarked.items():
                page.write_comment(line, j, remark.text[:_LONGEST_COMMENT], _COMMENT)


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


def _within_a_cell(text: str, line: int) -> str:
    # Excel counts an emoji as two characters.
    if len(text) > _MOST_CHARACTERS // 2 and len(text.encode("utf-16-le")) > 2 * _MOST_CHARACTERS:
        raise UserError(
            f"{f'Exported row {line:,}' if line else 'The header'} has a text longer than an "
            "Excel cell can hold; choose CSV or Parquet."
        )
    return text


def _cells_of(field: Field) -> Callable[[Rows], list[Cell]]:
    numbers = numbers_in(field) if field.untyped else None
    stored = field.source.stored if field.source and not field.untyped else None

    def take(rows: Rows) -> list[Cell]:
        cells = field.take(rows)
        texts = as_text(cells).fill_null("").to_pylist()
        if numbers is not None:
            return list(map(_as_typed, texts, numbers[rows].tolist()))
        if stored is not None and pa.types.is_string(cells.type):
            ways = [_BY_STORED.get(kind, _text) for kind in stored[rows].tolist()]
        else:
            ways = [_way_for(cells.type)] * len(texts)
        return [way(text) if text else ("", "") for way, text in zip(ways, texts, strict=True)]

    return take


def _text(text: str) -> Cell:
    return text, ""


def _boolean(text: str) -> Cell:
    return text.lower() == "true", ""


def _float(text: str) -> Cell:
    return (value if math.isfinite(value := float(text)) else text), ""


def _exact(text: str) -> Cell:
    """An integer or a decimal."""
    whole, _, fraction = text.lstrip("-").partition(".")
    if len((whole + fraction.rstrip("0")).lstrip("0")) > _MOST_DIGITS:
        return text, ""
    return _as_typed(text, float(text))


def _stored_number(text: str) -> Cell:
    return _exact(text) if text.lstrip("-").isdecimal() else _float(text)


def _as_typed(text: str, value: float) -> Cell:
    """The number, shown with the zeros that its text ends in and with no exponent added."""
    if math.isnan(value):
        return text, ""
    if (padded := _PADDED.search(text)) and (decimals := len(padded[1])) <= _MOST_DIGITS:
        # The mark may be one of thousands.
        digits = float(re.sub(r"\D", "", text))
        if math.isclose(digits, abs(value) * 10**decimals):
            return value, "0." + "0" * decimals
    return value, "0" if value.is_integer() and 1e11 <= abs(value) < 1e15 else ""


def _instant(text: str) -> Cell:
    """Excel has no time zones, and counts in milliseconds."""
    parts = _INSTANT.fullmatch(text)
    if not parts or text < f"{_FIRST_DAY:%Y-%m-%d}":
        return text, ""
    days = (datetime.datetime.fromisoformat(text) - _DAY_ZERO) / datetime.timedelta(days=1)
    return days, "yyyy-mm-dd" + (" hh:mm:ss" if parts[1] else "") + (".000" if parts[2] else "")


def _clock(text: str, hours_format: str) -> Cell:
    """Excel shows no negative time."""
    if not (parts := _CLOCK.fullmatch(text)):
        return text, ""
    hours, minutes, seconds, fraction = map(float, parts.groups("0"))
    value = (3600 * hours + 60 * minutes + seconds + fraction) / 86_400
    return value, f"{hours_format}:mm:ss" + (".000" if fraction else "")


_time = functools.partial(_clock, hours_format="hh")
_duration = functools.partial(_clock, hours_format="[h]")
_BY_STORED: dict[int, Callable[[str], Cell]] = {
    Stored.NUMBER: _stored_number,
    Stored.BOOLEAN: _boolean,
    Stored.DATE: _instant,
    Stored.DATETIME: _instant,
    Stored.TIME: _time,
    Stored.DURATION: _duration,
}
_BY_TYPE: dict[Callable[[pa.DataType], bool], Callable[[str], Cell]] = {
    pa.types.is_floating: _float,
    pa.types.is_integer: _exact,
    pa.types.is_decimal: _exact,
    pa.types.is_boolean: _boolean,
    pa.types.is_date: _instant,
    pa.types.is_timestamp: _instant,
    pa.types.is_time: _time,
    pa.types.is_duration: _duration,
}


def _way_for(kind: pa.DataType) -> Callable[[str], Cell]:
    return next((way for applies, way in _BY_TYPE.items() if applies(kind)), _text)
