"""Decode a text file so that encoding it again gives back every byte."""

import codecs
import io
import re
from dataclasses import dataclass

from firviz.errors import UserError
from firviz.export.own_file.edits import Edits
from firviz.tables.formats.text.decoding import STRAYS, find_encoding
from firviz.wording import listed


@dataclass(frozen=True)
class Characters:
    text: str  # with its byte order mark and its own line ends
    encoding: str
    errors: str
    rest: bytes  # half a character at the end

    @classmethod
    def of(cls, content: bytes, encoding: str) -> "Characters":
        name, errors, end = codecs.lookup(encoding).name, "surrogateescape", len(content)
        if name.startswith(("utf-16", "utf-32")):
            errors, end = "surrogatepass", end - end % (int(name[4:6]) // 8)
        if name in ("utf-16", "utf-32"):  # which would write a mark and a byte order of their own
            is_big = content.startswith("\ufeff".encode(f"{name}-be"))
            is_big = is_big or find_encoding(io.BytesIO(content)) == f"{name}-be"
            encoding = f"{name}-be" if is_big else f"{name}-le"
        encoding = "utf-8" if name == "utf-8-sig" else encoding
        try:
            own = cls(content[:end].decode(encoding, errors), encoding, errors, content[end:])
            if own.encoded(own.text) == content:
                return own
        except UnicodeError:
            pass
        raise UserError(
            f"The file has bytes that would change if it were written in {encoding}; "
            "choose another format."
        )

    def encoded(self, text: str) -> bytes:
        try:
            return text.encode(self.encoding, self.errors) + self.rest
        except UnicodeEncodeError as error:
            raise UserError(
                f"The file was read as {self.encoding}, which has no “{text[error.start]}”; "
                "correct that cell without it, or choose another format."
            ) from None

    def lines(self) -> list[str]:
        """Split the text where the reader does, and keep each line's end."""
        return io.StringIO(self.text, newline="").readlines()

    def joined(self, lines: list[str]) -> bytes:
        """Encode the edited `lines`. A text that had no line end at its end gets none."""
        text = "".join(lines)
        if not self.text.rstrip(STRAYS).endswith(("\n", "\r")) and not lines[-1].strip(STRAYS):
            end = len(text.rstrip(STRAYS))
            text = text[:end].removesuffix("\n").removesuffix("\r") + text[end:]
        return self.encoded(text)


def check_characters(edits: Edits) -> None:
    """Refuse corrections with a character that the file's encoding lacks, and name their cells."""
    encoding, lacking = edits.table.dialect.encoding or "utf-8", {}
    for edit in edits.cells.values():
        try:
            str(edit.value).encode(encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            lacking[f"{edit.column.name} in row {edit.row + 1:,}"] = error.object[error.start]
    if lacking:
        letters = listed([f"“{each}”" for each in dict.fromkeys(lacking.values())], 5)
        raise UserError(
            f"The file was read as {encoding}, which has no {letters}; correct "
            f"{listed([*lacking], 5)} in other letters, or choose another format."
        )


def framed(line: str) -> tuple[str, str, str]:
    """Split off what the reader skips at a line's start, and its end."""
    body = line.lstrip(STRAYS)
    start, body = line[: len(line) - len(body)], body.rstrip("\r\n" + STRAYS)
    return start, body, line[len(start) + len(body) :]


def without_record(line: str) -> str:
    """Return what stays of a dropped line: a mark of the file's start or of its end."""
    start, _, end = framed(line)
    return start + re.sub("[\r\n]", "", end)
