"""How rows are coloured: by kind, by agreement, or by a column."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Mask
from fir_core.judging.limits import KINDS
from firviz.figures.base import Figure, escape, packed, translucent, unpacked
from firviz.figures.style import KIND_MARKS, Mark
from firviz.figures.variables import Variable, rows_for_classes
from firviz.model import Analysis
from firviz.tables import Column
from firviz.wording import GAP, in_words

BY_KIND, BY_AGREEMENT = "kind", "agreement"

GREY = KIND_MARKS["regular"].colour
_SYMBOLS = ("circle", "diamond", "triangle-up", "square", "star")
# Their number shares no factor with that of the symbols, so no two of 40 levels look alike.
_HUES = (
    *("#2f86d6", "#e69f00", "#12998f", "#dc4333", "#b765c9", "#7cb518"),
    *("#ef7fae", "#56b4e9", "#b08655"),
)
_RAMP = ("#6a45b8", "#4a6cd0", "#2b93c2", "#1fad97", "#6cc24a", "#c9c11c", "#f59f14")
_MOST_LEVELS = 40
_DOMINANT = 0.6  # a level with this share of the rows is the grey ground for the others
_VOTE_LOOKS = (("#2f86d6", "diamond"), ("#12998f", "star"), ("#e69f00", "triangle-up"))


@dataclass(frozen=True)
class Colouring:
    marks: list[Mark]
    codes: NDArray[np.integer]  # into `marks`, for each row
    column: str = ""  # its name, where a column gives the colours
    categories: range = range(0)  # the codes that each stand for one category

    def short_label(self, code: int) -> str:
        """Give a mark's label without the column's name, for a key that has that as its title."""
        return self.marks[code].label.removeprefix(f"{self.column}: ")

    def kept(self, labels: Collection[str], rows: Mask) -> Mask:
        """Mark the rows whose short label is one of these; all, if none of `rows` has one."""
        is_named = np.array([self.short_label(code) in labels for code in range(len(self.marks))])
        kept = is_named[self.codes]
        return kept if (kept & rows).any() else np.ones_like(kept)


def colouring(analysis: Analysis, method: str, by: str | Column) -> Colouring:
    """`by` is a column, a component such as "PC2", `BY_KIND` or `BY_AGREEMENT`."""
    if by not in (BY_KIND, BY_AGREEMENT):
        return _by_variable(Variable.of(analysis, by, method), rows_for_classes(analysis))
    if by == BY_AGREEMENT:
        return Colouring(_vote_marks(len(analysis.outcomes)), analysis.votes)
    marks = [KIND_MARKS[kind] for kind in KINDS if kind in KIND_MARKS]
    return Colouring(marks, analysis.judged_by(method).result.kind_codes)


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


def recoloured(figure: Figure, coloured: Colouring) -> Figure:
    """Colour the grey rows that stand round a finding in its plot."""
    traces = []
    for trace in figure["data"]:
        is_grey = trace.get("marker", {}).get("color") in (GREY, translucent(GREY, 0.55))
        if not (is_grey and "customdata" in trace):
            traces.append(trace)
            continue
        rows = np.array(trace["customdata"])
        for code in np.unique(codes := coloured.codes[rows - 1]):
            mark, own = coloured.marks[code], codes == code
            places = {side: packed(unpacked(trace[side])[own]) for side in "xy"}
            marker = trace["marker"] | {"color": mark.colour, "symbol": mark.symbol}
            looks = {"name": escape(mark.label), "showlegend": True, "marker": marker}
            traces.append(trace | places | looks | {"customdata": rows[own].tolist()})
    return figure | {"data": traces}


def _vote_marks(methods: int) -> list[Mark]:
    some = [
        Mark(f"{in_words(votes).title()} method{'s' * (votes > 1)}", *looks)
        for votes, looks in zip(range(1, methods), cycle(_VOTE_LOOKS))
    ]
    every = Mark(f"All {in_words(methods)}" if methods > 1 else "Flagged", "#dc4333", "square")
    return [Mark("No method", GREY, "circle"), *some, every]


def _by_variable(variable: Variable, among: Mask) -> Colouring:
    name, levels, gap = variable.name, variable.levels, "circle"
    if levels is None:
        classes, count = variable.classes(len(_RAMP), among), 0
        steps = np.linspace(0, len(_RAMP) - 1, len(classes.names)).round().astype(int)
        looks = [(_RAMP[step], "circle") for step in steps]
    else:
        # Where all can have a look, they keep it from one level of `by` to the next.
        classes = variable.classes(_MOST_LEVELS, among | (len(levels) <= _MOST_LEVELS))
        sizes = np.bincount(classes.codes + 1, minlength=len(classes.names) + 1)[1:]
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))
        looks = [(_HUES[rank % len(_HUES)], _SYMBOLS[rank % len(_SYMBOLS)]) for rank in ranks]
        if len(sizes) > 1 and sizes.max() >= _DOMINANT * len(among):
            looks[sizes.argmax()], gap = (GREY, "circle"), "star"
        count = len(set(classes.names).intersection(levels))  # without "12 others"
    marks = [Mark(f"{name}: {x}", *look) for x, look in zip(classes.names, looks, strict=True)]
    missing = Mark(f"{name}: {GAP}", GREY, gap)
    return Colouring([missing, *marks], classes.codes + 1, name, range(1, count + 1))
