"""The user's own file with their edits: its name, what will differ in it, and its writing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fir_core.progress import Progress, part
from firviz.errors import UserError
from firviz.export.own_file import packing
from firviz.export.own_file.characters import check_characters
from firviz.export.own_file.edits import Edits, edits_of
from firviz.export.own_file.writers import Writer, writer_of
from firviz.result.changes import Change
from firviz.storage.sources import File, Source
from firviz.tables import Table
from firviz.tables.notes import quoted

_NAME = re.compile(r"(?ais)(.*?)(\.[a-z][a-z0-9]{0,7})?(\.(?:gz|bz2|xz|zip))?")


@dataclass(frozen=True)
class OwnFile:
    source: Source
    edits: Edits
    writer: Writer | None  # None leaves the file as it is
    other_sheets: tuple["OwnFile", ...] = ()  # of the same workbook, whose edits go along

    @classmethod
    def of(cls, source: Source, table: Table, changes: Sequence[Change]) -> "OwnFile | None":
        """Plan the changes to the file that gave `table`. None if they cannot be written there."""
        if not table.places or (isinstance(source, File) and not source.is_unchanged):
            return None
        if not (edits := edits_of(table, changes)):
            return cls(source, edits, None)
        writer = writer_of(table)
        return cls(source, edits, writer) if writer else None

    @cached_property
    def suffixes(self) -> list[str]:
        """The endings of a name that ask for this file, and for no conversion; its own first."""
        if self.writer and self.writer.becomes:
            return [self.writer.becomes]
        _, named, packed = name_parts(self.source.file_name)
        dialect = self.edits.table.dialect
        usual = {"text": ".tsv" if dialect.separator == "tab" else ".csv", "frame": ".parquet"}.get(
            dialect.format, f".{dialect.format}"
        )
        # Text has many suffixes, and a .txt that is written to a .csv should get commas.
        # Excel refuses a template, or a workbook with macros, under the name .xlsx.
        is_alone = dialect.format == "text" or named.lower() in (".xlsm", ".xltx", ".xltm")
        plain = [named or usual] if is_alone else [named or usual, usual]
        return [each.lower() for each in [named + packed] * bool(packed) + plain]

    def is_asked_by(self, path: Path) -> bool:
        return path.name.lower().endswith(tuple(self.suffixes))

    def caveats(self) -> list[str]:
        """Say what will differ besides the edits, or refuse edits that cannot be written."""
        self._check_edits()
        said = self.writer.caveats(self.unpacked, self.edits) if self.writer else []
        for other in self.other_sheets:
            sheet = quoted(str(other.edits.table.dialect.sheet))
            said += [f"The file also holds your changes on sheet {sheet}.", *other.caveats()]
        return list(dict.fromkeys(said))

    def content(self, progress: Progress, name: str | None = None) -> bytes:
        """Make the file, compressed as it came unless `name` lacks that ending."""
        original, name = self._original, self.suffixes[0] if name is None else name
        _, named, packed = name_parts(self.source.file_name)
        is_packed = bool(name_parts(name)[2] or (named and not packed))
        if not (self.writer or self.other_sheets):
            return original if is_packed else self.unpacked
        edited, count = self.unpacked, len(self.other_sheets) + 1
        for turn, each in enumerate((self, *self.other_sheets)):
            each._check_edits()
            if each.writer:
                share = part(progress, turn / count, (turn + 1) / count)
                edited = each.writer.write(edited, each.edits, share)
        keeps_packing = is_packed and not (self.writer and self.writer.becomes)
        return packing.pack_like(original, edited) if keeps_packing else edited

    @property
    def unpacked(self) -> bytes:
        """The file as it came, out of any compression."""
        return packing.unpack(self._original)

    def _check_edits(self) -> None:
        for change in self.edits.unplaced:
            raise UserError(
                f"The file has no cell for “{change.column}” in row {change.row + 1:,}; "
                "take that correction back, or choose another format."
            )
        if self.edits.table.dialect.format in ("text", "arff"):
            check_characters(self.edits)

    @cached_property
    def _original(self) -> bytes:
        content = self.source.content()
        return content if isinstance(content, bytes) else content.read_bytes()


def name_parts(name: str) -> tuple[str, str, str]:
    """Split a file's name into its stem, its format's suffix and its compression's."""
    match = _NAME.fullmatch(name)
    assert match
    return match[1], match[2] or "", match[3] or ""
