"""Which files of a Delta table hold its rows. The others wait to be vacuumed."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from firviz.errors import UserError

LOG = "_delta_log"
_ENTRY = re.compile(r"(\d{20})\.(json|checkpoint\..+)")


def live_files(table: Path) -> set[Path]:
    """Replay the table's log, from its last checkpoint."""
    live, settings = {}, {}
    try:
        for action in _actions(table / LOG):
            if added := action.get("add"):
                live[_file_of(added)] = added
            elif removed := action.get("remove"):
                live.pop(_file_of(removed), None)
            elif described := action.get("metaData"):
                settings = dict(described.get("configuration") or {})
            elif action.get("sidecar"):
                raise ValueError("a checkpoint in sidecar files")
    except (ValueError, KeyError, TypeError, AttributeError):
        raise _refusal(table, "its log is damaged, or of a kind that is not known") from None
    if settings.get("delta.columnMapping.mode", "none") != "none":
        raise _refusal(table, "its files do not have their columns' names")
    if any(vector for _, vector in live):
        raise _refusal(table, "its files hold rows that were deleted")
    return {table / name for name, _ in live}


def _file_of(action: dict[str, Any]) -> tuple[str, str | None]:
    """A file is known by its name and by the list of its deleted rows."""
    vector = action.get("deletionVector")
    return unquote(action["path"]), vector and vector["pathOrInlineDv"]


def _actions(log: Path) -> Iterator[dict[str, Any]]:
    import pyarrow.parquet as pq  # slow to import, and most runs never need it

    entries = [found for path in sorted(log.iterdir()) if (found := _ENTRY.fullmatch(path.name))]
    commits = {int(entry[1]): log / entry[0] for entry in entries if entry[2] == "json"}
    start = -1
    if (pointer := log / "_last_checkpoint").exists():  # written once a checkpoint is whole
        start = json.loads(pointer.read_bytes())["version"]
        if not (files := [e[0] for e in entries if int(e[1]) == start and e[2] != "json"]):
            raise KeyError(start)
        for name in files:
            # The removals in a checkpoint are history: none of them undoes an addition in it.
            yield from (row | {"remove": None} for row in pq.read_table(log / name).to_pylist())
    for version in range(start + 1, max(commits, default=start) + 1):
        yield from map(json.loads, filter(bytes.strip, commits[version].read_bytes().splitlines()))


def _refusal(table: Path, why: str) -> UserError:
    return UserError(f"The Delta table “{table}” cannot be read: {why}; export it as Parquet.")
