"""Finished trials, and what is measured on them."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np

from fir_core.arrays import Floats
from firviz.experiments.trial import Outcome, Outcomes, Setup, Trial
from firviz.figures.experiments.curves import CURVE_MARKS

Results = Mapping[Trial, Outcomes]

LABELS = {method: mark.label for method, mark in CURVE_MARKS.items()}


@dataclass(frozen=True)
class Measure:
    title: str
    axis: str
    is_share: bool = False
    has_floor: bool = True

    def spell(self, value: float) -> str:
        return f"{value:.1%}" if self.is_share else three_digits(value)


# By the field of `Outcome` that each reads.
MEASURES = {
    "location_error": Measure("Location error", "Distance from the true centre"),
    "outliers_in_subset": Measure(
        "Outliers in the subset", "Share of the subset", is_share=True, has_floor=False
    ),
    "covariance_error": Measure("Covariance error", "Frobenius norm / p²"),
    "kl_divergence": Measure("KL divergence", "From the true covariance"),
    "seconds": Measure("Run time", "Seconds on one core", has_floor=False),
}


def repeated(setup: Setup, runs: int, methods: tuple[str, ...]) -> list[Trial]:
    """Run k draws its table from seed k."""
    return [Trial(setup, seed, methods) for seed in range(1, runs + 1)]


def measured(results: Results, trials: Iterable[Trial], method: str, measure: str) -> Floats:
    """A value for each of the trials that has finished."""
    done = (results[trial] for trial in trials if trial in results)
    return np.array([getattr(outcomes[method], measure) for outcomes in done], dtype=float)


def clean_share(results: Results, trials: Iterable[Trial], method: str) -> float:
    """The share of the runs whose subset holds no outlier."""
    return float(np.mean(measured(results, trials, method, "outliers_in_subset") == 0))


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def runs_csv(results: Results) -> str:
    """A line for each method in each run."""
    setup, outcome = ([field.name for field in fields(kind)] for kind in (Setup, Outcome))
    lines = (
        [*astuple(trial.setup), trial.seed, method, *vars(found).values()]
        for trial, outcomes in results.items()
        for method, found in outcomes.items()
    )
    return csv_text([[*setup, "seed", "method", *outcome], *lines])


def csv_text(lines: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()
