"""How rows are coloured: by kind, by agreement, or by a column."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from fir_core.judging.limits import KINDS
from firviz.figures.style import KIND_MARKS, Mark
from firviz.model import Analysis
from firviz.model.levels import levels_of
from firviz.tables import Column
from firviz.wording import in_words, number

BY_KIND, BY_AGREEMENT = "kind", "agreement"

_GREY = KIND_MARKS["regular"].colour
_SYMBOLS = ("circle", "diamond", "triangle-up", "square", "star")
_HUES = ("#2f86d6", "#e69f00", "#12998f", "#dc4333", "#b765c9", "#8c6d46")
_RAMP = ("#7a5cc7", "#3a7fc2", "#1fa187", "#7cbf3f", "#e6b400")
_VOTE_LOOKS = (("#2f86d6", "diamond"), ("#12998f", "star"), ("#e69f00", "triangle-up"))


@dataclass(frozen=True)
class Colouring:
    marks: list[Mark]
    codes: NDArray[np.integer]  # into `marks`, for each row


def colouring(analysis: Analysis, method: str, by: str | Column) -> Colouring:
    if isinstance(by, Column):
        return _by_level(by) if by.levels else _by_fifths(analysis.table.numbers(by.name), by.name)
    if by == BY_AGREEMENT:
        return Colouring(_vote_marks(len(analysis.outcomes)), analysis.votes)
    marks = [KIND_MARKS[kind] for kind in KINDS if kind in KIND_MARKS]
    return Colouring(marks, analysis.fits[method].result.kind_codes)


def key(analysis: Analysis, by: str | Column) -> list[Mark]:
    """The marks that some plot shows."""
    each = [
        colouring(analysis, method, by) for method in (analysis.fits if by == BY_KIND else [""])
    ]
    return [
        mark
        for code, mark in enumerate(each[0].marks)
        if any((coloured.codes == code).any() for coloured in each)
    ]


def _vote_marks(methods: int) -> list[Mark]:
    some = [
        Mark(f"{in_words(votes).title()} method{'s' * (votes > 1)}", *looks)
        for votes, looks in zip(range(1, methods), cycle(_VOTE_LOOKS))
    ]
    every = Mark(f"All {in_words(methods)}" if methods > 1 else "Flagged", "#dc4333", "square")
    return [Mark("No method", _GREY, "circle"), *some, every]


def _by_level(column: Column) -> Colouring:
    levels = levels_of(column)
    marks = [
        Mark(f"{column.name}: {name}", _HUES[i % len(_HUES)], _SYMBOLS[i % len(_SYMBOLS)])
        for i, name in enumerate(levels.names)
    ]
    return Colouring([_gap(column.name), *marks], levels.codes + 1)


def _by_fifths(values: NDArray[np.float64], name: str) -> Colouring:
    """Classes of equal count, since one wild value would use up a continuous scale."""
    present = ~np.isnan(values)
    if not present.any():
        return Colouring([_gap(name)], np.zeros(len(values), dtype=int))
    edges = np.quantile(values[present], np.linspace(0, 1, len(_RAMP) + 1), method="lower")
    marks = [
        Mark(f"{name}: {number(low)} to {number(high)}", colour, symbol)
        for low, high, colour, symbol in zip(edges, edges[1:], _RAMP, _SYMBOLS, strict=False)
    ]
    codes = np.where(present, np.searchsorted(edges[1:-1], values) + 1, 0)
    return Colouring([_gap(name), *marks], codes)


def _gap(name: str) -> Mark:
    return Mark(f"{name}: missing", _GREY, "circle")
