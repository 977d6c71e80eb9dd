"""The columns of numbers, between their own units and the shaped ones that the model sees."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.circles import TURN
from fir_core.checks.cells.impossible import Impossible, Impossibles
from fir_core.checks.cells.shapes import LOG, PLAIN, Choice, Shape, Shapes, can_bend, shapes_for
from fir_core.checks.cells.straightening import straightest
from fir_core.checks.cells.summary import Summary

_EXACT = 0.03  # a column that the others fix to within this share of its spread obeys a rule
_RULE_ROWS = 500
_RULE_TRIMS, _RULE_SHARE = 3, 0.85


@dataclass(frozen=True, eq=False)
class Columns:
    summaries: tuple[Summary, ...]
    shapes: tuple[Shape, ...]

    @classmethod
    def of(cls, numbers: Floats, design: Floats, circles: Collection[int] = ()) -> "Columns":
        summaries = tuple(
            _of_degrees(summary) if j in circles else summary
            for j, summary in enumerate(map(Summary.of, _present(numbers)))
        )
        possible = np.where(cls(summaries, ()).impossible(numbers), np.nan, numbers)
        choices = [
            Choice([Shape.of(PLAIN, values, summary)], [])
            if j in circles
            else shapes_for(values, summary)
            for j, (values, summary) in enumerate(zip(_present(possible), summaries, strict=True))
        ]
        return cls(summaries, straightest(possible, design, choices))

    @cached_property
    def spreads(self) -> Floats:
        return np.array([summary.spread for summary in self.summaries])

    @cached_property
    def trifles(self) -> Floats:
        return np.array([summary.trifle for summary in self.summaries])

    @cached_property
    def _impossibles(self) -> Impossibles:
        medians = np.array([summary.median for summary in self.summaries])
        return Impossibles([summary.impossible for summary in self.summaries], medians)

    @cached_property
    def _shapes(self) -> Shapes:
        return Shapes(self.shapes)

    def impossible(self, numbers: Floats) -> Mask:
        return self._impossibles.hold(numbers)

    def apply(self, numbers: Floats) -> Floats:
        return self._shapes.apply(numbers)

    def undo(self, shaped: Floats, column: Indices) -> Floats:
        """Shaped values, each of its own column, in their own units."""
        return self._shapes.undo(shaped, column)

    def keeping_rules(self, numbers: Floats, trusted: Mask) -> "Columns":
        """Shaping columns one by one would bend a total or a product: give those one power."""
        complete = numbers[trusted & ~np.isnan(numbers).any(axis=1)]
        complete = complete[:: 1 + len(complete) // max(_RULE_ROWS, 5 * len(self.shapes))]
        if len(complete) < 2 * len(self.shapes) + 8:
            return self
        present = _present(numbers)
        shapes, slack = list(self.shapes), _slack(self.apply(complete))
        for power in (LOG, PLAIN):
            alike = tuple(
                Shape.of(power, values, summary) if can_bend(values, summary) else shape
                for values, summary, shape in zip(present, self.summaries, self.shapes, strict=True)
            )
            left = _slack(replace(self, shapes=alike).apply(complete))
            # A small part of a total is fixed less tightly than the total, but as much better.
            if (ruled := left < slack / 2).any() and left[ruled].min() < _EXACT:
                for j in np.flatnonzero(ruled):
                    shapes[j], slack[j] = alike[j], left[j]
        return replace(self, shapes=tuple(shapes))


def _of_degrees(summary: Summary) -> Summary:
    """Mend the summary of an unrolled circle, which takes no power and in which 0 is north."""
    ends = replace(summary, low=0.0, high=TURN, least=-np.inf, most=np.inf, wall=np.inf)
    return replace(ends, signed=True, impossible=Impossible(-np.inf, ()))


def _present(numbers: Floats) -> list[Floats]:
    return [column[~np.isnan(column)] for column in numbers.T]


def _slack(shaped: Floats) -> Floats:
    """How much of each column the others leave open, among the rows that agree best."""
    rows = shaped
    for _ in range(_RULE_TRIMS):
        center = rows.mean(axis=0)
        scatter = (rows - center).T @ (rows - center) / len(rows)
        precision = np.linalg.inv(scatter + 1e-6 * np.eye(len(scatter)))
        distances = np.einsum("ij,ij->i", (shaped - center) @ precision, shaped - center)
        rows = shaped[np.argsort(distances)[: int(_RULE_SHARE * len(shaped))]]
    return 1 / np.sqrt(np.diag(precision))
