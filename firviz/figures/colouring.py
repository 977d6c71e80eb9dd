"""How rows are coloured: by kind, by agreement, or by a column."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Mask
from fir_core.judging.limits import KINDS
from firviz.figures.base import Figure, escape, packed, translucent, unpacked
from firviz.figures.style import KIND_MARKS, Mark
from firviz.figures.variables import Variable
from firviz.model import Analysis
from firviz.tables import Column
from firviz.wording import in_words

BY_KIND, BY_AGREEMENT = "kind", "agreement"

GREY = KIND_MARKS["regular"].colour
_SYMBOLS = ("circle", "diamond", "triangle-up", "square", "star")
# Their number shares no factor with that of the symbols, so no two of 40 levels look alike.
_HUES = (
    *("#2f86d6", "#e69f00", "#12998f", "#dc4333", "#b765c9", "#8c6d46"),
    *("#56b4e9", "#7cb518", "#ef7fae"),
)
_RAMP = ("#6a45b8", "#4a6cd0", "#2b93c2", "#1fad97", "#6cc24a", "#c9c11c", "#f59f14")
_MOST_LEVELS = 40
_VOTE_LOOKS = (("#2f86d6", "diamond"), ("#12998f", "star"), ("#e69f00", "triangle-up"))


@dataclass(frozen=True)
class Colouring:
    marks: list[Mark]
    codes: NDArray[np.integer]  # into `marks`, for each row
    column: str = ""  # its name, where a column gives the colours
    of_categories: bool = False

    def short_label(self, code: int) -> str:
        """Give a mark's label without the column's name, for a key that has that as its title."""
        return self.marks[code].label.removeprefix(f"{self.column}: ")


def colouring(analysis: Analysis, method: str, by: str | Column) -> Colouring:
    if isinstance(by, Column):
        return _by_variable(Variable.of(analysis, by), analysis.rows.judged)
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
    name, of_categories = variable.name, variable.levels is not None
    classes = variable.classes(_MOST_LEVELS if of_categories else len(_RAMP), among)
    if of_categories:
        looks = zip(cycle(_HUES), cycle(_SYMBOLS))
    else:
        steps = np.linspace(0, len(_RAMP) - 1, len(classes.names)).round().astype(int)
        looks = zip((_RAMP[step] for step in steps), cycle(["circle"]))
    marks = [Mark(f"{name}: {label}", *next(looks)) for label in classes.names]
    gap = Mark(f"{name}: missing", GREY, "circle")
    return Colouring([gap, *marks], classes.codes + 1, name, of_categories)
