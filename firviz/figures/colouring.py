"""How rows are coloured: by kind, by agreement, or by a column."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fir_core._internal import KINDS
from firviz.analysis import Analysis
from firviz.analysis.groups import groups_of
from firviz.figures.style import KIND_MARKS, Mark
from firviz.tables import Column
from firviz.wording import number

BY_KIND, BY_AGREEMENT = "kind", "agreement"

_GREY = KIND_MARKS["regular"].colour
_SYMBOLS = ("circle", "diamond", "triangle-up", "square", "star")
_HUES = ("#2f86d6", "#e69f00", "#12998f", "#dc4333", "#b765c9", "#8c6d46")
_RAMP = ("#7a5cc7", "#3a7fc2", "#1fa187", "#7cbf3f", "#e6b400")
_VOTES = ("No method", "One method", "Two methods", "Three methods", "All four")
_VOTE_COLOURS = (_GREY, "#2f86d6", "#12998f", "#e69f00", "#dc4333")


@dataclass(frozen=True)
class Colouring:
    marks: list[Mark]
    codes: NDArray[np.integer]  # into `marks`, for each row


def colouring(analysis: Analysis, method: str, by: str | Column) -> Colouring:
    if isinstance(by, Column):
        return _by_level(by) if by.levels else _by_fifths(analysis.table.numbers(by.name), by.name)
    if by == BY_AGREEMENT:
        symbols = ("circle", "diamond", "star", "triangle-up", "square")
        return Colouring(list(map(Mark, _VOTES, _VOTE_COLOURS, symbols)), analysis.votes)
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


def _by_level(column: Column) -> Colouring:
    groups = groups_of(column)
    marks = [
        Mark(f"{column.name}: {name}", _HUES[i % len(_HUES)], _SYMBOLS[i % len(_SYMBOLS)])
        for i, name in enumerate(groups.names)
    ]
    return Colouring([_gap(column.name), *marks], groups.codes + 1)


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
