"""Cut the table out of a grid, and say what was left behind."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.tables.cells import Look, look_of
from firviz.tables.footer import find_footer, label_of
from firviz.tables.grid import Grid, RawColumn, all_blank
from firviz.tables.header import Header, find_header, joined_names, start_below
from firviz.tables.profile import Profile, Row, is_blank, is_comment, profile_of
from firviz.tables.ragged import fit_header_to_lines
from firviz.tables.wording import all_quoted, named, quoted
from firviz.wording import counted

_EDGE_CELLS = 100_000  # how many cells are searched at the top for the header
_TAIL_ROWS = 40


@dataclass(frozen=True)
class Layout:
    columns: list[RawColumn]
    header_row: int  # its line in the file; 0 if there is none
    notes: list[str]


def find_layout(grid: Grid, header_row: int | None = None, keep_totals: bool = False) -> Layout:
    """Lay a grid out; `header_row` is the line of the header, if that is known."""
    grid = _without_blank_rows_at_ends(grid)
    notes = []
    if header_row and (above := _row_at_line(grid, header_row)):
        # What stands above may be another table, which says nothing of this one.
        grid = grid.keep_rows(slice(above, None))
        notes.append(f"Skipped everything above {grid.line_noun} {header_row:,}.")
    profile = profile_of(grid)
    top = grid.rows(0, max(30, min(500, _EDGE_CELLS // len(grid.columns))))
    if header_row is None:
        header = find_header(top, profile)
    elif header_row == 0:
        header = Header(next((at for at, row in enumerate(top) if profile.spans_table(row)), 0))
    else:
        header = Header(start_below(top, 0, profile), 0)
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
    return Layout(columns, line, notes)


def _row_at_line(grid: Grid, line: int) -> int:
    at = int(np.searchsorted(grid.lines, line))
    if at == grid.height or grid.lines[at] != line or not any(grid.rows(at, at + 1)[0]):
        raise UserError(
            f"{grid.line_noun.title()} {line:,} is empty, so it cannot be the header; "
            f"the content lies between {grid.lines[0]:,} and {grid.lines[-1]:,}."
        )
    return at


def _header_notes(grid: Grid, top: list[list[str]], header: Header, guessed: bool) -> list[str]:
    def lines(rows: range) -> list[int]:
        return [grid.lines[at] for at in rows if not is_blank(top[at])]

    notes, noun = [], grid.line_noun
    first = next(at for at in (header.groups, header.names, header.start) if at is not None)
    if titles := lines(range(first)):
        notes.append(f"Skipped {named(noun, titles)}, above the table.")
    if header.names is None:
        if guessed:
            notes.append("The first row looks like data, so the columns are named by position.")
        return notes
    line = grid.lines[header.names]
    if header.groups is not None:
        notes.append(f"Joined {noun}s {grid.lines[header.groups]} and {line} to name the columns.")
    if header.of_numbers:
        notes.append(
            f"Took the numbers in {noun} {line} as the columns' names; "
            "if they are data, set the header row to 0."
        )
    if units := lines(range(header.names + 1, header.start)):
        notes.append(f"Skipped {named(noun, units)}, under the header: units or descriptions.")
    return notes


def _without_blank_rows_at_ends(grid: Grid) -> Grid:
    if grid.height and any(grid.rows(0, 1)[0]) and any(grid.rows(grid.height - 1, grid.height)[0]):
        return grid
    filled = np.delete(np.arange(grid.height), grid.blank_rows() if grid.height else [])
    if not len(filled):
        raise UserError("The file is empty; choose one that holds a table.")
    return grid.keep_rows(slice(filled[0], filled[-1] + 1))


def _without_footer(body: Grid, profile: Profile, keep_totals: bool, notes: list[str]) -> Grid:
    offset = max(1, body.height - _TAIL_ROWS)
    tail = body.rows(offset, body.height) if offset < body.height else []
    end, summaries = find_footer(tail, profile)
    if keep_totals and summaries:
        end, summaries = summaries[-1] + 1, []
    if summaries:
        labels = all_quoted([label_of(tail[at]) for at in summaries])
        lines = named(body.line_noun, [body.lines[offset + at] for at in summaries])
        notes.append(f"Set aside {lines} ({labels}): a summary of the table, not a part of it.")
    below = [at for at in range(end, len(tail)) if at not in summaries and not is_blank(tail[at])]
    if below:
        lines = named(body.line_noun, [body.lines[offset + at] for at in below])
        notes.append(f"Skipped {lines}, under the table ({quoted(' '.join(tail[below[0]]))}).")
    while end and is_blank(tail[end - 1]):
        end -= 1
    return body.keep_rows(slice(offset + end))


def _without_interruptions(body: Grid, header: Row, profile: Profile, notes: list[str]) -> Grid:
    """Drop blank rows, comments, and the header again where files were joined."""
    if not body.height:
        return body
    keep = np.ones(body.height, bool)
    if len(blank := body.blank_rows()):
        keep[blank] = False
        notes.append(f"Skipped {counted(len(blank), 'blank row')}; they are not counted as rows.")
    for what, rows in (
        ("comments", _comments(body, profile)),
        ("the header again", _repeated_headers(body, header)),
    ):
        if len(rows):
            keep[rows] = False
            notes.append(f"Skipped {named(body.line_noun, body.lines[rows].tolist())}: {what}.")
    return body if keep.all() else body.keep_rows(keep)


def _comments(body: Grid, profile: Profile) -> np.ndarray:
    marked = np.flatnonzero(pc.starts_with(body.columns[0], "#").to_numpy())
    if not 0 < len(marked) < body.height / 2:
        return marked[:0]
    mask = np.zeros(body.height, bool)
    mask[marked] = True
    rows = body.keep_rows(mask).rows(0, len(marked))
    return marked[[_reads_as_comment(row, profile) for row in rows]]


def _reads_as_comment(row: Row, profile: Profile) -> bool:
    """Not "#N/A", nor "#12" as the name of a sample."""
    if is_comment(row):
        return row[0] == "#" or not profile.is_data(["", *row[1:]])
    return look_of(row[0]) is not Look.GAP and not any(row[1:]) and not row[0][1:].isdecimal()


def _repeated_headers(body: Grid, header: Row) -> np.ndarray:
    names = [(column, name) for column, name in zip(body.columns, header, strict=True) if name]
    if not names:
        return np.arange(0)
    rows = np.flatnonzero(pc.ends_with(*names[0]).to_numpy())
    for column, name in names:
        if len(rows):
            rows = rows[pc.equal(pc.utf8_trim_whitespace(column.take(rows)), name).to_numpy()]
    return rows
