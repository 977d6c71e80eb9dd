"""Edit a JSON file within its text, so that its spacing and its other values stay as they are."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import pyarrow as pa

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.characters import Characters
from firviz.export.own_file.edits import Edit, Edits
from firviz.tables import SizeLimits, Stored
from firviz.tables.formats.text.decoding import STRAYS
from firviz.tables.formats.text.json_rows import FILLER, find_rows, is_one_list
from firviz.tables.values.number_writing import NumberStyle

_BETWEEN = re.compile(rf"(?:[,:{STRAYS}]|{FILLER})*+")
_DECODER = json.JSONDecoder(strict=False)


@dataclass(eq=False)
class _Node:
    """A value in the text. Its members are found when they are first needed."""

    text: str
    parent: "_Node | None"
    key: str | int
    first: int  # where its key starts
    start: int
    stop: int

    @property
    def opening(self) -> str:
        return self.text[self.start] if self.parent else ""

    @cached_property
    def members(self) -> "dict[str | int, _Node]":
        text, found = self.text, dict[str | int, _Node]()
        if self.opening not in ("", "[", "{"):
            return found
        at = _skip(text, self.start + len(self.opening))
        while text[at : at + 1] not in ("", "]", "}"):
            first, key = at, len(found)
            if self.opening == "{":
                key, at = _DECODER.raw_decode(text, at)
                at = _skip(text, at)
            found[key] = _Node(text, self, key, first, at, stop := _DECODER.raw_decode(text, at)[1])
            at = _skip(text, stop)
            if not self.parent and len(found) == 1 and is_one_list(text[first : first + 2**16]):
                break
        return found

    def find(self, name: str | int) -> "_Node | None":
        """Find a member by its column's name, in which a dot may lead into an object."""
        if name in self.members and self.members[name].opening != "{":
            return self.members[name]
        for key, member in self.members.items() if isinstance(name, str) else ():
            if member.opening == "{" and str(name).startswith(f"{key}."):
                if found := member.find(str(name).removeprefix(f"{key}.")):
                    return found
            elif str(key).strip() == name:
                return member
        return None


class _Document:
    """The rows of a document, in any shape that the reader knows, and the edits made to them."""

    def __init__(self, text: str) -> None:
        self._text, self._splices = text, list[tuple[int, int, str]]()
        self._dropped: dict[_Node, set[_Node]] = defaultdict(set)
        self._added: dict[_Node, dict[str | int, str]] = defaultdict(dict)
        self._shape, self._holder = "rows", _Node(text, None, 0, 0, 0, len(text))
        if len(self._holder.members) == 1:
            (only,) = self._holder.members.values()
            value = [] if only.opening == "[" else _DECODER.raw_decode(text, only.start)[0]
            self._shape, path, _ = find_rows(value, SizeLimits(*[2**62] * 3))
            self._holder = self._holder if self._shape == "one" else only
            for key in path:
                self._holder = self._holder.members[key]

    def put(self, row: int, name: str | int, edit: Edit) -> None:
        holder, key = self._slot(row, name)
        if row < 0 or (name == "" and self._shape.startswith("by")):
            for named in self._of_column(name) if row < 0 else self._of_row(row):
                self._rename(named, str(edit.value or ""))
        elif node := holder.find(key):
            old = self._text[node.start : node.stop]
            self._splices.append((node.start, node.stop, self._spelled(edit, old)))
        elif holder.opening in ("[", "{"):
            self._added[holder][key] = self._spelled(edit, "")
        else:
            raise UserError(f"Record {row + 1:,} has no place for a cell; choose another format.")

    def drop(self, rows: Iterator[int], names: Iterator[str | int]) -> None:
        nodes = [node for row in rows for node in self._of_row(row)]
        for node in nodes + [node for name in names for node in self._of_column(name, whole=True)]:
            assert node.parent
            self._dropped[node.parent].add(node)

    def __str__(self) -> str:
        splices = [*self._splices]
        for holder, gone in self._dropped.items():
            members = list(holder.members.values())
            last = max((at for at, each in enumerate(members) if each not in gone), default=-1)
            pairs = pairwise(members[: last + 1])
            splices += [(each.first, after.first, "") for each, after in pairs if each in gone]
            if members[-1] in gone:
                start = members[last].stop if last >= 0 else members[0].first
                splices.append((start, members[-1].stop, ""))
        for holder, added in self._added.items():
            splices.append(self._addition(holder, added))
        pieces, at = [], 0
        for start, stop, text in sorted(splices):
            pieces += [self._text[at:start], text]
            at = stop
        return "".join(pieces) + self._text[at:]

    def _slot(self, row: int, name: str | int) -> tuple[_Node, str | int]:
        """Return the list or the object that holds a cell, and the cell's key there."""
        holder, row = self._holder, max(0, row)
        if self._shape == "split":
            return holder.members["data"].members[row], self._split_names.index(name)
        if self._shape in ("lists", "by column") and name != "":
            columns = {str(key).strip(): each for key, each in holder.members.items()}
            return columns[str(name)], self._keys[row] if self._shape == "by column" else row
        if self._shape == "by column":
            return holder, name
        own = holder.members[self._keys[row]]
        return (own, name) if own.opening in "[{" or name != 0 else (holder, own.key)

    @cached_property
    def _keys(self) -> list[str | int]:
        columns = self._holder.members.values() if self._shape == "by column" else [self._holder]
        return list(dict.fromkeys(key for each in columns for key in each.members))

    @cached_property
    def _split_names(self) -> list[str | int]:
        start = self._holder.members["columns"].start
        return [str(name).strip() for name in _DECODER.raw_decode(self._text, start)[0]]

    def _of_row(self, row: int) -> list[_Node]:
        members = self._holder.members
        if self._shape == "split":
            lists = [members[key] for key in ("index", "data") if key in members]
        elif self._shape in ("lists", "by column"):
            lists = list(members.values())
        else:
            lists = [self._holder]
        key = row if self._shape in ("split", "lists") else self._keys[row]
        return [each.members[key] for each in lists if key in each.members]

    def _of_column(self, name: str | int, whole: bool = False) -> list[_Node]:
        """List the nodes that name a column, and with `whole` those that hold its cells."""
        members = self._holder.members
        if self._shape in ("lists", "by column"):
            return [self._slot(0, name)[0]]
        if self._shape == "split":
            rows = [members["columns"], *(members["data"].members.values() if whole else ())]
            name = self._split_names.index(name)
        else:
            rows = list(members.values())
        return [node for row in rows if (node := row.find(name))]

    def _rename(self, node: _Node, name: str) -> None:
        stop = _DECODER.raw_decode(self._text, node.first)[1]
        self._splices.append((node.first, stop, self._string(name)))

    def _addition(self, holder: _Node, added: dict[str | int, str]) -> tuple[int, int, str]:
        members = list(holder.members.values())
        comma = self._text[members[0].stop : members[1].first] if len(members) > 1 else ", "
        if holder.opening == "[":
            places = range(len(members), max(map(int, added)) + 1)
            texts = [added.get(at, "null") for at in places]
        else:
            colon = ": " if " " in comma else ":"
            texts = [self._string(str(key)) + colon + text for key, text in added.items()]
        at = members[-1].stop if members else holder.start + 1
        return at, at, comma * bool(members) + comma.join(texts)

    def _spelled(self, edit: Edit, old: str) -> str:
        value, column = edit.value, edit.column
        is_text = pa.types.is_string(column.cells.type)
        if value is None:
            return "null"
        if isinstance(value, str):
            is_literal = pa.types.is_boolean(column.cells.type) and value in ("true", "false")
            is_literal |= not is_text and bool(re.fullmatch(r"[1-9][0-9]*", value))
            return value if is_literal else self._string(value)
        if is_text and (column.stored is None or (column.stored == Stored.NUMBER).mean() < 0.5):
            return self._string(cell_text(edit))
        is_whole = old.lstrip("-").isdecimal()
        is_float = "." in old or (pa.types.is_floating(column.cells.type) and not is_whole)
        return NumberStyle.of(["0.0"] * is_float, "point").write(value)

    def _string(self, text: str) -> str:
        return json.dumps(text, ensure_ascii=self._text.isascii())


def write_json(content: bytes, edits: Edits, _: Progress) -> bytes:
    plan = edits.table.plan
    assert plan and plan.block and plan.encoding
    characters = Characters.of(content, plan.encoding)
    document = _Document(characters.text)
    # Records stand under a line of their keys. Rows that are lists have places for names.
    has_keys = edits.table.dialect.header_row is None
    keys: dict[int, Any] = dict(zip(plan.block.places[0], plan.block.headers, strict=True))

    def name(column: int) -> str | int:
        return keys[column - 1] if has_keys else column - 1

    for (line, column), edit in edits.cells.items():
        document.put(line - 1 - has_keys, name(column), edit)
    rows = (line - 1 - has_keys for line in edits.lines)
    document.drop(rows, map(name, edits.columns.get(0, ())))
    return characters.encoded(str(document))


def _skip(text: str, at: int) -> int:
    between = _BETWEEN.match(text, at)
    return between.end() if between else at
