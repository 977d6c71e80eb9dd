"""A visitor's reviews of a table: one file for each way of numbering its rows."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.tables import Table

FOLDER = "reviews"
_HEADER_ROWS = 100  # that are tried, besides the one in use
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


def numbering(table: Table, header_row: int | None = None) -> tuple[object, ...]:
    """Two readings of a file that agree in this give each row the same number.

    The header row plays a part only where neither lines nor the file's columns tell the rows.
    """
    dialect, lines = table.dialect, None if table.lines is None else int(table.lines.sum())
    if dialect.pivoted or (lines is None and not dialect.transposed):
        header_row = dialect.header_row
    return dialect.sheet, header_row, dialect.transposed, dialect.pivoted, table.n_rows, lines


def path_for(folder: Path, token: str, table: Table) -> Path:
    return _path(folder, token, *numbering(table))


def paths_by_header_row(folder: Path, token: str, table: Table) -> list[Path]:
    """Earlier releases put the header row in a review's name. That of `table` comes last."""
    if not (stored := set(_stored(folder, token))):
        return []
    own = table.dialect.header_row
    rows = [*(row for row in range(_HEADER_ROWS) if row != own), own]
    paths = dict.fromkeys(_path(folder, token, *numbering(table, row)) for row in rows)
    return [path for path in paths if path in stored]


def paths_by_reading(
    folder: Path, token: str, asked: ReadOptions, table: Table
) -> Iterator[tuple[Path, ReadOptions]]:
    """The first release named a review by the sheet and header row that its link asked for.

    Gives such files as may belong to `table`, each with the reading that it is named by.
    """
    for sheet in {None, asked.sheet, table.dialect.sheet}:
        for header_row in {None, asked.header_row, table.dialect.header_row}:
            if (path := _path(folder, token, sheet, header_row, asked.transpose)).exists():
                yield path, replace(asked, sheet=sheet, header_row=header_row)


def read(paths: Iterable[Path], n_rows: int) -> tuple[Review, bool]:
    """The files' reviews as one, and whether any of them was damaged."""
    review, damaged = Review(), False
    for path in paths:
        try:
            review = review.joined(Review.from_json(json.loads(path.read_bytes()), n_rows))
        except FileNotFoundError:
            continue
        except (UserError, *_DAMAGE):
            damaged = True
        with suppress(OSError):
            os.utime(path)  # using a review starts its time anew
    return review, damaged


def any_stored(folder: Path, token: str) -> bool:
    return any(_stored(folder, token))


def _stored(folder: Path, token: str) -> Iterator[Path]:
    return (folder / FOLDER).glob(f"{token}-*.json")


def _path(folder: Path, token: str, *rows: object) -> Path:
    digest = hashlib.sha256(repr(rows).encode(errors="replace")).hexdigest()
    return folder / FOLDER / f"{token}-{digest[:8]}.json"
