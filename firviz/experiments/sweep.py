"""Repeated trials along one quantity, and their curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fir_core.arrays import Floats
from firviz.experiments.results import MEASURES, Results, measured, repeated
from firviz.experiments.trial import METHODS, Setup, Trial
from firviz.figures.base import Figure
from firviz.figures.experiments.curves import Curve, Point, SweptAxis, curves_figure
from firviz.wording import counted

# By the field of `Setup` that each varies.
QUANTITIES = {
    "share": "Share of outliers",
    "distance": "Distance r",
    "p": "Columns p",
    "n": "Rows n",
    "alpha": "Subset share α",
    "batch_size": "Batch size m",
}
_LOG_FROM_RATIO = 12


@dataclass(frozen=True)
class Sweep:
    setup: Setup
    quantity: str
    values: tuple[float, ...]
    runs: int
    methods: tuple[str, ...] = METHODS

    @cached_property
    def points(self) -> dict[float, list[Trial]]:
        """The trials at each value."""
        return {value: repeated(self.at(value), self.runs, self.methods) for value in self.values}

    @property
    def trials(self) -> list[Trial]:
        """Round by round, so that whole curves appear early and then settle."""
        return [trial for round_ in zip(*self.points.values(), strict=True) for trial in round_]

    def at(self, value: Any) -> Setup:
        return replace(self.setup, **{self.quantity: value})

    def spell(self, value: float) -> str:
        return f"{100 * value:g}%" if self.quantity == "share" else f"{value:,g}"

    def figure(
        self, results: Results, measure: str, methods: Sequence[str], *, log: bool = True
    ) -> Figure:
        about = MEASURES[measure]
        curves = [
            self._curve(results, measure, method)
            for method in methods
            if about.has_floor or method != "floor"
        ]
        spread_out = 0 < _LOG_FROM_RATIO * min(self.values) <= max(self.values)
        is_share = self.quantity == "share"
        x = SweptAxis(QUANTITIES[self.quantity], log=spread_out and not is_share, percent=is_share)
        y = SweptAxis(about.axis, log=log and not about.is_share, percent=about.is_share)
        return curves_figure(curves, self.values, x, y)

    def _curve(self, results: Results, measure: str, method: str) -> Curve:
        """A point's tag names the run that is nearest to it."""
        points = []
        for value, trials in self.points.items():
            done = [trial for trial in trials if trial in results]
            if not done:
                continue
            found = measured(results, done, method, measure)
            mean, (low, high) = float(found.mean()), _band(found)
            text = (
                f"{QUANTITIES[self.quantity]}: {self.spell(value)}<br>"
                f"{MEASURES[measure].spell(mean)}, the mean of {counted(len(done), 'run')}"
            )
            nearest = done[np.abs(found - mean).argmin()]
            points.append(Point(value, mean, low, high, text, [value, method, nearest.seed]))
        return Curve(method, points)


def _band(values: Floats) -> list[float]:
    """Two standard errors either side of the mean, but never beyond the runs themselves."""
    error = values.std() / np.sqrt(max(values.size - 1, 1))
    return np.clip(values.mean() + error * np.array([-2, 2]), values.min(), values.max()).tolist()
