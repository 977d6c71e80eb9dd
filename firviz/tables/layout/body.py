"""Which lines of a grid are the table, and what is each of the others?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.notes import Note
from firviz.errors import NoRowsError, UserError
from firviz.settings import ReadOptions
from firviz.tables.layout.footer import NumberReader, count_samples, find_footer, label_of
from firviz.tables.layout.header import HeaderRows, find_header, header_at, joined_names
from firviz.tables.layout.interruptions import without_interruptions
from firviz.tables.layout.profile import Row, RowProfile, is_blank, profile_of
from firviz.tables.layout.ragged import fit_header_to_lines
from firviz.tables.layout.sections import own_table
from firviz.tables.notes import HeaderOfNumbers, HeadersJoined, LinesSkipped, NoHeader
from firviz.tables.raw import CellGrid, RawColumn, all_blank

_EDGE_CELLS = 100_000  # how many cells are searched at the top for the header
_TAIL_ROWS = 40


@dataclass(frozen=True)
class Layout:
    columns: list[RawColumn]
    header_row: int  # its line in the file; 0 if there is none
    notes: list[Note]


def find_layout(grid: CellGrid, options: ReadOptions, numbers_in: NumberReader) -> Layout:
    """From the outside in: other tables, the header, the footer, and what interrupts the rows."""
    notes: list[Note] = []
    grid, profile, pinned = _own_lines(_without_blank_rows_at_ends(grid), options, notes)
    top = grid.rows(0, max(30, min(500, _EDGE_CELLS // len(grid.columns))), profile.width)
    header = _header_of(top, profile, pinned, options)
    notes += _header_notes(grid, top, header, options)

    body = grid.keep_rows(slice(header.start, None))
    body = _without_footer(body, profile, options, numbers_in, notes)
    above = grid.rows(0, header.start)
    names = [""] * len(grid.columns) if header.names is None else above[header.names]
    # Joined files repeat all that stands over their rows, units and all.
    repeatable = (
        [names] if options.first_rules else [row for row in above[-5:] if profile.spans_table(row)]
    )
    body = without_interruptions(body, repeatable, profile, notes)
    if not body.height:
        raise NoRowsError("The table has a header but no rows under it; check the header row.")

    if header.groups is not None:
        names = joined_names(above[header.groups], names)
    if grid.widths is not None:
        header_cells = 0 if header.names is None else int(grid.widths[header.names])
        names = fit_header_to_lines(names, header_cells, body, options.first_rules, notes)
    columns = [
        body.raw_column(place, names[place])
        for place, column in enumerate(body.columns)
        if names[place] or not all_blank(column)
    ]
    return Layout(columns, 0 if header.names is None else int(grid.lines[header.names]), notes)


def _own_lines(
    grid: CellGrid, options: ReadOptions, notes: list[Note]
) -> tuple[CellGrid, RowProfile, int | None]:
    """Without other tables; what its rows look like; and the row of a header that was named."""
    pinned = None
    if options.header_row and (pinned := _row_at_line(grid, options.header_row)):
        # What stands above may be another table, which says nothing of this one.
        headings = int(not options.first_rules)
        grid, pinned = grid.keep_rows(slice(pinned - headings, None)), headings
    profile = profile_of(grid, options.first_rules)
    if not options.first_rules and (own := own_table(grid, profile, pinned, notes)) is not grid:
        own = _without_blank_rows_at_ends(own)
        pinned = None if pinned is None else _row_at_line(own, options.header_row or 0)
        return own, profile_of(own, first_rules=False), pinned
    return grid, profile, pinned


def _header_of(
    top: list[list[str]], profile: RowProfile, pinned: int | None, options: ReadOptions
) -> HeaderRows:
    if options.header_row == 0:
        return HeaderRows(next((at for at, row in enumerate(top) if profile.spans_table(row)), 0))
    header = find_header(top, profile) if pinned is None else header_at(top, pinned, profile)
    if not options.transpose or options.first_rules or header.names is None:
        return header
    # Where samples lie in columns, each row of words under their names is a variable of text.
    names = header.names
    if pinned is None and not header.of_numbers:
        while names and _spans_numbers(top[names - 1], profile):
            names -= 1
    groups = header.groups if names == header.names else None
    return HeaderRows(names + 1, names, groups, header.of_numbers)


def _spans_numbers(row: Row, profile: RowProfile) -> bool:
    return len({row[place] for place in profile.numeric} - {""}) == len(profile.numeric) > 1


def _row_at_line(grid: CellGrid, line: int) -> int:
    at = int(np.searchsorted(grid.lines, line))
    if at == grid.height or grid.lines[at] != line or not any(grid.rows(at, at + 1)[0]):
        raise UserError(
            f"{grid.noun.title()} {line:,} is empty, so it cannot be the header; "
            f"the content lies between {grid.lines[0]:,} and {grid.lines[-1]:,}."
        )
    return at


def _header_notes(
    grid: CellGrid, top: list[list[str]], header: HeaderRows, options: ReadOptions
) -> Iterator[Note]:
    first = next(at for at in (header.groups, header.names, header.start) if at is not None)
    if options.header_row:
        if grid.lines[first] > 1:
            yield LinesSkipped(grid.lines_of([first]), "all above")
    elif titles := [at for at in range(first) if not is_blank(top[at])]:
        yield LinesSkipped(grid.lines_of(titles), "titles")
    if header.names is None:
        if options.header_row is None:
            yield NoHeader()
        return
    if header.groups is not None:
        yield HeadersJoined(grid.lines_of([header.groups, header.names]))
    if header.of_numbers:
        yield HeaderOfNumbers(grid.lines_of([header.names]))
    if units := [at for at in range(header.names + 1, header.start) if not is_blank(top[at])]:
        yield LinesSkipped(grid.lines_of(units), "units")


def _without_blank_rows_at_ends(grid: CellGrid) -> CellGrid:
    if grid.height and not len(grid.blank_rows()):
        return grid
    filled = np.delete(np.arange(grid.height), grid.blank_rows() if grid.height else [])
    if not len(filled):
        raise NoRowsError("The file is empty; choose one that holds a table.")
    return grid.keep_rows(slice(filled[0], filled[-1] + 1))


def _without_footer(
    body: CellGrid,
    profile: RowProfile,
    options: ReadOptions,
    numbers_in: NumberReader,
    notes: list[Note],
) -> CellGrid:
    offset = max(1, body.height - _TAIL_ROWS)
    tail = body.rows(offset, body.height, profile.width)
    end, summaries = find_footer(tail, profile)
    kept = len(summaries) if options.transpose else 0
    if summaries and not (kept or options.trusts_labels):
        kept = count_samples(body, [offset + at for at in summaries], profile, numbers_in)
    if kept:
        end, summaries = summaries[kept - 1] + 1, summaries[kept:]
    if summaries:
        labels = tuple(label_of(tail[at]) for at in summaries)
        notes.append(LinesSkipped(body.lines_of(np.add(summaries, offset)), "summaries", labels))
    below = [at for at in range(end, len(tail)) if at not in summaries and not is_blank(tail[at])]
    if below:
        first = " ".join(tail[below[0]])
        notes.append(LinesSkipped(body.lines_of(np.add(below, offset)), "footnotes", (first,)))
    while end and is_blank(tail[end - 1]):
        end -= 1
    return body.keep_rows(slice(offset + end))
