"""Edit a file in Weka's ARFF, whose rows may be sparse and whose classes are declared."""

import re
from collections.abc import Iterator

from fir_core.progress import Progress
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.characters import Characters, framed, without_record
from firviz.export.own_file.edits import Edits
from firviz.tables.formats.text.arff import ATTRIBUTE, QUOTED, SPARSE_CELL
from firviz.wording import listed


def write_arff(content: bytes, edits: Edits, _: Progress) -> bytes:
    characters = Characters.of(content, str(edits.table.dialect.encoding))
    lines = characters.lines()
    for at, text in _new_classes(lines, edits):
        start, _brace, end = lines[at].rpartition("}")
        lines[at] = f"{start},{_quoted(text)}}}{end}"
    for (line, column), edit in edits.cells.items():
        text = "?" if edit.value is None else _quoted(cell_text(edit))
        start, body, end = framed(lines[line - 1])
        put = _put_sparse if body.lstrip().startswith("{") else _put
        lines[line - 1] = start + put(body, column - 1, text) + end
    for line in edits.lines:
        lines[line - 1] = without_record(lines[line - 1])
    return characters.joined(lines)


def arff_caveats(content: bytes, edits: Edits) -> list[str]:
    lines = Characters.of(content, str(edits.table.dialect.encoding)).lines()
    added = [f"“{text}”" for _, text in _new_classes(lines, edits)]
    return [f"The declared classes gain {listed(added, 3)}."] * bool(added)


def _new_classes(lines: list[str], edits: Edits) -> Iterator[tuple[int, str]]:
    """Yield each value that its attribute does not declare, with that line's index."""
    declared = [
        (at, found) for at, line in enumerate(lines) if (found := ATTRIBUTE.match(line.strip()))
    ]
    texts = {
        (column - 1, cell_text(edit)): None
        for (_, column), edit in edits.cells.items()
        if edit.value is not None and column <= len(declared)
    }
    for column, text in texts:
        at, attribute = declared[column]
        if attribute[4] is not None:
            classes = attribute.string[attribute.start(4) :].rpartition("}")[0]
            if text not in (_unquoted(cell[1]) for cell in _cells(classes, ",")):
                yield at, text


def _cells(line: str, mark: str) -> list[re.Match[str]]:
    return list(re.finditer(rf"(?:^|(?<={mark})) *({QUOTED}|[^{mark}]*?) *(?={mark}|\s*$)", line))


def _put(line: str, at: int, text: str) -> str:
    mark = "\t" if "\t" in line.strip() and "," not in line else ","
    if at >= len(cells := _cells(line, mark)):
        return line + f"{mark}?" * (at - len(cells)) + mark + text
    if (quote := cells[at][1][:1]) in ("'", '"') and text != "?" and text[0] != "'":
        text = quote + text + quote
    return line[: cells[at].start(1)] + text + line[cells[at].end(1) :]


def _put_sparse(line: str, at: int, text: str) -> str:
    cells = list(SPARSE_CELL.finditer(line))
    for cell in cells:
        if int(cell[1]) == at:
            return line[: cell.start(2)] + text + line[cell.start(2) + len(cell[2].rstrip()) :]
        if int(cell[1]) > at:
            return f"{line[: cell.start()]}{at} {text},{line[cell.start() :]}"
    start, _, end = line.rpartition("}")
    return f"{start}{',' * bool(cells)}{at} {text}}}{end}"


def _quoted(text: str) -> str:
    if re.fullmatch(r"[^\s,'\"{}%\\?@]+", text):
        return text
    return "'" + re.sub(r"['\\]", r"\\\g<0>", text).replace("\n", " ") + "'"


def _unquoted(cell: str) -> str:
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if cell[:1] in ("'", '"') else cell.strip()
