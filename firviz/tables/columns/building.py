"""Turn each column's cells into a `Column`, with its name, its gaps and whether it is used."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from fir_core.progress import Progress, part
from firviz.settings import ReadOptions
from firviz.tables.columns import reasons, set_aside
from firviz.tables.columns.labels import unique_names
from firviz.tables.columns.na_label import na_labels
from firviz.tables.columns.reasons import MOST_LEVELS, Use, few_levels
from firviz.tables.patterns import GAPS_AMONG_WORDS, are_among, is_date, is_gap
from firviz.tables.progress import counting
from firviz.tables.raw import Holds, RawColumn
from firviz.tables.table import Column
from firviz.tables.values.parsing import ParsedTable, parse_values
from firviz.tables.values.stored import with_stored_type


def build_columns(
    raws: Sequence[RawColumn], options: ReadOptions, separator: str | None, progress: Progress
) -> tuple[list[Column], str | None, list[Note]]:
    """Build the columns. Also return the decimal mark, if text held numbers, and the notes."""
    typed = map(with_stored_type, counting(raws, part(progress, 0, 0.1)))
    by_name = dict(zip(unique_names([raw.header for raw in raws]), typed, strict=True))
    parsed = parse_values(by_name, options, separator, part(progress, 0.1, 0.7))
    labels = na_labels(by_name, parsed.values)
    return (
        columns_from(by_name, parsed, labels, part(progress, 0.7, 1)),
        parsed.decimal,
        parsed.notes,
    )


def columns_from(
    by_name: Mapping[str, RawColumn],
    parsed: ParsedTable,
    labels: Mapping[str, str | None],
    progress: Progress,
) -> list[Column]:
    """Count the gaps and levels of columns whose numbers are read, and decide on their use.

    `labels` holds each column's `na_label`.
    """
    all_facts = dict(
        zip(parsed.values, set_aside.column_facts([*parsed.values.values()]), strict=True)
    )
    first = next(iter(by_name))
    candidates = {
        name: set_aside.NumericColumn(raw.header, raw.cells, values, name == first)
        for name, values in parsed.values.items()
        if not (raw := by_name[name]).is_index
    }
    found = set_aside.decide_uses(
        [*candidates.values()], [all_facts[name] for name in candidates], part(progress, 0, 0.7)
    )
    uses = dict(zip(candidates, found, strict=True))
    uses |= dict.fromkeys(parsed.partly_text, Use(reasons.PARTLY_TEXT))

    def column(name: str, raw: RawColumn) -> Column:
        if name in all_facts:
            missing, distinct = all_facts[name][:2]
            reason, is_doubtful = uses.get(name) or Use(reasons.INDEX)
        else:
            filled, distinct, reason = _describe_other(raw, labels.get(name))
            missing, is_doubtful = len(raw.cells) - filled, False
        return Column(
            *(name, raw.header, raw.cells, parsed.values.get(name), missing, reason),
            levels=few_levels(distinct),
            stored=raw.stored,
            original=raw.original,
            unreadable=parsed.unreadable.get(name),
            is_name=raw.is_index or reason in reasons.NAMES,
            is_doubtful=is_doubtful,
            coded=parsed.coded.get(name, {}),
            na_label=labels.get(name),
        )

    return [column(*each) for each in counting(by_name.items(), part(progress, 0.7, 1))]


def with_na_label(column: Column, label: str | None) -> Column:
    """Read “NA” in a column of text as another table's column has it, and count again."""
    if label == column.na_label or column.values is not None:
        return column
    filled, distinct, reason = _describe_other(RawColumn(column.header, column.cells), label)
    missing, levels = len(column.cells) - filled, few_levels(distinct)
    return replace(column, na_label=label, missing=missing, levels=levels, reason=reason)


def _describe_other(raw: RawColumn, na_label: str | None) -> tuple[int, int, str]:
    """Count a non-numeric column's filled and distinct cells, and say why it is set aside."""
    present = raw.cells.drop_null()
    is_temporal = raw.holds is Holds.DATE or pa.types.is_temporal(present.type)
    reason = reasons.DATE if is_temporal else reasons.TEXT
    if pa.types.is_string(present.type):
        gaps = are_among(pc.utf8_trim_whitespace(present), GAPS_AMONG_WORDS, na_label)
        present = present.filter(pc.invert(gaps))
        sample = [cell for cell in present[:30].to_pylist() if not is_gap(cell)]
        if 2 * sum(map(is_date, sample)) > len(sample):
            reason = reasons.DATE
    distinct = pc.count_distinct(present[:200]).as_py()
    if distinct <= MOST_LEVELS:
        distinct = pc.count_distinct(present).as_py()
    return len(present), distinct, reason if len(present) else reasons.EMPTY
