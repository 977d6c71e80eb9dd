"""Find what the workbook parser omits, such as leading zeros, percent signs and errors."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from html import unescape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from fir_core.progress import Progress
from firviz.tables.formats.streams import DAMAGE
from firviz.tables.formats.workbooks.sheet_formulas import Written
from firviz.tables.formats.workbooks.size import xml_blocks
from firviz.tables.notes import column_letters, formulas_without_values, merged_cells_filled
from firviz.tables.patterns import FORMULA_ERRORS, GAP_WORDS
from firviz.tables.places import Places
from firviz.tables.raw import RawColumn, Stored, spread_indices
from firviz.tables.table import Column

_ATTRIBUTE = re.compile(rb'(?:\w+:)?([\w-]+)="([^"]*)"')
_FORMULA = re.compile(
    rb'<c r="(?P<cell>(?P<letters>[A-Z]+)(?P<line>\d+))"[^<>]*><f(?P<kind>[^<>]*?)'
    rb"(?:/>|>(?P<text>[^<]*)</f>)(?:<v>(?P<result>[^<]*)</v>)?"
)
_SHARED = re.compile(rb' si="(\d+)"')
_ODS_ROW = re.compile(rb"<table:table-row\b([^<>]*?)(?:/>|>(.*?)</table:table-row>)", re.DOTALL)
_ODS_CELL = re.compile(
    rb"<table:(?:covered-)?table-cell\b([^<>]*)>(?:<office:annotation\b.*?</office:annotation>)?"
    rb"(?:<text:p>(0\d+)</text:p>|(<text:p\b[^<]*))?",
    re.DOTALL,
)
_ODS_SIGNS = re.compile(rb'rows-spanned="(?!1")|<text:p>0\d+</text:p>|table:formula=|"percentage"')
_ERROR = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]*)<'
)
# In an xls file: the record that opens a sheet; and the row, column and code of a formula that
# failed, or of an error that was pasted as a value.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ERROR = re.compile(
    rb"\x06\x00..(...\x00)..\x02\x00(.)\x00{3}\xff\xff|\x05\x02\x08\x00(...\x00)..(.)\x01",
    re.DOTALL,
)
_XLS_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')  # in a number format, where % does not scale
_ASKED_CELLS = 15
_MEANT_GAPS = GAP_WORDS - {*FORMULA_ERRORS}  # such as #N/A

Errors = Mapping[int, Mapping[int, str]]  # such as #DIV/0!, by column and row
Percents = Mapping[int, set[int]]  # by column, the rows that are shown as percentages


@dataclass
class Details:
    """What a sheet shows beyond its cells' values. Rows and columns count from 1."""

    merged: list[tuple[int, int, int]] = field(default_factory=list)  # top, bottom and column
    padded: dict[int, dict[int, int]] = field(default_factory=dict)  # digits, by row and column
    empty_formulas: list[str] = field(default_factory=list)  # their cells
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # as `Errors`
    percents: dict[int, set[int]] = field(default_factory=dict)  # as `Percents`
    formulas: list[Written] = field(default_factory=list)

    def add_error(self, row: int, column: int, text: str) -> None:
        if text.lower() not in _MEANT_GAPS:
            self.errors.setdefault(column, {})[row] = text

    def applied_to(
        self, rows: Iterator[tuple[int, list]], first_column: int, notes: list[Note]
    ) -> Iterator[list]:
        """Yield the rows with their leading zeros and merged cells filled in, and add notes."""
        waiting, filled = sorted(self.merged, reverse=True), []
        running: dict[int, tuple[int, object]] = {}
        for number, row in rows:
            for column, digits in self.padded.get(number, {}).items():
                at = column - first_column
                if 0 <= at < len(row) and type(row[at]) in (int, float) and row[at] % 1 == 0:
                    row[at] = f"{int(row[at]):0{digits}}"
            while waiting and waiting[-1][0] <= number:
                top, bottom, column = waiting.pop()
                if (
                    top == number
                    and 0 <= (at := column - first_column) < len(row)
                    and row[at] != ""
                ):
                    running[at] = bottom, row[at]
            if running and any(cell != "" for cell in row):
                running = {at: merge for at, merge in running.items() if merge[0] >= number}
                for at, (bottom, value) in running.items():
                    # Only beside numbers: a merged title or name is no label of rows.
                    if row[at] == "" and float in map(type, row):
                        row[at] = value
                        filled.append(
                            (bottom, at, f"{column_letters(at + first_column)}{number - 1}")
                        )
            yield row
        if filled:
            notes.append(merged_cells_filled(len({each[:2] for each in filled}), filled[0][2]))
        if self.empty_formulas:
            notes.append(formulas_without_values(len(self.empty_formulas), self.empty_formulas[0]))


def with_errors(raw: RawColumn, errors: Errors) -> RawColumn:
    """Fill the blanks of a sheet's column that are errors.

    That is done once the table is found, since formulas that run on below it make no rows.
    """
    if not raw.origin or not (own := errors.get(raw.origin.across)):
        return raw
    cells = raw.cells.combine_chunks()
    is_error = np.isin(raw.origin.lines, list(own)) & np.asarray(pc.equal(cells, ""))
    texts = pa.array([own[line] for line in raw.origin.lines[is_error].tolist()], pa.string())
    return replace(raw, cells=pa.chunked_array([pc.replace_with_mask(cells, is_error, texts)]))


def with_percent(column: Column, place: int, places: Places, percents: Percents) -> Column:
    """Mark a table's column if its sheet shows most of its numbers as percentages."""
    if column.values is None or (column.stored is None and column.cells.type == pa.string()):
        return column
    filled = np.flatnonzero(~np.isnan(column.values))
    votes = [
        (column.stored is None or column.stored[row] == Stored.NUMBER)
        and any(spot.line in percents.get(spot.column, ()) for spot in places.of_cell(row, place))
        for row in filled[spread_indices(len(filled), _ASKED_CELLS)].tolist()
    ]
    return replace(column, is_percent=2 * sum(votes) > len(votes))


def find_details(
    content: bytes, file_format: str, sheet: str, names: Sequence[str], progress: Progress
) -> Details:
    """Read a sheet's details from its file. A workbook that is too odd for this has none."""
    if file_format == "xls" and len(parts := content.split(_XLS_SHEET)[1:]) == len(names):
        return _of_xls(parts[names.index(sheet)])
    if file_format in ("xlsx", "ods"):
        with (
            suppress(*DAMAGE, KeyError, StopIteration),
            zipfile.ZipFile(io.BytesIO(content)) as book,
        ):
            return (_of_xlsx if file_format == "xlsx" else _of_ods)(book, sheet, progress)
    return Details()


def _attributes(tag: bytes) -> dict[str, str]:
    return {name.decode(): unescape(value.decode()) for name, value in _ATTRIBUTE.findall(tag)}


def _elements(xml: bytes, name: bytes) -> list[dict[str, str]]:
    return [_attributes(tag) for tag in re.findall(rb"<(?:\w+:)?%b\s[^<>]*>" % name, xml)]


def _of_xlsx(book: zipfile.ZipFile, sheet: str, progress: Progress) -> Details:
    sheets = _elements(book.read("xl/workbook.xml"), b"sheet")
    link = next(each["id"] for each in sheets if each["name"] == sheet)
    links = _elements(book.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    part = next(each["Target"] for each in links if each["Id"] == link).lstrip("./").lower()
    codes = _format_codes(book.read("xl/styles.xml")) if "xl/styles.xml" in book.namelist() else {}
    digits = {style: len(code) for style, code in codes.items() if re.fullmatch("0{2,30}", code)}
    styles = [*digits, *(style for style, code in codes.items() if "%" in _LITERAL.sub("", code))]
    styled_cell = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^<>]*? s="(%b)"' % b"|".join(styles))

    details, formulas, has_results = Details(), [], False
    shared: dict[bytes, tuple[int, int, bytes]] = {}
    for block in xml_blocks(book, part, b"row>", progress):
        for letters, row, style in styled_cell.findall(block) if styles else ():
            if style in digits:
                details.padded.setdefault(int(row), {})[_column_number(letters)] = digits[style]
            else:
                details.percents.setdefault(_column_number(letters), set()).add(int(row))
        for letters, row, text in _ERROR.findall(block) if b't="e"' in block else ():
            details.add_error(int(row), _column_number(letters), text.decode(errors="replace"))
        for cell in _FORMULA.finditer(block) if b"<f" in block else ():
            has_results = has_results or cell["result"] not in (None, b"", b"0")
            if not cell["result"] and b't="str"' not in cell[0]:
                details.empty_formulas.append(cell["cell"].decode())
            elif not has_results:
                formulas.append(cell["cell"].decode())
            spot = int(cell["line"]), _column_number(cell["letters"])
            written = *spot, cell["text"] or b""
            if key := _SHARED.search(cell["kind"]):  # the first that shares a formula holds it
                written = shared.setdefault(key[1], written)
            details.formulas.append((*spot, *written))
    # A program that cannot calculate stores 0 for every formula, and asks that they be worked out.
    if not has_results and b'fullCalcOnLoad="1"' in book.read("xl/workbook.xml"):
        details.empty_formulas += formulas
    return details


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _of_xls(records: bytes) -> Details:
    details = Details()
    for found in _XLS_ERROR.finditer(records):
        row, column = struct.unpack("<HH", found[1] or found[3])
        details.add_error(row + 1, column + 1, _XLS_CODES.get(ord(found[2] or found[4]), ""))
    return details


def _format_codes(styles: bytes) -> dict[bytes, str]:
    """Give each cell style's number format, such as 00000 or 0.0%."""
    own = {each["numFmtId"]: each["formatCode"] for each in _elements(styles, b"numFmt")}
    formats = _BUILT_IN_FORMATS | own
    of_cells = re.search(rb"cellXfs[ >].*?cellXfs>", styles, re.DOTALL)
    codes = [
        formats.get(each.get("numFmtId", ""), "")
        for each in _elements(of_cells[0] if of_cells else b"", b"xf")
    ]
    return {b"%d" % at: code for at, code in enumerate(codes)}


def _of_ods(book: zipfile.ZipFile, sheet: str, progress: Progress) -> Details:
    tables = re.split(rb"<table:table\s([^<>]*)>", book.read("content.xml"))[1:]
    named = zip(tables[::2], tables[1::2], strict=True)
    table = next(xml for tag, xml in named if _attributes(tag)["name"] == sheet)
    details, number = Details(), 1
    for row in _ODS_ROW.finditer(table) if _ODS_SIGNS.search(table) else ():
        progress(0)
        column = 1
        for tag, shown, text in (
            _ODS_CELL.findall(row[2]) if _ODS_SIGNS.search(row[2] or b"") else ()
        ):
            cell = _attributes(tag)
            if (height := int(cell.get("number-rows-spanned", 1))) > 1:
                details.merged.append((number, number + height - 1, column))
            if shown and cell.get("value-type") == "float":
                details.padded.setdefault(number, {})[column] = len(shown)
            if cell.get("value-type") == "error":
                details.add_error(number, column, text.partition(b">")[2].decode(errors="replace"))
            if "formula" in cell and "value-type" not in cell and not (shown or text):
                details.empty_formulas.append(f"{column_letters(column)}{number}")
            if formula := cell.get("formula"):
                details.formulas.append((number, column, number, column, formula.encode()))
            width = int(cell.get("number-columns-repeated", 1))
            for at in range(width) if cell.get("value-type") == "percentage" else ():
                details.percents.setdefault(column + at, set()).add(number)
            column += width
        number += int(_attributes(row[1]).get("number-rows-repeated", 1))
    return details
