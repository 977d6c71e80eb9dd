"""Find a text file's encoding, and decode the file piece by piece."""

import codecs
import io
import math
import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import IO

from fir_core.progress import Progress, silent
from firviz.errors import UserError
from firviz.tables.formats.streams import not_a_table, size_of
from firviz.tables.notes import quoted
from firviz.wording import whole_characters

# A function that yields a file's text in pieces, from the start at each call.
TextPieces = Callable[[Progress], Iterator[str]]

# Byte order marks recur in joined files; loggers pad with zeros; DOS ends with Ctrl-Z.
STRAYS = "\ufeff\x00\x1a"
_PIECE = 2**16
# The encodings that are guessed, each with a handicap that is added to the library's measure of
# how garbled the text is in it. A table has so few words that a rare encoding often measures best.
_HANDICAPS = {
    **dict.fromkeys(("utf-8", "utf-16", "utf-32"), -0.2),
    "windows-1252": 0.0,
    "cp1251": 0.2,
    "mac-roman": 1.0,  # every byte is valid in it
    **dict.fromkeys(("utf-16-le", "utf-16-be"), 3.0),
}
# Numbers, and the middle of ASCII text, which are the same in every code page.
_UNTELLING = re.compile(rb"(?<=[\t-~]{3})[\t-~]{2,}(?=[\t-~]{3})|[\t-@]{2,}")
# One accent among ASCII is no Cyrillic word, however odd it looks, as in "serverÑ".
_LONE_BYTE = re.compile(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b]")
_MARKUP = re.compile(r"\s*<(?:[!?]|(?:html|head|body|table|div|meta|svg|style)\b)", re.IGNORECASE)


def find_encoding(stream: IO[bytes], progress: Progress = silent) -> str:
    """Guess a file's encoding from the first part of it that is not plain ASCII."""
    if not (sample := _sample(stream, progress)):
        return "utf-8"
    from charset_normalizer import from_bytes  # slow to import, and most files are ASCII

    matches = from_bytes(
        sample, cp_isolation=list(_HANDICAPS), threshold=math.inf, preemptive_behaviour=False
    )
    names = {codecs.lookup(name).name: name for name in _HANDICAPS}
    chaos = {
        names[codecs.lookup(name).name]: match.chaos
        for match in matches
        for name in match.could_be_from_charset
    }
    if "utf-8" in chaos and b"\0" not in sample:  # no other text is valid UTF-8 by chance
        return "utf-8"
    return min(chaos, key=lambda name: chaos[name] + _HANDICAPS[name])


def _sample(stream: IO[bytes], progress: Progress) -> bytes:
    """Return the first piece that is not plain ASCII, with spaces in place of its numbers."""
    stream.seek(0)
    while piece := stream.read(_PIECE):
        progress(0)
        if not piece.isascii() or b"\0" in piece:
            # Half a character at the end would rule the right encoding out.
            while piece[-1] > 127 and len(piece) < 2 * _PIECE and (more := stream.read(4)):
                piece += more
            # UTF-16 has zeros, and must stay whole. Close together, signs such as € look garbled.
            if b"\0" in piece:
                return piece
            return _LONE_BYTE.sub(b"\xa0", _UNTELLING.sub(b" " * 12, piece))
    return b""


def decoded(stream: IO[bytes], encoding: str, progress: Progress = silent) -> Iterator[str]:
    """Yield the text in pieces, with every kind of line end turned into "\\n"."""
    size = size_of(stream)
    if codecs.lookup(encoding).name == "utf-16" and "16" in (own := find_encoding(stream)):
        encoding = own  # which names the byte order, where the file has no mark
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
        for stray in STRAYS:
            if stray in text:
                text = text.replace(stray, "")
        yield text if encoding == "utf-8" or text.isascii() else whole_characters(text)
        if not piece:
            return


def check_is_text(start: str) -> None:
    """Refuse a binary file or a web page, given the start of its decoded text."""
    if len(_CONTROL.findall(start)) > max(2, len(start) / 100):
        raise not_a_table("a binary file")
    if _MARKUP.match(start):
        raise not_a_table("a web page or an XML document")
