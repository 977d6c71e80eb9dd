"""From each column's cells to a `Column`: its numbers, its gaps, and whether it is used."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables import reasons
from firviz.tables.cells import GAP_WORDS, is_date, is_gap
from firviz.tables.codes import find_codes
from firviz.tables.grid import RawColumn, Stored, sample_of
from firviz.tables.labels import unique_names
from firviz.tables.numbers import Numbers, finite_floats, read_numbers
from firviz.tables.options import ReadOptions
from firviz.tables.parallel import MANY_ROWS, threaded_map
from firviz.tables.spelling import Spelling, find_spelling, mark_in, table_decimal
from firviz.tables.table import Column
from firviz.tables.wording import named_columns, quoted
from firviz.wording import counted, listed

_SAMPLE = 200
_MOST_COLUMN_NOTES = 5


def read_columns(
    raws: Sequence[RawColumn], options: ReadOptions, separator: str | None
) -> tuple[list[Column], str | None, list[str]]:
    """The columns, the decimal mark if any numbers were read from text, and notes."""
    by_name = dict(zip(unique_names([raw.header for raw in raws]), map(_typed, raws), strict=True))
    spellings = {
        name: spelling
        for name, raw in by_name.items()
        if pa.types.is_string(raw.cells.type) and (spelling := _spelling_of(raw))
    }
    usual, proved = table_decimal(list(spellings.values()), separator)
    decimals = {name: options.decimal or own.decimal or usual for name, own in spellings.items()}
    all_numbers = threaded_map(
        lambda name: _numbers_of(by_name[name], spellings[name], decimals[name]),
        spellings,
        when=len(raws[0].cells) > MANY_ROWS,
    )
    read = {
        name: numbers
        for name, numbers in zip(spellings, all_numbers, strict=True)
        if _is_mostly_numbers(numbers)
    }
    spellings = {name: spellings[name] for name in read}
    notes = []
    if options.decimal is None:
        notes += _doubt_notes(spellings, usual, sure=proved or separator in ("comma", "space"))
    notes += _unit_notes(spellings) + _word_notes(read, by_name)

    values = {
        name: read[name].values if name in read else finite_floats(raw.cells)
        for name, raw in by_name.items()
        if name in read or raw.has_number_type
    }
    if not options.keep_codes:
        values |= _without_codes(values, notes)
    candidates = [
        reasons.Candidate(by_name[name].header, by_name[name].cells, values[name])
        for name in values
    ]
    why = dict(zip(values, reasons.find_reasons(candidates), strict=True))
    why |= {name: "partly text" for name in read if _is_partly_text(by_name[name], read[name])}
    columns = [
        _numeric_column(name, raw, values[name], why[name]) if name in values else _other(name, raw)
        for name, raw in by_name.items()
    ]
    return columns, (options.decimal or usual) if read else None, notes


def _typed(raw: RawColumn) -> RawColumn:
    """Give a column back its own type, if all its filled cells were stored with the same one."""
    if raw.stored is None:
        return raw
    filled = pc.binary_length(raw.cells).to_numpy() > 0
    kinds = frozenset(np.unique(raw.stored[filled]).tolist())
    cells = pc.if_else(filled, raw.cells, None)
    if kinds == {Stored.NUMBER}:
        whole = pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))).as_py()
        if whole and pc.max(pc.binary_length(cells)).as_py() > 18:
            return raw
        return RawColumn(raw.header, cells.cast(pa.int64() if whole else pa.float64()))
    for stored, kind in (
        ({Stored.BOOLEAN}, pa.bool_()),
        ({Stored.DATE}, pa.date32()),
        ({Stored.DATE, Stored.DATETIME}, pa.timestamp("us")),
    ):
        if kinds and kinds <= stored:
            return RawColumn(raw.header, cells.cast(kind))
    return raw


def _sample(cells: pa.ChunkedArray) -> list[str]:
    """Filled cells from all over a column."""
    sample = [cell for cell in sample_of(cells, _SAMPLE) if cell]
    if 4 * len(sample) < _SAMPLE < len(cells):
        return sample_of(cells.filter(pc.not_equal(cells, "")), _SAMPLE)
    return sample


def _spelling_of(raw: RawColumn) -> Spelling | None:
    if raw.stored is None or not (is_number := raw.stored == Stored.NUMBER).any():
        spelling = find_spelling(_sample(raw.cells))
        if spelling and not (spelling.decimal or spelling.doubtful) and len(raw.cells) > _SAMPLE:
            # The few cells with a comma may all lie outside the sample.
            rare = find_spelling(_sample(raw.cells.filter(pc.match_substring(raw.cells, ","))))
            if rare:
                return replace(spelling, decimal=rare.decimal, doubtful=rare.doubtful)
        return spelling
    # Numbers that were stored as such say nothing of how the typed ones are spelt.
    return find_spelling(_sample(pc.if_else(is_number, "0", raw.cells)))


def _numbers_of(raw: RawColumn, spelling: Spelling, decimal: str) -> Numbers:
    if raw.stored is None:
        return read_numbers(raw.cells, spelling, decimal)
    is_number = raw.stored == Stored.NUMBER
    typed = read_numbers(pc.if_else(is_number, "", raw.cells), spelling, decimal)
    stored = finite_floats(pc.if_else(is_number, raw.cells, None))
    return replace(typed, values=np.where(is_number, stored, typed.values))


def _is_mostly_numbers(numbers: Numbers) -> bool:
    count = int(np.count_nonzero(~np.isnan(numbers.values)))
    return count >= len(numbers.words) and count + len(numbers.beyond_limit) > 0


def _is_partly_text(raw: RawColumn, numbers: Numbers) -> bool:
    """Many different words among the numbers: names such as 500, Golf, 3008 and Clio."""
    many = 4 * len(numbers.words) > len(numbers.values)
    return many and pc.count_distinct(raw.cells.take(numbers.words)).as_py() > 5


def _without_codes(values: dict[str, np.ndarray], notes: list[str]) -> dict[str, np.ndarray]:
    if not (codes := find_codes(values)):
        return {}
    is_code = {name: np.isin(values[name], codes[name]) for name in codes}
    spelt = listed(sorted({f"{code:g}" for found in codes.values() for code in found}))
    count = sum(map(np.count_nonzero, is_code.values()))
    notes.append(
        f"Took {spelt} as a code for a missing value in {counted(count, 'cell')} of "
        f"{named_columns(list(codes))}; if these are real values, choose to keep the codes."
    )
    return {name: np.where(is_code[name], np.nan, values[name]) for name in codes}


def _levels(count: int) -> int | None:
    return count if 2 <= count <= reasons.MOST_LEVELS else None


def _numeric_column(name: str, raw: RawColumn, values: np.ndarray, reason: str | None) -> Column:
    present = reasons.present_in(values)
    levels = _levels(reasons.count_levels(present))
    return Column(name, raw.header, raw.cells, values, len(values) - len(present), reason, levels)


def _other(name: str, raw: RawColumn) -> Column:
    """A column that holds no numbers."""
    present = raw.cells.drop_null()
    reason = reasons.DATE if pa.types.is_temporal(present.type) else reasons.TEXT
    if pa.types.is_string(present.type):
        # "None" is a gap among numbers, but an answer among words.
        gaps = pa.array(GAP_WORDS - {"none", "nil"})
        present = present.filter(
            pc.invert(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(present)), gaps))
        )
        sample = [cell for cell in present[:30].to_pylist() if not is_gap(cell)]
        if 2 * sum(map(is_date, sample)) > len(sample):
            reason = reasons.DATE
    distinct = pc.count_distinct(present[:200]).as_py()
    if distinct <= reasons.MOST_LEVELS:
        distinct = pc.count_distinct(present).as_py()
    missing = len(raw.cells) - len(present)
    reason = reason if len(present) else reasons.EMPTY
    return Column(name, raw.header, raw.cells, None, missing, reason, _levels(distinct))


def _doubt_notes(spellings: dict[str, Spelling], decimal: str, sure: bool) -> list[str]:
    """Name the choice made for "1,234". "1.234" needs no remark in a table of decimal points."""
    notes = []
    for mark in ("comma", "point"):
        names = [
            name
            for name, own in spellings.items()
            if own.doubtful and mark_in(own.doubtful) == mark
        ]
        if names and not (mark == decimal == "point" and sure):
            role = "the decimal mark" if mark == decimal else "a thousands mark"
            notes.append(
                f"Numbers such as {spellings[names[0]].doubtful} in {named_columns(names)} can be "
                f"read in two ways: the {mark} was taken as {role}. Set the decimal mark to "
                "change that."
            )
    return notes


def _unit_notes(spellings: dict[str, Spelling]) -> list[str]:
    by_unit = defaultdict(list)
    for name, spelling in spellings.items():
        if spelling.unit:
            by_unit[quoted(spelling.unit)].append(name)
    if not by_unit:
        return []
    names = [name for group in by_unit.values() for name in group]
    return [f"Read the numbers in {named_columns(names)} as shown, less {listed(list(by_unit))}."]


def _word_notes(read: dict[str, Numbers], raws: dict[str, RawColumn]) -> list[str]:
    found = [
        (name, rows, what)
        for name, numbers in read.items()
        for rows, what in (
            (numbers.words, "text in place of a number"),
            (numbers.beyond_limit, "a detection limit in place of a number"),
        )
        if len(rows)
    ]
    notes = [
        f"Column {quoted(name)} has {counted(len(rows), 'cell')} with {what}, taken as missing; "
        f"the first is {quoted(raws[name].cells[rows[0]].as_py())} in row {rows[0] + 1}."
        for name, rows, what in found[:_MOST_COLUMN_NOTES]
    ]
    if rest := found[_MOST_COLUMN_NOTES:]:
        count = sum(len(rows) for _, rows, _ in rest)
        names = list(dict.fromkeys(name for name, _, _ in rest))
        notes.append(f"Likewise for {counted(count, 'cell')} in {named_columns(names)}.")
    return notes
