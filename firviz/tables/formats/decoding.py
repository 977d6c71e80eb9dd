"""From bytes to text."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import IO

from fir_core.progress import Progress, silent
from firviz.errors import UserError
from firviz.tables.formats.code_pages import code_page_by_first_rules, find_code_page
from firviz.tables.formats.streams import not_a_table, size_of
from firviz.tables.notes import quoted
from firviz.wording import whole_characters

# Gives a text in pieces, anew on each call.
TextPieces = Callable[[Progress], Iterator[str]]

_PIECE = 2**16
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b]")
_MARKUP = re.compile(r"\s*<(?:[!?]|(?:html|head|body|table|div|meta|svg|style)\b)", re.IGNORECASE)


def find_encoding(stream: IO[bytes], progress: Progress = silent, first_rules: bool = False) -> str:
    stream.seek(0)
    start = stream.read(4096)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if utf16 := _unmarked_utf16(start):
        return utf16
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    while piece := stream.read(_PIECE):
        progress(0)
        if piece.isascii() and not decoder.getstate()[0]:
            continue
        try:
            decoder.decode(piece, final=len(piece) < _PIECE)
        except UnicodeDecodeError:
            return _guess_encoding(piece, first_rules)
    return "utf-8"


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators have a zero byte each, always on the same side."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess_encoding(piece: bytes, first_rules: bool) -> str:
    """The encoding of bytes that are not valid UTF-8."""
    as_utf8 = piece.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) - broken > 2 * broken:
        return "utf-8"
    return code_page_by_first_rules(piece) if first_rules else find_code_page(piece)


def decoded(stream: IO[bytes], encoding: str, progress: Progress = silent) -> Iterator[str]:
    """The text in pieces, with every kind of line end as "\\n"."""
    size = size_of(stream)
    if codecs.lookup(encoding).name == "utf-16":
        encoding = _unmarked_utf16(stream.read(4096)) or encoding
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for position in count(0, _PIECE):
        progress(position / (size + 1))
        # Another pass over the same stream may have moved it since the last piece.
        stream.seek(position)
        piece = stream.read(_PIECE)
        try:
            text = decoder.decode(piece, final=not piece)
        except UnicodeError:
            raise UserError(f"The file is not in {quoted(encoding)}; choose another.") from None
        if "\r" in text or line_ends.getstate()[1]:
            text = line_ends.decode(text, final=not piece)
        # Byte order marks recur in joined files; loggers pad with zeros; DOS ends with Ctrl-Z.
        for stray in "\ufeff\x00\x1a":
            if stray in text:
                text = text.replace(stray, "")
        yield text if encoding == "utf-8" or text.isascii() else whole_characters(text)
        if not piece:
            return


def check_is_text(start: str) -> None:
    """Refuse what decodes without being a text table, judging by its first piece."""
    if len(_CONTROL.findall(start)) > max(2, len(start) / 100):
        raise not_a_table("a binary file")
    if _MARKUP.match(start):
        raise not_a_table("a web page or an XML document")
