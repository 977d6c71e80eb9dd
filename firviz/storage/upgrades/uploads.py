"""Upgrade what earlier releases kept in the data folder: uploads' records, and reviews."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

from firviz.errors import DAMAGE
from firviz.kinds import TABLE
from firviz.review import Review
from firviz.storage.upgrades.readers import stored_encodings
from firviz.tables import SizeLimits, Table

_HEADER_ROWS = 100  # that are tried in a review's name, besides the one in use

# Reads the table that these keys of a link name; None if it cannot be read.
LinkReader = Callable[[Mapping[str, object]], Table | None]


def upgraded_record(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return an upload's record with the reader and the defaults of the release that took it in."""
    if "reader" in fields:
        return dict(fields)
    version = int(fields.get("version", 1))
    defaults = {"limits": "classical"} if version < 2 else {}
    return {
        "kind": TABLE,
        **fields,
        "reader": str(int(fields.get("rules", 1))),
        "defaults": defaults | ({"alpha": 0.75} if version < 4 else {}),
    }


def upload_encodings(folders: Sequence[Path], limits: SizeLimits) -> list[str | None]:
    """Find the encodings of an upload and its attachments, by the corrections stored with them."""
    corrections = []
    for path in (path for folder in folders for path in sorted(folder.glob("reviews/*.json"))):
        with suppress(OSError, *DAMAGE):
            corrections.append(json.loads(path.read_bytes())["corrections"])
    return stored_encodings([folder / "source" for folder in folders], corrections, limits)


def has_old_reviews(folder: Path, token: str) -> bool:
    return any(folder.glob(f"reviews/{token}-*.json"))


def upgraded_review(
    folder: Path, link: Mapping[str, str], table: Table, fitted: Table, data: str, read: LinkReader
) -> bytes | None:
    """Return what files with earlier names hold of a link's review of `table`, as one file.

    `data` is the id of that table, and `fitted` is the link's fitted one. The files are kept.
    """
    paths = _by_numbering(folder, link["review"], table) or [*_by_link(folder, link, fitted, read)]
    found = []
    for path in paths:
        with suppress(*DAMAGE):
            found.append(Review.from_json(json.loads(path.read_bytes()), table.n_rows))
    if not found:  # a damaged file is handed on, to be reported as any other
        return paths[-1].read_bytes() or b" " if paths else None
    review = reduce(Review.over, reversed(found)).placed_in(table)
    # A correction had no place, and may have been made under the names of the plain reading.
    lost = {name for cells in review.corrections.values() for name in cells} - {*table.names}
    if lost and (plain := read({"data": data})):
        review = review.placed_in(plain).placed_in(table)
    return json.dumps(review.to_json()).encode()


def _by_numbering(folder: Path, token: str, table: Table) -> list[Path]:
    """List the reviews that were named by the rows that were found, and by any header row."""
    if (newest := _path(folder, token, *_numbering(table))).exists():
        return [newest]
    own = table.dialect.header_row
    rows = [*(row for row in range(_HEADER_ROWS) if row != own), own]
    paths = dict.fromkeys(_path(folder, token, *_numbering(table, row)) for row in rows)
    return [path for path in paths if path.exists()]


def _by_link(
    folder: Path, link: Mapping[str, str], fitted: Table, read: LinkReader
) -> Iterator[Path]:
    """Yield the reviews of version 1, named by the sheet and header row that a link asked for."""
    own = link.get("sheet"), int(link["header"]) if "header" in link else None
    sheets = dict.fromkeys((None, fitted.dialect.sheet, own[0]))
    headers = dict.fromkeys((None, fitted.dialect.header_row, own[1]))
    for sheet, header in sorted(product(sheets, headers), key=lambda name: name == own):
        path = _path(folder, link["review"], sheet, header, link.get("transpose") == "1")
        keys = {"sheet": sheet, "header": header, "as": link.get("as", TABLE), "reader": 1}
        other = path.exists() and read({**link, "against": None, "annotations": None, **keys})
        if other and _numbering(other) == _numbering(fitted):
            yield path


def _numbering(table: Table, header_row: int | None = None) -> tuple[object, ...]:
    dialect, lines = table.dialect, None if table.lines is None else int(table.lines.sum())
    if dialect.pivoted or (lines is None and not dialect.transposed):
        header_row = dialect.header_row
    return dialect.sheet, header_row, dialect.transposed, dialect.pivoted, table.n_rows, lines


def _path(folder: Path, token: str, *rows: object) -> Path:
    digest = hashlib.sha256(repr(rows).encode(errors="replace")).hexdigest()
    return folder / "reviews" / f"{token}-{digest[:8]}.json"
