"""Read the lines of words above a spaced table, where a space may also stand within a name."""

import re
from collections.abc import Sequence

from firviz.tables.formats.text.lines import Span
from firviz.tables.patterns import is_unit
from firviz.tables.raw import Heading

_LINKING_WORD = re.compile(r"(?i) (?:the|of|and|for|with|is|are|was|were|der|und|von|les|du) ")
_TITLE_WORD = re.compile(
    r" (?:at|in|on|by|im|am) \w\w"
    r"|(?i:\b(?:readings|measurements|observations|results|records|report|summary|messwerte)\b)"
)
_OPENS_A_HEADER = re.compile(r"(?i)(?:year|month|day|date|time|id|name|no|site|station|sample) ")
_WIDE_GAP = re.compile(r"\s\s+|\t")
_WITH_ITS_UNIT = re.compile(r"\S+(?:\s+[(\[][^()\[\]]*[)\]](?!\S))*")
_NUMBER = re.compile(r"(?<!\S)[-+]?\.?\d")


def find_headings(lines: Sequence[str], width: int, spans: Sequence[Span]) -> dict[int, Heading]:
    """Find, by line from 1, those of words that are not simply a name for each column."""
    filled = [(at, line) for at, line in enumerate(lines, 1) if line.strip()]
    found = {
        at: _heading(line, [each for _, each in filled[n + 1 : n + 4]], width, spans)
        for n, (at, line) in enumerate(filled)
    }
    return {at: heading for at, heading in found.items() if heading}


def _heading(line: str, below: list[str], width: int, spans: Sequence[Span]) -> Heading | None:
    text = line.strip("#% \t")
    if 2 * len(_NUMBER.findall(text)) >= len(words := text.split()):
        return None
    names, parts = _WITH_ITS_UNIT.findall(text), _WIDE_GAP.split(text)
    is_over_names = _starts_with_a_header(below, width)
    may_be_cut = len(words) > width and '"' not in text and not is_over_names
    if may_be_cut and len(parts) == width:
        return Heading(parts)
    is_flush = _is_flush(line, spans)
    is_placed = is_flush and len(parts) > 1
    is_unclear = may_be_cut and len(names) > width and not is_placed and text[-1] not in ".:!"
    if _is_sentence(text, width, is_flush) or (
        not is_flush and any(map(_NUMBER.search, below)) and _is_title(text, is_over_names)
    ):
        return Heading([" ".join(words)], is_unclear)
    if may_be_cut and len(names) == width:
        return Heading([" ".join(name.split()) for name in names])
    return Heading((), is_unclear=True) if is_unclear else None


def _starts_with_a_header(lines: Sequence[str], width: int) -> bool:
    """Whether the first line has a name for each column, and neither units nor numbers."""
    if not lines or _NUMBER.search(lines[0]):
        return False
    ways = (_WIDE_GAP.split(lines[0].strip()), _WITH_ITS_UNIT.findall(lines[0]))
    return any(len({*way}) == len(way) == width >= 2 * sum(map(is_unit, way)) for way in ways)


def _is_flush(line: str, spans: Sequence[Span]) -> bool:
    """Whether a line's words start or end where the columns do, as names would."""
    edges = {edge for word in re.finditer(r"\S+", line) for edge in word.span()}
    flush = sum(not edges.isdisjoint(span) for span in spans)
    return bool(spans) and 4 * flush >= 3 * len(spans) and max(edges) < spans[-1][1] + 15


def _is_sentence(text: str, width: int, is_flush: bool) -> bool:
    words = text.split()
    letters = sum(word.strip(",.;:()").isalpha() for word in words)
    if letters < max(3, 0.6 * len(words)) or 4 * len(_WIDE_GAP.findall(text)) >= len(words):
        return False
    is_lower = 2 * sum(map(str.islower, words)) >= len(words)
    if text[0].isupper() and is_lower and text[-1] in ".:!" and len(words[-1]) > 5:
        return True
    names = sum(word[0] not in "([" for word in words)
    return not is_flush and (abs(names - width) > 1 or bool(_LINKING_WORD.search(text)))


def _is_title(text: str, is_over_names: bool) -> bool:
    """Whether plain words, about as many as the columns, read as a title and not as names."""
    first, *rest = text.split(" ")
    is_plain = all(word.isalpha() and (word.islower() or word.istitle()) for word in rest)
    if not (is_plain and rest and first.isalpha() and first.istitle()):
        return False
    if _OPENS_A_HEADER.match(text) and not is_over_names:
        return False
    # Names keep to one case, where a title has proper names among its other words.
    cases = {word.islower() for word in rest if len(word) > 3}
    return is_over_names or len(cases) > 1 or (len(rest) > 1 and bool(_TITLE_WORD.search(text)))
