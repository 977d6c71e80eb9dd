"""CSV that a spreadsheet opens as data, never as formulas."""

import codecs
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress
from firviz.atomic import atomic_path
from firviz.export.fields import Field, Sheet
from firviz.model.analysis import Rows
from firviz.tables import SEPARATORS, Dialect, Stored, as_text

_TEXT, _CELLS_AT_ONCE = pa.string(), 100_000
_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
# A sign, digits and the marks round them, and perhaps a unit: nothing for a spreadsheet to run.
# A unit follows a digit and holds no bracket, so it can be neither a function nor a reference.
_DIGITS = r"[\d.,'’%‰\p{Sc}\p{Zs}]*"
_UNIT = r"\d\p{Zs}*[\pL°][\pL°²³·./]*\d?"
_SIGNED_NUMBER = (
    rf"^ *([+\-]{_DIGITS}(\d[eE][+\-]?\d+)?|[+\-]{_DIGITS}(\d[eE][+\-]?\d*)?{_UNIT}|-+) *$"
)


@dataclass(frozen=True)
class CsvStyle:
    separator: str = ","
    decimal: str = "."

    @classmethod
    def like(cls, dialect: Dialect, pasted: bool = False) -> "CsvStyle":
        """Pasted cells and workbooks have a decimal mark, but no separator of their own."""
        comma = dialect.decimal == "comma"
        if pasted or dialect.separator is None or dialect.separator == "space":
            return cls(";", ",") if comma else cls()
        return cls(SEPARATORS[dialect.separator], "," if comma else ".")


def write_csv(sheet: Sheet, style: CsvStyle, path: Path, progress: Progress) -> None:
    ascii_only = True
    with path.open("wb") as file:
        for block in csv_blocks(sheet, style, progress):
            ascii_only = ascii_only and block.isascii()
            file.write(block)
    if ascii_only:
        return
    # Excel needs a byte-order mark to show accents. Some programs trip on one, so it is
    # added only where there are accents.
    with atomic_path(path) as marked, marked.open("wb") as target, path.open("rb") as source:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)


def csv_blocks(sheet: Sheet, style: CsvStyle, progress: Progress) -> Iterator[bytes]:
    """UTF-8. The input's cells are written as they were typed."""
    titles = pa.array([field.title for field in sheet.fields], pa.string())
    yield (style.separator.join(_quoted(_inert(titles), style).to_pylist()) + "\n").encode()
    for rows in filter(len, sheet.blocks(progress)):
        # A pattern takes a millisecond to set up, so short columns go through it end to end.
        size = max(1, _CELLS_AT_ONCE // len(rows))
        runs = [sheet.fields[at : at + size] for at in range(0, len(sheet.fields), size)]
        taken = ([(field, field.take(rows)) for field in run] for run in runs)
        spell = partial(_spelled, rows=rows, style=style)
        cells = list(threaded_map(spell, taken, len(rows) * len(sheet.fields) > _CELLS_AT_ONCE))
        lines = pc.binary_join_element_wise(*cells, style.separator)
        # A blank line would be no row at all.
        yield "".join((line or '""') + "\n" for line in lines.to_pylist()).encode()


def _spelled(taken: Sequence[tuple[Field, pa.Array]], rows: Rows, style: CsvStyle) -> pa.Array:
    """These fields' share of each line."""
    parts, (is_typed, is_number) = [], np.zeros((2, len(taken), len(rows)), dtype=bool)
    for j, (field, cells) in enumerate(taken):
        parts.append(cells if (kind := cells.type) == _TEXT else as_text(cells))
        if field.source and field.source.stored is not None:
            is_number[j] = field.source.stored[rows] == Stored.NUMBER
        if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
            is_typed[j] = is_number[j] = True
        elif pa.types.is_temporal(kind):
            is_typed[j], is_number[j] = True, False
    texts = pa.concat_arrays(parts)
    if not is_typed.all():
        texts = pc.if_else(is_typed.ravel(), texts, _inert(texts))
    if style.decimal != "." and is_number.any():
        texts = pc.if_else(
            is_number.ravel(), pc.replace_substring(texts, ".", style.decimal), texts
        )
    by_row = _quoted(texts.fill_null(""), style).take(
        np.arange(len(texts)).reshape(len(taken), -1).T.ravel()
    )
    starts = pa.array(np.arange(0, len(texts) + 1, len(taken)), pa.int32())
    return pc.binary_join(pa.ListArray.from_arrays(starts, by_row), style.separator)


def would_run(texts: pa.Array) -> pa.Array:
    """Mark the texts that a spreadsheet would take for formulas."""
    return pc.and_not(
        pc.match_substring_regex(texts, _FORMULA_START),
        pc.match_substring_regex(texts, _SIGNED_NUMBER),
    )


def _inert(texts: pa.Array) -> pa.Array:
    """Put an apostrophe before whatever a spreadsheet would run."""
    if not pc.any(risky := would_run(texts)).as_py():
        return texts
    return pc.if_else(risky, pc.binary_join_element_wise("'", texts, ""), texts)


def _quoted(texts: pa.Array, style: CsvStyle) -> pa.Array:
    # A semicolon or tab is quoted in any style: a spreadsheet may split there by its locale.
    special = pc.match_substring_regex(texts, f'["\r\n;\t{style.separator}]')
    if not pc.any(special).as_py():
        return texts
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(special, quoted, texts)
