"""CSV that a spreadsheet opens as data, never as formulas."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from fir_core._internal import Progress
from firviz.export.sheets import Sheet
from firviz.tables import SEPARATORS, Dialect

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
# Signs, digits and the marks round a number; there is nothing here for a spreadsheet to run.
_SIGNED_NUMBER = r"^ *[+\-][\d.,'’%\p{Sc}\p{Zs}]*([eE][+\-]?\d+)? *$"


@dataclass(frozen=True)
class CsvStyle:
    separator: str = ","
    decimal: str = "."

    @classmethod
    def like(cls, dialect: Dialect) -> "CsvStyle":
        comma = dialect.decimal == "comma"
        if dialect.separator is None or dialect.separator == "space":
            return cls(";", ",") if comma else cls()
        return cls(SEPARATORS[dialect.separator], "," if comma else ".")


def csv_blocks(sheet: Sheet, style: CsvStyle, progress: Progress) -> Iterator[bytes]:
    """UTF-8. The input's cells are written as they were typed."""
    titles = pa.array([field.title for field in sheet.fields], pa.string())
    yield (style.separator.join(_quoted(_inert(titles), style).to_pylist()) + "\n").encode()
    for rows in sheet.blocks(progress):
        if len(rows):
            cells = [_spelled(field.take(rows), style) for field in sheet.fields]
            lines = pc.binary_join_element_wise(*cells, style.separator)
            yield ("\n".join(lines.to_pylist()) + "\n").encode()


def as_text(cells: pa.Array) -> pa.Array:
    try:
        return cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array([None if cell is None else str(cell) for cell in cells.to_pylist()], "str")


def _spelled(cells: pa.Array, style: CsvStyle) -> pa.Array:
    if pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type):
        texts = pc.replace_substring(as_text(cells), ".", style.decimal)
    elif pa.types.is_timestamp(cells.type):
        texts = pc.replace_substring_regex(as_text(cells), r"\.0+(Z|[+-]\d+)?$", r"\1")
    else:
        texts = _inert(as_text(cells))
    return _quoted(texts.fill_null(""), style)


def _inert(texts: pa.Array) -> pa.Array:
    """An apostrophe before whatever a spreadsheet would run."""
    risky = pc.and_not(
        pc.match_substring_regex(texts, _FORMULA_START),
        pc.match_substring_regex(texts, _SIGNED_NUMBER),
    )
    if not pc.any(risky).as_py():
        return texts
    return pc.if_else(risky, pc.binary_join_element_wise("'", texts, ""), texts)


def _quoted(texts: pa.Array, style: CsvStyle) -> pa.Array:
    # A semicolon or tab is quoted in any style: a spreadsheet may split there by its locale.
    special = pc.match_substring_regex(texts, f'["\r\n;\t{style.separator}]')
    if not pc.any(special).as_py():
        return texts
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(special, quoted, texts)
