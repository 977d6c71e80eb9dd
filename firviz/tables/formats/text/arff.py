"""Read Weka's ARFF by rewriting it as CSV, line for line."""

import re
from collections.abc import Iterator

from firviz.tables.formats.text.decoding import TextPieces

_START = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+@relation\b", re.IGNORECASE)
QUOTED = r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\""""
ATTRIBUTE = re.compile(rf"@attribute\s+({QUOTED}|[^\s{{]+)\s*(?:\{{\s*([^,}}]*))?", re.IGNORECASE)
SPARSE_CELL = re.compile(rf"(\d{{1,9}})\s+({QUOTED}|[^,}}]+)")


def looks_like_arff(start: str) -> bool:
    return bool(_START.match(start))


def as_csv(text: TextPieces) -> TextPieces:
    """Rewrite ARFF as CSV, with the names in place of `@data` and other declarations blank."""
    return lambda progress: _rewritten(text(progress))


def _rewritten(pieces: Iterator[str]) -> Iterator[str]:
    names: list[str] = []
    unsaid: list[str] = []  # what a sparse row means by leaving a cell out

    def rewritten(line: str) -> str:
        line = line.strip()
        if attribute := ATTRIBUTE.match(line):
            names.append(attribute[1] if attribute[1][0] in "'\"" else f"'{attribute[1]}'")
            unsaid.append(attribute[4] or "0")
        if line[:5].lower() == "@data":
            line = ",".join(names)
        elif line.startswith(("%", "@")):
            return ""
        elif line.startswith("{"):
            said = {int(cell[1]): cell[2] for cell in SPARSE_CELL.finditer(line)}
            line = ",".join(said.get(place, usual) for place, usual in enumerate(unsaid))
        return re.sub(QUOTED, _in_double_quotes, line.replace("\t", "," * ("," not in line)))

    rest = ""
    for piece in pieces:
        *lines, rest = (rest + piece).split("\n")
        yield "".join(rewritten(line) + "\n" for line in lines)
    yield rewritten(rest)


def _in_double_quotes(text: re.Match[str]) -> str:
    plain = re.sub(r"\\(.)", r"\1", text[1] or text[2] or "")
    return '"' + plain.replace('"', '""') + '"'
