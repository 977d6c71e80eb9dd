"""Cut the table out of a grid, and say what was left behind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from fir_core.notes import Note
from firviz.errors import UserError
from firviz.tables.layout.footer import find_footer, label_of
from firviz.tables.layout.header import HeaderRows, find_header, joined_names, start_below
from firviz.tables.layout.profile import Row, RowProfile, is_blank, is_comment, profile_of
from firviz.tables.layout.ragged import fit_header_to_lines
from firviz.tables.notes import (
    BlankRowsSkipped,
    HeaderOfNumbers,
    HeadersJoined,
    LinesSkipped,
    NoHeader,
)
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid, RawColumn, all_blank

_EDGE_CELLS = 100_000  # how many cells are searched at the top for the header
_TAIL_ROWS = 40


@dataclass(frozen=True)
class Layout:
    columns: list[RawColumn]
    header_row: int  # its line in the file; 0 if there is none
    notes: list[Note]
    lines: np.ndarray  # where each row stands in the file, from 1


def find_layout(grid: CellGrid, header_row: int | None = None, keep_totals: bool = False) -> Layout:
    """Lay a grid out; `header_row` is the line of the header, if that is known."""
    grid = _without_blank_rows_at_ends(grid)
    notes: list[Note] = []
    if header_row and (above := _row_at_line(grid, header_row)):
        # What stands above may be another table, which says nothing of this one.
        grid = grid.keep_rows(slice(above, None))
        notes.append(LinesSkipped(grid.lines_of([0]), "all above"))
    profile = profile_of(grid)
    top = grid.rows(0, max(30, min(500, _EDGE_CELLS // len(grid.columns))))
    if header_row is None:
        header = find_header(top, profile)
    elif header_row == 0:
        header = HeaderRows(next((at for at, row in enumerate(top) if profile.spans_table(row)), 0))
    else:
        header = HeaderRows(start_below(top, 0, profile), 0)
    notes += _header_notes(grid, top, header, guessed=header_row is None)

    body = _without_footer(grid.keep_rows(slice(header.start, None)), profile, keep_totals, notes)
    typed = [""] * len(grid.columns) if header.names is None else list(top[header.names])
    body = _without_interruptions(body, typed, profile, notes)
    if not body.height:
        raise UserError("The table has a header but no rows under it; check the header row.")
    if header.groups is not None:
        typed = joined_names(top[header.groups], typed)
    headers = typed
    if grid.widths is not None:
        header_cells = 0 if header.names is None else int(grid.widths[header.names])
        headers = fit_header_to_lines(typed, header_cells, body, notes)
    columns = [
        body.raw_column(place, headers[place])
        for place, column in enumerate(body.columns)
        if headers[place] or not all_blank(column)
    ]
    line = 0 if header.names is None else int(grid.lines[header.names])
    return Layout(columns, line, notes, body.lines)


def _row_at_line(grid: CellGrid, line: int) -> int:
    at = int(np.searchsorted(grid.lines, line))
    if at == grid.height or grid.lines[at] != line or not any(grid.rows(at, at + 1)[0]):
        raise UserError(
            f"{grid.line_noun.title()} {line:,} is empty, so it cannot be the header; "
            f"the content lies between {grid.lines[0]:,} and {grid.lines[-1]:,}."
        )
    return at


def _header_notes(
    grid: CellGrid, top: list[list[str]], header: HeaderRows, guessed: bool
) -> Iterator[Note]:
    first = next(at for at in (header.groups, header.names, header.start) if at is not None)
    if titles := [at for at in range(first) if not is_blank(top[at])]:
        yield LinesSkipped(grid.lines_of(titles), "titles")
    if header.names is None:
        if guessed:
            yield NoHeader()
        return
    if header.groups is not None:
        yield HeadersJoined(grid.lines_of([header.groups, header.names]))
    if header.of_numbers:
        yield HeaderOfNumbers(grid.lines_of([header.names]))
    if units := [at for at in range(header.names + 1, header.start) if not is_blank(top[at])]:
        yield LinesSkipped(grid.lines_of(units), "units")


def _without_blank_rows_at_ends(grid: CellGrid) -> CellGrid:
    if grid.height and any(grid.rows(0, 1)[0]) and any(grid.rows(grid.height - 1, grid.height)[0]):
        return grid
    filled = np.delete(np.arange(grid.height), grid.blank_rows() if grid.height else [])
    if not len(filled):
        raise UserError("The file is empty; choose one that holds a table.")
    return grid.keep_rows(slice(filled[0], filled[-1] + 1))


def _without_footer(
    body: CellGrid, profile: RowProfile, keep_totals: bool, notes: list[Note]
) -> CellGrid:
    offset = max(1, body.height - _TAIL_ROWS)
    tail = body.rows(offset, body.height) if offset < body.height else []
    end, summaries = find_footer(tail, profile)
    if keep_totals and summaries:
        end, summaries = summaries[-1] + 1, []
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


def _without_interruptions(
    body: CellGrid, header: Row, profile: RowProfile, notes: list[Note]
) -> CellGrid:
    """Drop blank rows, comments, and the header again where files were joined."""
    if not body.height:
        return body
    keep = np.ones(body.height, bool)
    if len(blank := body.blank_rows()):
        keep[blank] = False
        # A blank row stands for any more that followed it in the file.
        count = int(np.diff(body.lines, append=body.lines[-1] + 1)[blank].sum())
        notes.append(BlankRowsSkipped(count))
    if len(comments := _comments(body, profile)):
        notes.append(LinesSkipped(body.lines_of(comments), "comments"))
    if len(headers := _repeated_headers(body, header)):
        notes.append(LinesSkipped(body.lines_of(headers), "headers"))
    keep[comments] = keep[headers] = False
    return body if keep.all() else body.keep_rows(keep)


def _comments(body: CellGrid, profile: RowProfile) -> np.ndarray:
    marked = np.flatnonzero(pc.starts_with(body.columns[0], "#").to_numpy())
    if not 0 < len(marked) < body.height / 2:
        return marked[:0]
    mask = np.zeros(body.height, bool)
    mask[marked] = True
    rows = body.keep_rows(mask).rows(0, len(marked))
    return marked[[_reads_as_comment(row, profile) for row in rows]]


def _reads_as_comment(row: Row, profile: RowProfile) -> bool:
    """Not "#N/A", nor "#12" as the name of a sample."""
    if is_comment(row):
        return row[0] == "#" or not profile.is_data(["", *row[1:]])
    return kind_of(row[0]) is not CellKind.GAP and not any(row[1:]) and not row[0][1:].isdecimal()


def _repeated_headers(body: CellGrid, header: Row) -> np.ndarray:
    names = [(column, name) for column, name in zip(body.columns, header, strict=True) if name]
    if not names:
        return np.arange(0)
    rows = np.flatnonzero(pc.ends_with(*names[0]).to_numpy())
    for column, name in names:
        if len(rows):
            rows = rows[pc.equal(pc.utf8_trim_whitespace(column.take(rows)), name).to_numpy()]
    return rows
