"""Decide which lines of a grid are the table, and note what each of the others is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from firviz.errors import NoRowsError, UserError
from firviz.settings import ReadOptions
from firviz.tables.layout.aligning import aligned_names
from firviz.tables.layout.footer import find_footer, label_of
from firviz.tables.layout.header import (
    HeaderRows,
    find_header,
    header_at,
    joined_names,
    true_start,
)
from firviz.tables.layout.interruptions import without_interruptions
from firviz.tables.layout.profile import Row, RowProfile, is_blank, profile_of
from firviz.tables.layout.ragged import ragged_notes
from firviz.tables.layout.sections import own_table
from firviz.tables.layout.summaries import names_a_total
from firviz.tables.layout.word_rows import SampleTest, is_like_its_columns
from firviz.tables.notes import (
    header_of_numbers,
    headers_joined,
    lines_skipped,
    names_unclear,
    no_header,
)
from firviz.tables.plan import Block, Runs
from firviz.tables.raw import CellGrid, RawColumn, all_blank

_EDGE_CELLS = 100_000  # how many cells are searched at the top for the header
TAIL_ROWS = 40


# Counts how many of these closing rows of a table are samples, though named like summaries.
SampleCounter = Callable[[CellGrid, Sequence[int], RowProfile], int]
# Lines a header's names up with a body's columns, given how many cells the header's line has.
Aligner = Callable[[list[str], int, CellGrid, list[Note]], list[str]]


@dataclass(frozen=True)
class Layout:
    columns: list[RawColumn]
    block: Block  # where they were found
    notes: list[Note]
    total: Row = ()  # the cells of a Total row below them, one for each column


def find_layout(
    grid: CellGrid,
    options: ReadOptions,
    count_samples: SampleCounter,
    align: Aligner = aligned_names,
    is_sample: SampleTest = is_like_its_columns,
) -> Layout:
    """Find the table by taking off other tables, the header, the footer and stray lines."""
    notes: list[Note] = []
    grid, profile, pinned = _own_lines(without_blank_rows_at_ends(grid), options, is_sample, notes)
    top = top_rows(grid, profile)
    for at, line in enumerate(grid.lines[: len(top)].tolist()):
        cells = grid.headings[line].cells if line in grid.headings else ()
        if cells[1:] or (cells and at != pinned):
            top[at] = _padded(cells, len(top[at]))
    header = _header_of(top, profile, pinned, options)
    if (pinned or 0) < (start := true_start(top, header.start, profile, is_sample)) < header.start:
        header = _header_of(top[:start] + top[header.start :], profile, pinned, options)
        is_named = header.names is not None and header.names < start
        header = replace(header, start=min(start, header.start)) if is_named else HeaderRows(start)
    notes += _header_notes(grid, top, header, options)

    body = grid.keep_rows(slice(header.start, None))
    body, total = _without_footer(body, profile, options, count_samples, notes)
    above = grid.rows(0, header.start)
    # Joined files repeat all that stands over their rows, units and all.
    repeatable = [row for row in above[-5:] if profile.spans_table(row)]
    body = without_interruptions(body, repeatable, profile, notes)
    layout = named_columns(grid, header, body, notes, align)
    *_, places = layout.block.places.values()
    return replace(layout, total=[total[at] if 0 <= at < len(total) else "" for at in places])


def named_columns(
    grid: CellGrid, header: HeaderRows, body: CellGrid, notes: list[Note], align: Aligner
) -> Layout:
    """Put a grid's header over the rows that are its body, and drop the blank columns."""
    if not body.height:
        raise NoRowsError("The table has a header but no rows under it; check the header row.")
    above = grid.rows(0, header.start)
    names = [""] * len(grid.columns) if header.names is None else above[header.names]
    if header.groups is not None:
        names = joined_names(above[header.groups], names)
    if grid.widths is not None:
        header_cells = 0 if header.names is None else int(grid.widths[header.names])
        heading = None if header.names is None else grid.headings.get(grid.lines[header.names])
        if heading and heading.cells[1:]:
            names, header_cells = _padded(heading.cells, len(names)), len(heading.cells)
        names = align(names, header_cells, body, notes)
        notes += ragged_notes(names, header_cells, body)
    kept = [at for at, column in enumerate(body.columns) if names[at] or not all_blank(column)]
    moved = body.moved or {0: range(len(body.columns))}
    block = Block(
        0 if header.names is None else int(grid.lines[header.names]),
        tuple(names[at] for at in kept),
        Runs.of(body.lines),
        {line: tuple(places[at] for at in kept) for line, places in moved.items()},
    )
    return Layout([body.raw_column(at, names[at]) for at in kept], block, notes)


def _padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def cut_out(grid: CellGrid, block: Block) -> Layout:
    """Take a table from a grid where it was once found, with no guess."""
    body = grid.keep_rows(np.isin(grid.lines, block.lines.numbers(grid.height)))
    starts = body.lines.searchsorted(list(block.places)).tolist()
    parts = list(zip(starts, [*starts[1:], body.height], block.places.values(), strict=True))
    columns = []
    for at, header in enumerate(block.headers):
        chunks, stored = [], None if body.stored is None else np.zeros(body.height, np.int8)
        for start, stop, places in parts:
            if not 0 <= places[at] < len(body.columns):
                chunks.append(pa.repeat("", stop - start))
                continue
            chunks += body.columns[places[at]][start:stop].chunks
            if stored is not None and body.stored is not None:
                stored[start:stop] = body.stored[start:stop, places[at]]
        alone = replace(
            body,
            columns=[pa.chunked_array(chunks, pa.string())],
            stored=None if stored is None else stored[:, None],
            across=[body.across[parts[0][2][at]]],
        )
        columns.append(alone.raw_column(0, header))
    return Layout(columns, block, [])


def top_rows(grid: CellGrid, profile: RowProfile) -> list[list[str]]:
    """Return the rows among which the header is sought."""
    return grid.rows(0, max(30, min(500, _EDGE_CELLS // len(grid.columns))), profile.width)


def _own_lines(
    grid: CellGrid, options: ReadOptions, is_sample: SampleTest, notes: list[Note]
) -> tuple[CellGrid, RowProfile, int | None]:
    """Drop other tables. Also return the rows' profile, and the header's row if it was set."""
    pinned = None
    if options.header_row and (pinned := row_at_line(grid, options.header_row)):
        # One row above may hold headings. Any more may be another table.
        grid, pinned = grid.keep_rows(slice(pinned - 1, None)), 1
    profile = profile_of(grid)
    if (own := own_table(grid, profile, pinned, is_sample, notes)) is not grid:
        own = without_blank_rows_at_ends(own)
        pinned = None if pinned is None else row_at_line(own, options.header_row or 0)
        return own, profile_of(own), pinned
    return grid, profile, pinned


def _header_of(
    top: list[list[str]], profile: RowProfile, pinned: int | None, options: ReadOptions
) -> HeaderRows:
    if options.header_row == 0:
        return HeaderRows(next((at for at, row in enumerate(top) if profile.spans_table(row)), 0))
    header = find_header(top, profile) if pinned is None else header_at(top, pinned, profile)
    if not options.transpose or header.names is None:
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


def row_at_line(grid: CellGrid, line: int) -> int:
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
            yield lines_skipped(grid.lines_of([first]), "all above")
    elif titles := [at for at in range(first) if not is_blank(top[at])]:
        yield lines_skipped(grid.lines_of(titles), "titles")
    above = [at for at in range(header.start) if not is_blank(top[at])]
    for at in above[-1:] if header.names is None else [header.names]:
        if (heading := grid.headings.get(grid.lines[at])) and heading.is_unclear:
            yield names_unclear(grid.lines_of([at]))
    if header.names is None:
        if options.header_row is None:
            yield no_header()
        return
    if header.groups is not None:
        yield headers_joined(grid.lines_of([header.groups, header.names]))
    if header.of_numbers:
        yield header_of_numbers(grid.lines_of([header.names]))
    if units := [at for at in range(header.names + 1, header.start) if not is_blank(top[at])]:
        yield lines_skipped(grid.lines_of(units), "units")


def without_blank_rows_at_ends(grid: CellGrid) -> CellGrid:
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
    count_samples: SampleCounter,
    notes: list[Note],
) -> tuple[CellGrid, Row]:
    """Return the rows above the footer, and its last Total row if it has one."""
    offset = max(1, body.height - TAIL_ROWS)
    tail = body.rows(offset, body.height, profile.width)
    end, summaries = find_footer(tail, profile)
    kept = len(summaries) if options.transpose else 0
    if summaries and not kept:
        kept = count_samples(body, [offset + at for at in summaries], profile)
    if kept:
        end, summaries = summaries[kept - 1] + 1, summaries[kept:]
    if summaries:
        labels = tuple(label_of(tail[at]) for at in summaries)
        notes.append(lines_skipped(body.lines_of(np.add(summaries, offset)), "summaries", labels))
    below = [at for at in range(end, len(tail)) if at not in summaries and not is_blank(tail[at])]
    if below:
        first = " ".join(tail[below[0]])
        notes.append(lines_skipped(body.lines_of(np.add(below, offset)), "footnotes", (first,)))
    while end and is_blank(tail[end - 1]):
        end -= 1
    totals = (tail[at] for at in reversed(summaries) if names_a_total(label_of(tail[at])))
    return body.keep_rows(slice(offset + end)), next(totals, ())
