"""Work out the plans of files that were stored before plans were.

Such a file names the reader that it was stored by, and no encoding.
"""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from fir_core.progress import silent
from firviz.errors import UserError
from firviz.storage.upgrades.reader_1 import FirstReader
from firviz.storage.upgrades.reader_2 import SecondReader
from firviz.tables import SizeLimits
from firviz.tables.formats.opening import opened, unpacked
from firviz.tables.formats.text.decoding import find_encoding
from firviz.tables.guesses import Guesses

# All that the earlier readers could guess for a file that is not plain Unicode.
_ENCODINGS = (
    *("windows-1252", "cp1250", "mac-roman", "cp1254", "cp1257", "cp1251", "cp1253", "cp1255"),
    *("cp1256", "cp932", "cp949", "gb18030", "big5", "utf-8"),
)
_SEARCHED_BYTES, _MOST_WORDS = 2**24, 200


def guesses_of(reader: str) -> Guesses:
    """Return the guesses of the reader with this name. Any other name gets today's."""
    return {"1": FirstReader, "2": SecondReader}.get(reader, Guesses)()


def stored_encodings(
    files: Sequence[Path | bytes], records: object, limits: SizeLimits
) -> list[str | None]:
    """Find for each file the encoding under which it has the names and labels in the records.

    The records are settings and reviews, as JSON. A file that has none of their words takes after
    the other files. None leaves the encoding to today's guess.
    """
    spelled = re.sub(r"\\.", " ", json.dumps(records, ensure_ascii=False))
    found = dict.fromkeys(re.findall(r'[^\s"\ufffd]+', spelled))
    if not (words := [word for word in found if not word.isascii()][:_MOST_WORDS]):
        return [None] * len(files)
    hits = [_hits(file, words, limits) for file in files]
    overall = {name: sum(each.get(name, 0) for each in hits) for name in _ENCODINGS}
    return [
        max(own, key=lambda name: (own[name], overall.get(name, 0))) if own else None
        for own in hits
    ]


def _hits(file: Path | bytes, words: Sequence[str], limits: SizeLimits) -> dict[str, int]:
    """Count the words that a file has under each encoding, starting with today's guess."""
    with (
        suppress(UserError),
        opened(file, limits, silent) as packed,
        unpacked(packed, limits, silent) as (stream, file_format),
    ):
        if file_format == "text" and not (guess := find_encoding(stream)).startswith("utf"):
            stream.seek(0)
            content = stream.read(_SEARCHED_BYTES)
            return {
                name: sum(_occurs(word, name, content) for word in words)
                for name in (guess, *_ENCODINGS)
            }
    return {}


def _occurs(word: str, encoding: str, content: bytes) -> bool:
    try:
        return word.encode(encoding) in content
    except UnicodeEncodeError:
        return False
