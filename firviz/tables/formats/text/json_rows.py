"""Read JSON: a list of records, a record a line, or the other shapes that pandas writes."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any, Literal, NamedTuple

import numpy as np

from fir_core.progress import Progress, part
from firviz.errors import UserError
from firviz.tables.formats.text.decoding import TextPieces
from firviz.tables.limits import SizeLimits
from firviz.tables.raw import CellGrid, grid_from_values, stack

# Blanks, and the comments and code fences that come along when JSON is copied.
FILLER = r"\s|(?://|#|```)[^\n]*"
_LEADING = re.compile(rf"(?:{FILLER})*+")
_START = re.compile(_LEADING.pattern + r'(?:\{\s*["}]|\[\s*(?:[\[{\]]|[-\d.eE+\s]+,|"[^"]*"\s*,))')
_BETWEEN = re.compile(rf"(?:,|{FILLER})*+")
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
# A list or a record that starts with no value of its own, and the cells that it costs as much as.
_EMPTY_NESTING, _EMPTY_NESTING_CELLS = re.compile(r"[\[{](?=[\s:]*+[\[\]{}])"), 20
_BLANK_ROW_CELLS = 200


class Rows(NamedTuple):
    """The rows of a document, and how they lie in it."""

    shape: Literal["rows", "one", "split", "lists", "by row", "by column"]
    path: tuple[str, ...]  # the keys that lead to them
    items: Iterable[Any]


def is_one_list(text: str) -> bool:
    """Whether a text opens a list of all the rows, and not the first of one list a line."""
    return text[0] == "[" and not re.match(r"\[[^\[\]\n]*\]\s*\n\s*\[", text)


def looks_like_json(start: str) -> bool:
    return bool(_START.match(start))


def read_json(text: TextPieces, limits: SizeLimits, progress: Progress) -> tuple[CellGrid, bool]:
    """Read JSON into a grid, and say whether its first row is known to be the header."""
    _check_size(text, limits, part(progress, 0, 0))
    try:
        items = _items(text(progress), limits)
        first: Any = next(items, [])
        items = _with_progress(items, limits, progress)
        if isinstance(first, dict):
            return _grid_from_records(chain([first], items), limits), True
        rows = (
            _nested_as_text(row if isinstance(row, list) else [row])
            for row in chain([first], items)
        )
        return grid_from_values(_checked(rows, limits), limits), False
    except json.JSONDecodeError as error:
        near = " ".join(error.doc[max(0, error.pos - 20) : error.pos + 10].split())
        raise UserError(
            f"The JSON is cut short or malformed near “{near}”; mend it there."
        ) from None
    except (RecursionError, ValueError):
        raise UserError("The JSON is not a table; save it as a list of records.") from None


def _with_progress(items: Iterator[Any], limits: SizeLimits, progress: Progress) -> Iterator[Any]:
    """Pass the rows on, while reporting progress and refusing a flood of blank ones."""
    blanks = 0
    for count, item in enumerate(items):
        if item in (None, [], {}):
            limits.check_cells(blanks := blanks + _BLANK_ROW_CELLS)
        if not count % 1000:
            progress(0)
        yield item


def _check_size(text: TextPieces, limits: SizeLimits, progress: Progress) -> None:
    """Refuse JSON that is too large, by counting commas and brackets before it is parsed."""
    marks = ((piece.count(","), piece.count("[") + piece.count("{")) for piece in text(progress))
    commas, brackets = map(sum, zip(*marks, strict=True))
    if max(commas, brackets * _EMPTY_NESTING_CELLS) <= limits.max_cells:
        return
    commas, nestings, rest = 0, 0, ""
    for piece in text(progress):
        outside, quote, rest = _STRING.sub("", rest + piece).partition('"')
        rest = quote + rest[-(2**16) :]
        commas += outside.count(",")
        nestings += len(_EMPTY_NESTING.findall(outside))
        limits.check_cells(max(commas, nestings * _EMPTY_NESTING_CELLS))


def _items(pieces: Iterator[str], limits: SizeLimits) -> Iterator[Any]:
    """Yield the rows of a document, as records or as lists."""
    text = _LEADING.sub("", next(pieces), count=1)
    if is_one_list(text):
        yield from _values(text[1:], pieces, until="]")
        return
    values = _values(text, pieces, until="")
    first, second = next(values), next(values, None)
    yield from find_rows(first, limits).items if second is None else chain([first, second], values)


def _values(text: str, pieces: Iterator[str], until: str) -> Iterator[Any]:
    """Yield JSON values one after another, holding no more text than each one needs."""
    decoder, at, ended = json.JSONDecoder(strict=False), 0, False
    while True:
        at = between.end() if (between := _BETWEEN.match(text, at)) else at
        if text[at : at + 1] == until and (until or ended):
            return
        try:
            value, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError:
            if ended:
                raise
        else:
            # A number at the end of a piece may go on in the next.
            if ended or end < len(text) - 3:
                yield value
                at = end
                continue
        parts, wanted = [text[at:]], 3 * (len(text) - at)
        while wanted >= 0 and not ended:
            piece = next(pieces, None)
            ended = piece is None
            parts.append(piece or "")
            wanted -= len(parts[-1])
        text, at = "".join(parts), 0


def find_rows(document: Any, limits: SizeLimits, path: tuple[str, ...] = ()) -> Rows:
    """Find the rows within a document that is a single value."""
    if isinstance(document, list):
        return Rows("rows", path, document)
    if not isinstance(document, dict):
        return Rows("one", path, [document])
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        return Rows("split", path, (dict(zip(map(str, names), row, strict=False)) for row in rows))
    members = {key: own for key, own in document.items() if isinstance(own, list | dict) and own}
    if not members:
        return Rows("one", path, [document])

    def largest(keys: Iterable[str]) -> Rows:
        key = max(keys, key=lambda key: len(members[key]))
        return find_rows(members[key], limits, (*path, key))

    lists = {key: own for key, own in document.items() if isinstance(own, list)}
    if tables := [key for key, own in lists.items() if own and type(own[0]) in (list, dict)]:
        return largest(tables)
    if len(members) < len(document) or (len(members) == 1 and not lists):
        return find_rows(lists, limits, path) if len(lists) > 1 else largest(members)
    if len(lists) == len(members):
        limits.check_shape(max(map(len, lists.values())), len(lists))
        by_row = zip_longest(*lists.values())
        return Rows("lists", path, (dict(zip(document, row, strict=True)) for row in by_row))
    return largest(members) if lists else _keyed_rows(document, limits, path)


def _keyed_rows(document: dict[str, dict], limits: SizeLimits, path: tuple[str, ...]) -> Rows:
    """Read an object of objects, whose outer keys may name either the rows or the columns."""
    inner = list(dict.fromkeys(key for member in document.values() for key in member))
    limits.check_cells(len(document) * len(inner))
    numbered = [all(key.isdecimal() for key in keys) for keys in (document, inner)]
    by_row = numbered[0] if numbered[0] != numbered[1] else len(document) > len(inner)
    if by_row:
        return Rows("by row", path, ({"": key, **record} for key, record in document.items()))
    rows = ({"": key, **{name: own.get(key) for name, own in document.items()}} for key in inner)
    return Rows("by column", path, rows)


def _grid_from_records(records: Iterable[Any], limits: SizeLimits) -> CellGrid:
    names: dict[str, int] = {}

    def rows() -> Iterator[dict[int, Any]]:
        for count, record in enumerate(records):
            if not isinstance(record, dict | None):
                raise ValueError("not a record")
            flat = _flattened(record or {})
            row = {names.setdefault(name, len(names)): value for name, value in flat}
            limits.check_shape(count, len(names))
            yield row

    body = grid_from_values(rows(), limits)
    header = grid_from_values([list(names)], limits)
    blocks = [[column.chunk(0) for column in header.columns]]
    blocks += map(list, zip(*(column.chunks for column in body.columns), strict=True))
    stored = None if body.stored is None else np.pad(body.stored, ((1, 0), (0, 0)))
    return replace(body, columns=stack(blocks), lines=np.arange(body.height + 1) + 1, stored=stored)


def _checked(rows: Iterable[list], limits: SizeLimits) -> Iterator[list]:
    widest = 0
    for count, row in enumerate(rows):
        widest = max(widest, len(row))
        limits.check_shape(count, widest)
        yield row


def _flattened(record: dict, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _nested_as_text([value])[0] if isinstance(value, list) else value


def _nested_as_text(row: list) -> list:
    """Turn a row's nested values into JSON text."""
    return [
        json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for value in row
    ]
