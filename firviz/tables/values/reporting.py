"""Make the notes on cells that were not plain numbers."""

from collections.abc import Iterator, Mapping
from typing import get_args

from fir_core.notes import Note
from firviz.tables.notes import (
    Respelling,
    cells_not_numbers,
    more_cells_not_numbers,
    numbers_respelled,
    units_removed,
)
from firviz.tables.raw import RawColumn
from firviz.tables.values.number_format import NumberFormat
from firviz.tables.values.numbers import ParsedColumn

_MOST_COLUMN_NOTES = 5


def cell_notes(
    raws: Mapping[str, RawColumn],
    formats: Mapping[str, NumberFormat],
    read: Mapping[str, ParsedColumn],
) -> Iterator[Note]:
    def example(name: str, row: int) -> tuple[str, str]:
        return raws[name].cells[row].as_py(), raws[name].of_cell(int(row))

    if units := tuple(dict.fromkeys(own.unit for own in formats.values() if own.unit)):
        names = (name for unit in units for name, own in formats.items() if own.unit == unit)
        yield units_removed(tuple(names), units)

    for how in get_args(Respelling):
        if rows := {name: own.respelled[how] for name, own in read.items() if how in own.respelled}:
            name, (row, *_) = next((name, found[:1]) for name, found in rows.items())
            count, value = sum(map(len, rows.values())), read[name].values[row]
            yield numbers_respelled(how, tuple(rows), count, float(value), *example(name, row))

    words = [
        cells_not_numbers(name, len(found), are_limits, *example(name, found[0]))
        for name, numbers in read.items()
        for found, are_limits in ((numbers.words, False), (numbers.beyond_limit, True))
        if len(found)
    ]
    yield from words[:_MOST_COLUMN_NOTES]
    if rest := words[_MOST_COLUMN_NOTES:]:
        columns = tuple(dict.fromkeys(note.facts["column"] for note in rest))
        yield more_cells_not_numbers(columns, sum(note.facts["count"] for note in rest))
