"""Handle a file with several headers, which start other tables or change the columns of one."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from firviz.tables.layout.profile import Row, RowProfile, is_blank
from firviz.tables.layout.word_rows import SampleTest
from firviz.tables.notes import header_changed, other_table
from firviz.tables.patterns import CellKind, is_date, kind_of, rough_value
from firviz.tables.raw import CellGrid, first_bytes

_MOST_HEADERS = 400
_WIDTH = 60  # enough of a row to judge it by
_DEPTH = 12  # rows to look at under a header


@dataclass(frozen=True)
class _Section:
    start: int  # with its title
    header: int | None
    names: Row
    numbers: np.ndarray  # of its first rows, with NaN for all else
    is_set_off: bool = False  # by a blank row or a title

    @property
    def columns_of_numbers(self) -> np.ndarray:
        return 2 * np.isfinite(self.numbers).sum(axis=0) > len(self.numbers)


def own_table(
    grid: CellGrid,
    profile: RowProfile,
    pinned: int | None,
    is_sample: SampleTest,
    notes: list[Note],
) -> CellGrid:
    """Keep the largest table, or the one whose header is in row `pinned`."""
    sections = _sections(grid, profile, is_sample)
    tables: list[list[_Section]] = []
    for section in sections:
        if tables and (
            _continues(tables[-1][0], section) or not _is_another(tables[-1][-1], section)
        ):
            tables[-1].append(section)
        else:
            tables.append([section])
    if not tables:
        return grid
    spans = list(pairwise([0, *(table[0].start for table in tables[1:]), grid.height]))

    def size(at: int) -> tuple[bool, int]:
        width = int(tables[at][0].columns_of_numbers.sum())
        return width > 1, width * (spans[at][1] - spans[at][0])

    if pinned is None:
        chosen = max(range(len(tables)), key=size)
    else:
        chosen = max(at for at, (start, _) in enumerate(spans) if start <= pinned)
    start, stop = spans[chosen]
    # A few lines above are a title like any other, and are left for the header's search.
    start = start if start > 8 else 0
    for table, (first, last) in zip(tables, spans, strict=True):
        if not start <= first < stop and (pinned is None or first > pinned):
            rows, header = np.arange(first, last), table[0].header
            line = int(grid.lines[first if header is None else header])
            names = tuple(filter(None, table[0].names))
            notes.append(
                other_table(grid.lines_of(np.setdiff1d(rows, grid.blank_rows())), line, names)
            )
    return _matched_by_name(grid, tables[chosen], stop, notes).keep_rows(slice(start, stop))


def _sections(grid: CellGrid, profile: RowProfile, is_sample: SampleTest) -> list[_Section]:
    """Cut the grid at each row of words that has numbers under it."""
    if not profile.numeric:
        return []
    place, blank = profile.numeric[0], grid.blank_rows()
    first = first_bytes(grid.columns[place]) if place else grid.initials
    is_candidate = (first > ord("9")) | (first == ord("("))
    for below in (blank + 1, blank + 2):
        below = below[below < grid.height]
        is_candidate[below] |= first[below] <= ord(" ")
    if not is_candidate[1:].any():
        return []
    sections: list[_Section] = []
    reached = 0
    for at in np.flatnonzero(is_candidate)[:_MOST_HEADERS].tolist():
        if at < reached or not _is_header(names := grid.rows(at, at + 1, _WIDTH)[0]):
            continue
        rows = grid.rows(at + 1, at + _DEPTH, _WIDTH)
        numbers = _numbers(rows)
        data = np.flatnonzero(np.isfinite(numbers).any(axis=1))
        if len(data) and data[0] < 4 and not is_sample(names, [*rows, *profile.sample]):
            data = data[data - np.arange(len(data)) == data[0]]  # not those of a table below
            start = at
            while (
                start > max(reached, at - 4)
                and sum(map(bool, grid.rows(start - 1, start, _WIDTH)[0])) <= 1
            ):
                start -= 1
            sections.append(_Section(start, at, names, numbers[data], start < at))
            reached = at + 1 + int(data[0])
    if sections and sections[0].start > _DEPTH:
        rows = grid.rows(0, _DEPTH, _WIDTH)
        if np.isfinite(numbers := _numbers(rows)).sum() > 2 * _DEPTH:
            sections.insert(0, _Section(0, None, rows[0], numbers))
    return sections


def _is_header(row: Row) -> bool:
    names = list(filter(None, row))
    kinds = [kind_of(name) for name in names]
    is_words = CellKind.NUMBER not in kinds and kinds.count(CellKind.TEXT) > 1
    return is_words and not is_blank(row) and not any(map(is_date, names))


def _numbers(rows: list[list[str]]) -> np.ndarray:
    return np.array(
        [
            [rough_value(cell) if kind_of(cell) is CellKind.NUMBER else None for cell in row]
            for row in rows
        ]
        or [[]],
        float,
    )


def _continues(first: _Section, later: _Section) -> bool:
    ours, theirs = set(first.names) - {""}, set(later.names) - {""}
    shared = len(ours & theirs)
    return first.header is not None and shared > 1 and 3 * shared >= 2 * min(len(ours), len(theirs))


def _is_another(above: _Section, below: _Section) -> bool:
    """Whether a section is another table, rather than a failed sample and more of the same."""
    ours, theirs = above.columns_of_numbers, below.columns_of_numbers
    if not theirs.any() or not all(
        name for name, used in zip(below.names, theirs, strict=True) if used
    ):
        return False
    if (ours != theirs).sum() > (0 if below.is_set_off else 1):
        return True
    if not (both := ours & theirs).any():
        return False
    before = above.numbers[:, both]
    low, high = np.nanmin(before, axis=0), np.nanmax(before, axis=0)
    middle = np.nanmedian(below.numbers[:, both], axis=0)
    apart = float(np.mean((middle < low) | (middle > high)))
    if below.is_set_off:
        return apart >= 0.5
    names = list(filter(None, below.names))
    return apart >= 0.75 and len(set(names)) == len(names) > 2


def _matched_by_name(
    grid: CellGrid, table: list[_Section], stop: int, notes: list[Note]
) -> CellGrid:
    """Line up the sections' columns by name, adding any that the first header lacks."""
    heads = [
        each.header for each in table if each.header is not None and _continues(table[0], each)
    ]
    headers = [_numbered(grid.rows(at, at + 1)[0]) for at in heads] if len(heads) > 1 else []
    changed = [at for at, (a, b) in zip(heads[1:], pairwise(headers), strict=False) if a != b]
    if not changed:
        return grid
    names = list(dict.fromkeys(name for header in headers for name in header))
    spare = max(0, len(grid.columns) - len(names))
    pieces: list[list[pa.Array]] = [[] for _ in range(len(names) + spare)]
    stored = None if grid.stored is None else np.zeros((grid.height, len(pieces)), np.int8)

    def copy(source: int, target: int, start: int, end: int) -> None:
        if not 0 <= source < len(grid.columns):
            pieces[target].append(pa.repeat("", end - start))
            return
        pieces[target] += grid.columns[source][start:end].chunks
        if stored is not None and grid.stored is not None:
            stored[start:end, target] = grid.stored[start:end, source]

    places = [
        [*(header.get(name, -1) for name in names), *range(len(header), len(header) + spare)]
        for header in headers
    ]
    for target in range(len(pieces)):
        copy(target, target, 0, heads[0])
        for sources, (at, end) in zip(places, pairwise([*heads, stop]), strict=True):
            pieces[target].append(pa.array([names[target][0] if target < len(names) else ""]))
            copy(sources[target], target, at + 1, end)
        copy(-1, target, stop, grid.height)

    widths = None if grid.widths is None else grid.widths.copy()
    if widths is not None:
        for header, (at, end) in zip(headers, pairwise([*heads, stop]), strict=True):
            widths[at:end] += len(names) - len(header)
    lacking = tuple(name for name, n in names if any((name, n) not in each for each in headers))
    notes.append(header_changed(grid.lines_of(changed), lacking))
    columns = [pa.chunked_array(chunks, pa.string()) for chunks in pieces]
    moved = {0: range(len(pieces))} | dict(zip(grid.lines[heads].tolist(), places, strict=True))
    return replace(grid, columns=columns, widths=widths, stored=stored, moved=moved)


def _numbered(header: Row) -> dict[tuple[str, int], int]:
    """Map each name, paired with how often it has occurred before, to its column."""
    last = max(place for place, name in enumerate(header) if name)
    seen: dict[str, int] = {}
    places = {}
    for place, name in enumerate(header[: last + 1]):
        seen[name] = seen.get(name, -1) + 1
        places[name, seen[name]] = place
    return places
