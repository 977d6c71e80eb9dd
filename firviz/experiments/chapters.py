"""What an experiment reports: a chapter of tables and plots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from fir_core.arrays import Floats
from firviz.experiments.results import (
    LABELS,
    MEASURES,
    Results,
    clean_share,
    csv_text,
    measured,
    three_digits,
)
from firviz.experiments.sweep import Sweep
from firviz.experiments.trial import ROBUST, Trial
from firviz.figures.base import Figure
from firviz.figures.experiments.curves import CURVE_MARKS
from firviz.figures.style import Mark


@dataclass(frozen=True)
class Spread:
    """A cell that sums up runs. It is two columns in a CSV file."""

    mean: float
    deviation: float

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        return cls(float(values.mean()), float(values.std(ddof=min(1, values.size - 1))))


# A Decimal is a figure of the paper's, which keeps the digits that it was printed with.
Cell = str | int | float | Decimal | Spread


@dataclass(frozen=True)
class ResultTable:
    name: str  # of its CSV file
    caption: str
    rows: Sequence[dict[str, Cell]]  # each has the same keys, which head the columns
    folded: bool = False

    def csv(self) -> str:
        flat = [dict(_flattened(row)) for row in self.rows]
        return csv_text([list(flat[0]), *(list(row.values()) for row in flat)])


@dataclass(frozen=True)
class Plots:
    caption: str
    key: Sequence[Mark]
    figures: dict[str, Figure]  # by title


@dataclass(frozen=True)
class Chapter:
    title: str
    text: str
    plots: Sequence[Plots] = ()
    sheets: Sequence[ResultTable] = ()


@dataclass(frozen=True)
class Experiment:
    """The trials go to the workers; then `chapter` is given their results."""

    trials: Sequence[Trial]
    chapter: Callable[[Results], Chapter]

    @classmethod
    def of(cls, sweeps: Sequence[Sweep], chapter: Callable[[Results], Chapter]) -> "Experiment":
        return cls([trial for sweep in sweeps for trial in sweep.trials], chapter)


def spell(cell: Cell) -> str:
    if isinstance(cell, Spread):
        return f"{three_digits(cell.mean)} ({three_digits(cell.deviation)})"
    return three_digits(cell) if isinstance(cell, float) else str(cell)


def curve_plots(caption: str, results: Results, panels: dict[str, tuple[Sweep, str]]) -> Plots:
    """`panels` has a sweep and a measure for each title."""
    figures = {
        title: sweep.figure(results, measure, sweep.methods)
        for title, (sweep, measure) in panels.items()
    }
    methods = next(iter(panels.values()))[0].methods
    return Plots(caption, [CURVE_MARKS[method] for method in methods], figures)


def sweep_sheet(name: str, results: Results, sweeps: Sequence[Sweep]) -> ResultTable:
    """The numbers behind the curves."""
    rows: list[dict[str, Cell]] = [
        {
            **describe(trials[0]),
            "Method": LABELS[method],
            "Runs": len(trials),
            **{
                about.title: Spread.of(measured(results, trials, method, measure))
                for measure, about in MEASURES.items()
            },
            "Runs with a clean subset": clean_share(results, trials, method),
        }
        for sweep in sweeps
        for trials in sweep.points.values()
        for method in sweep.methods
    ]
    return ResultTable(name, "The numbers behind the curves", rows, folded=True)


def describe(trial: Trial) -> dict[str, Cell]:
    setup = trial.setup
    return {
        "n": setup.n,
        "p": setup.p,
        "Outliers": f"{setup.share:.0%} {setup.kind.title()}" if setup.share else "Clean",
        "r": f"{setup.distance:g}",
        "α": f"{setup.alpha:g}",
        "m": setup.batch_size or "default",
    }


def spreads(results: Results, trials: Sequence[Trial], measure: str) -> dict[str, Cell]:
    """A cell for each method of the trials."""
    return {LABELS[m]: Spread.of(measured(results, trials, m, measure)) for m in trials[0].methods}


def clean_shares(results: Results, trials: Sequence[Trial]) -> dict[str, Cell]:
    return {LABELS[method]: clean_share(results, trials, method) for method in ROBUST}


def mean(results: Results, trials: Sequence[Trial], method: str, measure: str) -> float:
    return float(np.mean(measured(results, trials, method, measure)))


def _flattened(row: dict[str, Cell]) -> Iterator[tuple[str, object]]:
    for heading, cell in row.items():
        if isinstance(cell, Spread):
            yield heading, cell.mean
            yield f"{heading} (sd)", cell.deviation
        else:
            yield heading, cell
