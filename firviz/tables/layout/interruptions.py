"""Drop the lines among the rows that are not data: blanks, comments and repeated headers."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from fir_core.notes import Note
from firviz.tables.layout.profile import Row, RowProfile, is_comment
from firviz.tables.notes import blank_rows_skipped, lines_skipped
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid


def without_interruptions(
    body: CellGrid, header_rows: Sequence[Row], profile: RowProfile, notes: list[Note]
) -> CellGrid:
    if not body.height:
        return body
    keep = np.ones(body.height, bool)
    if len(blank := body.blank_rows()):
        keep[blank] = False
        # A blank row stands for any more that followed it in the file.
        count = int(np.diff(body.lines, append=body.lines[-1] + 1)[blank].sum())
        notes.append(blank_rows_skipped(count))
    if len(comments := _comments(body, profile)):
        notes.append(lines_skipped(body.lines_of(comments), "comments"))
    copies = [_copies_of(row, body) for row in header_rows]
    if len(headers := np.unique(np.concatenate([np.arange(0), *copies]))):
        notes.append(lines_skipped(body.lines_of(headers), "headers"))
    keep[comments] = keep[headers] = False
    return body if keep.all() else body.keep_rows(keep)


def _comments(body: CellGrid, profile: RowProfile) -> np.ndarray:
    is_marked = body.initials == ord("#")
    marked = np.flatnonzero(is_marked)
    if not 0 < len(marked) < body.height / 2:
        return marked[:0]
    rows = body.keep_rows(is_marked).rows(0, len(marked))
    return marked[[_reads_as_comment(row, profile) for row in rows]]


def _reads_as_comment(row: Row, profile: RowProfile) -> bool:
    """Whether a row that starts with # is a comment, unlike "#N/A" or a sample named "#12"."""
    if is_comment(row):
        return row[0] == "#" or not profile.is_data(["", *row[1:]])
    return kind_of(row[0]) is not CellKind.GAP and not any(row[1:]) and not row[0][1:].isdecimal()


def _copies_of(header: Row, body: CellGrid) -> np.ndarray:
    """Find the rows that repeat a header, as they do where files were joined."""
    names = [(column, name) for column, name in zip(body.columns, header, strict=True) if name]
    if not names:
        return np.arange(0)
    if header[0]:
        rows = np.flatnonzero(
            (body.initials == header[0].encode()[0]) | (body.initials == ord(" "))
        )
    else:
        rows = np.flatnonzero(pc.ends_with(*names[0]).to_numpy())
    for column, name in names:
        if not len(rows):
            break
        rows = rows[pc.equal(pc.utf8_trim_whitespace(column.take(rows)), name).to_numpy()]
    return rows
