"""The table of writers: one for each format that can be given back."""

from collections.abc import Callable
from dataclasses import dataclass

from fir_core.progress import Progress
from firviz.export.own_file.edits import Edits


@dataclass(frozen=True)
class Writer:
    """Makes the edited file from the original's content, which is unpacked already."""

    write: Callable[[bytes, Edits, Progress], bytes]
    # Sentences on what else will differ, which are shown before the file is written.
    caveats: Callable[[bytes, Edits], list[str]] = lambda content, edits: []
    becomes: str | None = None  # the suffix, where it writes another format


# By `Dialect.format`. A format that has none is converted from the table.
WRITERS: dict[str, Writer] = {}
