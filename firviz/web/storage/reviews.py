"""A visitor's reviews of a table: one file for each way of numbering its rows."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from firviz.errors import DAMAGE
from firviz.review import Review
from firviz.tables import Table

FOLDER = "reviews"


def path_for(folder: Path, token: str, table: Table) -> Path:
    digest = hashlib.sha256(repr(table.numbering).encode(errors="replace")).hexdigest()
    return folder / FOLDER / f"{token}.{digest[:8]}.json"


def read(path: Path, n_rows: int) -> Review | None:
    """Read a review, which is empty if there is no file, and None if the file is damaged."""
    with suppress(OSError):
        os.utime(path)  # using a review starts its time anew
    try:
        return Review.from_json(json.loads(path.read_bytes()), n_rows)
    except FileNotFoundError:
        return Review()
    except DAMAGE:
        return None


def any_stored(folder: Path, token: str) -> bool:
    return any((folder / FOLDER).glob(f"{token}*.json"))
