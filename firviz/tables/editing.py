"""Make a table from another, with some cells changed or with only some rows."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from fir_core.progress import silent
from firviz.settings import ReadOptions
from firviz.tables.columns import reasons
from firviz.tables.columns.building import columns_from
from firviz.tables.columns.labels import find_label
from firviz.tables.formats.detection import WORKBOOKS
from firviz.tables.kinds.counts import implied_names
from firviz.tables.notes import cells_not_numbers, codes_as_gaps, labels_shown
from firviz.tables.places import HEADER
from firviz.tables.raw import Holds, RawColumn, Stored
from firviz.tables.row_formulas import results_after
from firviz.tables.spelling import Spelling
from firviz.tables.table import Column, Dialect, Table, number_columns
from firviz.tables.text import as_text
from firviz.tables.values.codes import code_notes
from firviz.tables.values.durations import as_seconds
from firviz.tables.values.parsing import ParsedTable, is_partly_text, parse_values, stored_numbers
from firviz.tables.values.stored import with_stored_type

Value = float | str | None  # None is a blank

_UNSUITED = (pa.ArrowException, OverflowError, ValueError)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(?:\.\d+)?)?")
_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def with_cells(table: Table, cells: Mapping[tuple[int, str], Value]) -> Table:
    """Copy a table with new values in `cells`, which are keyed by row (from 0) and column.

    The formulas that read them follow. Each column keeps its use. Cells that the table has no
    place for are ignored.
    """
    names = implied_names(table, cells)
    cells = {**cells, **results_after(table, cells)}
    cells = {**cells, **{(row, str(table.label)): name for row, name in names.items()}}
    by_column: dict[str, dict[int, Value]] = defaultdict(dict)
    for (row, name), value in cells.items():
        by_column[name][row] = value
    old = {c.name: c for c in map(table.column, filter(table.has, by_column))}
    if not old:
        return table
    new = {name: _changed(column, by_column[name], table.dialect) for name, column in old.items()}
    for counted in _described([*new.values()]):
        levels = counted.levels if old[counted.name].reason or table.traits.is_plain else None
        new[counted.name] = replace(new[counted.name], missing=counted.missing, levels=levels)
    columns = tuple(new.get(column.name, column) for column in table.columns)
    notes = tuple(_notes(table, new))
    return replace(table, columns=columns, notes=notes, unturned=_unturned_with(table, cells))


def _unturned_with(table: Table, cells: Mapping[tuple[int, str], Value]) -> Table | None:
    """Make the same changes to the counts as their file has them, with a column for each sample."""
    if not (unturned := table.unturned) or not table.places:
        return unturned
    own = [name for name in table.names if name not in table.added]
    turned, headers = {}, {}
    for (row, name), value in cells.items():
        for gene, at in table.places.steps[-1].cells(row, own.index(name)) if name in own else ():
            if gene == HEADER:
                headers[unturned.names[at]] = str(value or "")
            else:
                turned[gene, unturned.names[at]] = value
    unturned = with_cells(unturned, turned)
    columns = (replace(c, header=headers.get(c.name, c.header)) for c in unturned.columns)
    return replace(unturned, columns=tuple(columns))


def with_uses_decided(table: Table, changed: Collection[str]) -> Table:
    """Decide what the columns are after some were changed, as a fresh reading would.

    One slip can make a counter look like a measurement, or a column of numbers like text.
    """
    if not table.traits.is_plain or table.dialect.format == "array":
        return table
    own = [column for column in table.columns if column.name not in table.added]
    declared = (note.facts["columns"] for note in table.notes if note.kind is labels_shown)
    reread = set(changed).difference(*declared)  # a label such as "2 years" stays a label
    own = [_as_numbers(c, table.dialect) if c.name in reread else c for c in own]
    if not any(column.values is not None for column in own if column.name in changed):
        asked = [column for column in own if column.name in changed]
    else:  # one column of numbers is judged beside the others, and by whether it comes first
        asked = [c for c in own if c.values is not None or c.name in changed or c is own[0]]
    new = {column.name: column for column in _described(asked)} if asked else {}
    if all(column.reason == table.column(name).reason for name, column in new.items()):
        return table
    label = find_label(own := [new.get(c.name, c) for c in own], [*map(_is_index, own)])
    return replace(table, columns=tuple(new.get(c.name, c) for c in table.columns), label=label)


def takes_text(column: Column, dialect: Dialect) -> bool:
    """Whether a cell of this column can hold any text, as in a text file or a sheet."""
    return pa.types.is_string(column.cells.type) or dialect.format in WORKBOOKS


def numbers_of_rows(table: Table, names: Sequence[str], rows: np.ndarray) -> Table:
    by_column = np.array([table.numbers(name)[rows] for name in names])
    return Table(tuple(number_columns(names, by_column)), table.dialect)


def _changed(column: Column, changes: dict[int, Value], dialect: Dialect) -> Column:
    if column.values is not None and not takes_text(column, dialect):
        changes = {row: value for row, value in changes.items() if _suits_numbers(value)}
    spelling, rows = Spelling.of(column, dialect), sorted(changes)
    new, stored = [changes[row] for row in rows], column.stored
    # A stored number is held with a point, however the file's text spells its numbers.
    is_written = stored is None and pa.types.is_string(column.cells.type)
    cells, fresh = _in_one_type(column.cells, new, spelling.write if is_written else _plainly)
    if cells.type != column.cells.type and cells.type == pa.string() and column.values is not None:
        stored = np.where(np.isnan(column.values), Stored.TEXT, Stored.NUMBER).astype(np.int8)
    if stored is not None:
        has_dates = np.isin(stored := stored.copy(), (Stored.DATE, Stored.DATETIME)).any()
        stored[rows] = [_stored_as(value, bool(has_dates)) for value in new]
    pieces, start = [], 0
    for i, row in enumerate(rows):
        pieces += [*cells[start:row].chunks, fresh[i : i + 1]]
        start = row + 1
    cells = pa.chunked_array([*pieces, *cells[start:].chunks], cells.type)
    if stored is not None:  # with its last stray text mended, a column is of one type again
        raw = with_stored_type(RawColumn(column.header, cells.fill_null(""), stored))
        cells, stored = raw.cells, raw.stored
    changed = replace(column, cells=cells, stored=stored, original=None)
    return changed if column.values is None else _with_numbers(changed, rows, new, spelling)


def _with_numbers(column: Column, rows: list[int], new: list[Value], spelling: Spelling) -> Column:
    assert column.values is not None
    values, texts = column.values.copy(), [value if isinstance(value, str) else "" for value in new]
    read = spelling.parse(texts)
    if pa.types.is_string(column.cells.type):
        values[rows] = [v if isinstance(v, float) else read.values[i] for i, v in enumerate(new)]
    else:
        values[rows] = stored_numbers(column.cells.take(np.array(rows, dtype=np.intp)))
    words = np.array(rows, dtype=np.intp)[read.words]
    if column.unreadable is not None:
        words = np.union1d(words, np.setdiff1d(column.unreadable, rows))
    coded = {code: np.setdiff1d(own, rows) for code, own in column.coded.items()}
    return replace(
        column,
        values=values,
        unreadable=words if len(words) else None,
        coded={code: own for code, own in coded.items() if len(own)},
    )


def _suits_numbers(value: Value) -> bool:
    """An identifier such as 007 is a number that keeps its own spelling."""
    return not isinstance(value, str) or (value.isascii() and value.isdecimal())


def _stored_as(value: Value, has_dates: bool) -> Stored:
    if has_dates and isinstance(value, str) and (date := _ISO_DATE.fullmatch(value)):
        return Stored.DATETIME if date[1] else Stored.DATE
    return Stored.NUMBER if isinstance(value, float) else Stored.TEXT


def _plainly(value: float) -> str:
    return repr(value).removesuffix(".0")


def _in_one_type(
    cells: pa.ChunkedArray, values: list[Value], write: Callable[[float], str]
) -> tuple[pa.ChunkedArray, pa.Array]:
    """Give old and new cells one type: the column's own if possible, else float, else text."""
    texts = pa.array([write(v) if isinstance(v, float) else v for v in values], pa.string())
    kind = cells.type
    if pa.types.is_string(kind):
        return cells, texts if cells.null_count else texts.fill_null("")
    with suppress(*_UNSUITED):
        if pa.types.is_time(kind) or pa.types.is_duration(kind):
            clocks = as_seconds(texts.fill_null(""))
            seconds = [
                at if isinstance(v, str) else v for v, at in zip(values, clocks, strict=True)
            ]
            return cells, pa.array([s and round(s * _TICKS[kind.unit]) for s in seconds], kind)
    is_padded = any(isinstance(v, str) and re.fullmatch(r"0\d+", v) for v in values)
    for wider in () if is_padded else (kind, pa.float64()):
        with suppress(*_UNSUITED):
            fresh = texts.cast(wider)
            return cells.cast(wider), fresh
    return pa.chunked_array([as_text(chunk) for chunk in cells.chunks]), texts


def _is_index(column: Column) -> bool:
    return column.reason == reasons.INDEX or (column.is_name and column.reason not in reasons.NAMES)


def _raw(column: Column) -> RawColumn:
    holds = Holds.DATE if column.reason == reasons.DATE else None
    cells, is_index = column.cells, _is_index(column)
    return RawColumn(column.header, cells, column.stored, column.original, holds, is_index)


def _described(columns: Sequence[Column]) -> list[Column]:
    """Count these columns' gaps and levels again, and decide on their use."""
    raws = {column.name: _raw(column) for column in columns}
    unreadable = {c.name: c.unreadable for c in columns if c.unreadable is not None}
    parsed = ParsedTable(
        values={c.name: c.values for c in columns if c.values is not None},
        partly_text=[name for name, rows in unreadable.items() if is_partly_text(raws[name], rows)],
        unreadable=unreadable,
        coded={column.name: dict(column.coded) for column in columns},
        decimal=None,
        notes=[],
    )
    labels = {column.name: column.na_label for column in columns}
    pairs = zip(columns_from(raws, parsed, labels, silent), columns, strict=True)
    return [replace(new, is_percent=True) if old.is_percent else new for new, old in pairs]


def _as_numbers(column: Column, dialect: Dialect) -> Column:
    """Read a column of text as numbers, if enough of its cells have become some."""
    if column.values is not None:
        return column
    options, name = ReadOptions(decimal=dialect.decimal), column.name
    parsed = parse_values({name: _raw(column)}, options, dialect.separator, silent)
    return replace(column, values=parsed.values.get(name), unreadable=parsed.unreadable.get(name))


def _notes(table: Table, changed: Mapping[str, Column]) -> Iterator[Note]:
    """Leave the cells that were corrected out of the notes on words and codes among numbers."""
    for note in table.notes:
        if note.kind is codes_as_gaps:
            columns = (changed.get(column.name, column) for column in table.columns)
            yield from code_notes({column.name: column.coded for column in columns if column.coded})
        elif note.kind is cells_not_numbers and not note.facts["are_detection_limits"]:
            column = changed.get(note.facts["column"])
            if column is None:
                yield note
            elif (rows := column.unreadable) is not None:
                first, where = column.cells[rows[0]].as_py(), f"in row {rows[0] + 1}"
                is_same = first == note.facts["first"] and len(rows) == note.facts["count"]
                yield note if is_same else note.changed(count=len(rows), first=first, where=where)
        else:
            yield note
