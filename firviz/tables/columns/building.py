"""From each column's cells to a `Column`: its name, its gaps, and whether it is used."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from fir_core.progress import Progress, part
from firviz.settings import ReadOptions
from firviz.tables.columns import set_aside
from firviz.tables.columns.labels import unique_names
from firviz.tables.patterns import GAPS_AMONG_WORDS, is_date, is_gap
from firviz.tables.progress import counting
from firviz.tables.raw import Holds, RawColumn
from firviz.tables.table import Column
from firviz.tables.values.parsing import parse_values
from firviz.tables.values.stored import with_stored_type


def build_columns(
    raws: Sequence[RawColumn], options: ReadOptions, separator: str | None, progress: Progress
) -> tuple[list[Column], str | None, list[Note]]:
    """The columns, the decimal mark if any numbers were read from text, and notes."""
    typed = map(with_stored_type, counting(raws, part(progress, 0, 0.1)))
    by_name = dict(zip(unique_names([raw.header for raw in raws]), typed, strict=True))
    parsed = parse_values(by_name, options, separator, part(progress, 0.1, 0.7))
    candidates = {
        name: set_aside.NumericColumn(raw.header, raw.cells, values)
        for name, values in parsed.values.items()
        if not (raw := by_name[name]).is_index
    }
    found = set_aside.find_reasons(list(candidates.values()), part(progress, 0.7, 0.9))
    reasons = dict(zip(candidates, found, strict=True))
    reasons |= dict.fromkeys(parsed.partly_text, set_aside.PARTLY_TEXT)
    columns = [
        _column(
            name,
            raw,
            parsed.values.get(name),
            reasons.get(name, set_aside.INDEX),
            parsed.unreadable.get(name),
        )
        for name, raw in counting(by_name.items(), part(progress, 0.9, 1))
    ]
    return columns, parsed.decimal, parsed.notes


def _column(
    name: str,
    raw: RawColumn,
    values: np.ndarray | None,
    reason: str | None,
    unreadable: np.ndarray | None,
) -> Column:
    if values is None:
        filled, distinct, reason = _describe_other(raw)
    else:
        present = set_aside.present_in(values)
        filled, distinct = len(present), set_aside.count_levels(present)
    missing = len(raw.cells) - filled
    levels = distinct if 2 <= distinct <= set_aside.MOST_LEVELS else None
    return Column(
        *(name, raw.header, raw.cells, values, missing, reason, levels, raw.stored, raw.original),
        unreadable=unreadable,
        is_name=raw.is_index or reason in set_aside.NAMES,
    )


def _describe_other(raw: RawColumn) -> tuple[int, int, str]:
    """Of a column with no numbers: how many cells are filled, how many differ, and its kind."""
    present = raw.cells.drop_null()
    is_temporal = raw.holds is Holds.DATE or pa.types.is_temporal(present.type)
    reason = set_aside.DATE if is_temporal else set_aside.TEXT
    if pa.types.is_string(present.type):
        gaps = pa.array(GAPS_AMONG_WORDS)
        present = present.filter(
            pc.invert(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(present)), gaps))
        )
        sample = [cell for cell in present[:30].to_pylist() if not is_gap(cell)]
        if 2 * sum(map(is_date, sample)) > len(sample):
            reason = set_aside.DATE
    distinct = pc.count_distinct(present[:200]).as_py()
    if distinct <= set_aside.MOST_LEVELS:
        distinct = pc.count_distinct(present).as_py()
    return len(present), distinct, reason if len(present) else set_aside.EMPTY
