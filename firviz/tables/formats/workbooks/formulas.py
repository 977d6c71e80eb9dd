"""Read what formulas refer to, and so find those whose stored results an edit makes stale."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from firviz.tables.notes import column_letters
from firviz.tables.places import Spot

LAST_LINE, LAST_COLUMN = 2**20, 2**14

_CELL, _COLUMN, _LINE = r"\$?[A-Z]{1,3}\$?\d+", r"\$?[A-Z]{1,3}", r"\$?\d+"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*"
    | (?P<table>[\w.\\]*) \[ (?P<parts>(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*) \]
    | (?: (?P<sheet>'(?:[^']|'')+'|[\w.]+(?::[\w.]+)?) ! )?
      (?: (?P<cells>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_LINE}:{_LINE}) (?![\w.(!\[])
        | (?P<name>[\w.\\?]+) )
    """,
    re.VERBOSE,
)
_ODS_END = r"\$?('(?:[^']|'')*'|[^.:']*)\.([$A-Z\d]+)"
# What these refer to is known only once they are worked out.
_ANYWHERE = {"indirect", "offset", "getpivotdata", "multiple.operations"}
_SPLIT_RANGE = re.compile(r"\):|:[\w.]+\(|\d:(?:'[^']+'|[\w.]+)!")  # such as A1:INDEX(…)


class Area(NamedTuple):
    """A block of cells, with both ends counted from 1. Sheets count from 0."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, sheet: int, cells: str) -> "Area":
        """Read B2, B2:C9, B:C or 2:9."""
        lines = [*map(int, re.findall(r"\d+", cells))] or [1, LAST_LINE]
        columns = [*map(column_number, re.findall("[A-Z]+", cells))] or [1, LAST_COLUMN]
        return cls(sheet, min(lines), min(columns), max(lines), max(columns))

    @property
    def corner(self) -> Spot:
        return Spot(self.top, self.left)

    @property
    def name(self) -> str:
        ends = name_of(self.corner), name_of(Spot(self.bottom, self.right))
        return ":".join(dict.fromkeys(ends))

    def holds(self, spot: Spot) -> bool:
        return self.top <= spot.line <= self.bottom and self.left <= spot.column <= self.right

    def spots(self) -> Iterator[Spot]:
        lines, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return map(Spot._make, product(lines, columns))


class Formula(NamedTuple):
    area: Area  # its cell, or the cells that an array formula fills
    text: str  # as Excel spells it, without the =


class NamedTable(NamedTuple):
    area: Area
    columns: Sequence[str]


@dataclass(frozen=True)
class Names:
    """What the names in a workbook's formulas stand for. All are in lower case."""

    sheets: Sequence[str]
    defined: Mapping[str, Sequence[str]]  # several sheets may each define the same name
    tables: Mapping[str, NamedTable] = field(default_factory=dict)

    def areas_in(self, text: str, home: Area, seen: Collection[str] = ()) -> Iterator[Area]:
        """Yield all that a formula in `home` may read. Too much does less harm than too little."""
        if _SPLIT_RANGE.search(text):
            yield from self._everywhere()
        for token in _TOKEN.finditer(text):
            name = (token["name"] or token["table"] or "").lower()
            if cells := token["cells"]:
                # In a defined name, a reference with no $ moves with the cell that uses it.
                moves = seen and re.search(r"(?<![$A-Z])[A-Z]|(?<![$\d])\d", cells)
                for sheet in self._sheets(token["sheet"], home):
                    yield Area.of(sheet, "" if moves else cells)
            elif name in self.tables:
                yield _part_of(self.tables[name], (token["parts"] or "").lower(), home)
            elif name in _ANYWHERE:
                yield from self._everywhere()
            elif name not in seen:
                for meaning in self.defined.get(name, ()):
                    yield from self.areas_in(meaning, home, {*seen, name})

    def _everywhere(self) -> list[Area]:
        return [Area.of(sheet, "") for sheet in range(len(self.sheets))]

    def _sheets(self, spelled: str | None, home: Area) -> Sequence[int]:
        if not spelled:
            return [home.sheet]
        names = re.sub("^'|'$", "", spelled).replace("''", "'").lower().split(":")
        ends = [self.sheets.index(name) for name in names if name in self.sheets]
        return range(min(ends), max(ends) + 1) if ends else ()  # none, if in another workbook


def stale(formulas: Sequence[Formula], names: Names, changed: Iterable[Area]) -> list[Area]:
    """Find the formulas that depend on the changed cells, at first hand or through others."""
    readers: dict[Area, list[int]] = defaultdict(list)
    for number, (home, text) in enumerate(formulas):
        for area in names.areas_in(text, home):
            readers[area].append(number)
    # Most references lie within one line, and are looked up by it. The rest are tried together.
    by_line: dict[tuple[int, int], list[Area]] = defaultdict(list)
    for area in readers:
        by_line[(area.sheet, area.top) if area.top == area.bottom else (-1, -1)].append(area)
    tall = by_line[-1, -1]
    sheets, tops, lefts, bottoms, rights = np.array(tall, np.int32).reshape(-1, 5).T.copy()
    waiting, found = list(changed), set[int]()
    while waiting:
        sheet, top, left, bottom, right = waiting.pop()
        hits = np.flatnonzero((tops <= bottom) & (bottoms >= top) & (sheets == sheet))
        hits = hits[(lefts[hits] <= right) & (rights[hits] >= left)]
        sheets[hits] = -1
        near = (area for line in range(top, bottom + 1) for area in by_line.get((sheet, line), ()))
        for area in (*near, *(tall[at] for at in hits)):
            if area.left <= right and area.right >= left:
                fresh = set(readers.pop(area, ())) - found
                found |= fresh
                waiting += (formulas[number].area for number in fresh)
    return [formulas[number].area for number in sorted(found)]


def copied(text: str, source: Spot, target: Spot) -> str:
    """Spell a formula as it reads when it is copied from one cell to another."""

    def moved(end: re.Match[str]) -> str:
        if end[0][0] == "$":
            return end[0]
        if end[0].isdecimal():
            return str(int(end[0]) + target.line - source.line)
        return column_letters(max(1, column_number(end[0]) + target.column - source.column))

    def in_token(token: re.Match[str]) -> str:
        cells = token["cells"] or ""
        return token[0].removesuffix(cells) + re.sub(r"\$?(?:[A-Z]+|\d+)", moved, cells)

    return _TOKEN.sub(in_token, text)


def as_in_excel(formula: str) -> str:
    """Spell of:=SUM([$Sheet.A1:.B2]) as SUM(Sheet!A1:B2)."""

    def reference(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        sheets = ":".join(dict.fromkeys(filter(None, (found[1], found[3])))).replace("':'", ":")
        return f"{sheets}!" * bool(sheets) + ":".join(filter(None, (found[2], found[4])))

    return re.sub(
        rf'"(?:[^"]|"")*"|\[{_ODS_END}(?::{_ODS_END})?\]', reference, formula.partition("=")[2]
    )


def name_of(spot: Spot) -> str:
    return f"{column_letters(spot.column)}{spot.line}"


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _part_of(table: NamedTable, parts: str, home: Area) -> Area:
    """Find what a reference such as Sales[[#This Row],[price]] covers."""
    area, asked = table.area, re.findall(r"\[((?:'.|[^\]'])*)\]", parts) or [parts]
    names = [re.sub("'(.)", r"\1", each) for each in asked if not each.startswith("#")]
    if names and set(names) <= set(table.columns):
        columns = [area.left + table.columns.index(name) for name in names]
        area = area._replace(left=min(columns), right=max(columns))
    return area._replace(top=home.top, bottom=home.bottom) if "#this row" in asked else area
