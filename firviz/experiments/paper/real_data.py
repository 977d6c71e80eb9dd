"""Figures 7 to 10: octane, bank notes, Top Gear and Philips."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fir_core import PCAResult
from fir_core.arrays import Floats
from firviz.errors import UserError
from firviz.experiments.chapters import Cell, Chapter, Experiment, Plots, ResultTable
from firviz.experiments.paper.printed import MILLISECONDS
from firviz.experiments.paper.setups import AS_IN_THE_PAPER
from firviz.experiments.results import LABELS, Results
from firviz.experiments.trial import FITTED, clock, fit_and_judge
from firviz.figures.experiments.rows import KNOWN_MARKS, outlier_map_figure, scores_figure
from firviz.samples import SAMPLES, Sample
from firviz.tables import choose_columns, read_table
from firviz.wording import spell_ranges

_BUNDLED = ("octane", "banknotes", "topgear")
_PHILIPS_SHAPE, _PHILIPS_CLUSTER = (677, 9), (491, 565)
_TIMINGS = 3


@dataclass(frozen=True)
class PaperData:
    id: str
    title: str
    X: Floats
    known: NDArray[np.bool_]
    scaling: str
    n_components: int | None


@dataclass(frozen=True)
class _Fit:
    data: PaperData
    method: str
    result: PCAResult
    seconds: float


def real_data(philips: Path | None) -> Experiment:
    """The files are read at once, so that a wrong one is refused before the long runs."""
    sets = [_bundled(SAMPLES[name]) for name in _BUNDLED]
    if philips:
        sets.append(_philips(philips))

    def chapter(_: Results) -> Chapter:
        fits = [_timed_fit(data, method) for data in sets for method in FITTED]
        few = [fit for fit in fits if fit.data.id in _BUNDLED]
        rows = [_known_row(fit, int(i)) for fit in few for i in np.flatnonzero(fit.data.known)]
        return Chapter(
            "Real data (Figures 7 to 10)",
            "α = 0.75. Dashed lines are the limits. Top Gear's rows are numbered among the "
            "complete ones, as in the paper."
            + (
                "" if philips else " The Philips data are left out; give their file with --philips."
            ),
            [plots for data in sets for plots in _plots(data, fits)],
            [
                ResultTable("real-data", "What each method flags", list(map(_verdicts, fits))),
                ResultTable("known-rows", "The known outliers, one by one", rows, folded=True),
            ],
        )

    return Experiment([], chapter)


def _bundled(sample: Sample) -> PaperData:
    table = read_table(sample.path)
    X = table.matrix(choose_columns(table, sample.columns, sample.exclude).used)
    known = np.isin(np.arange(1, len(X) + 1), sample.known_outliers)
    complete = ~np.isnan(X).any(axis=1)
    return PaperData(
        sample.id, sample.title, X[complete], known[complete], sample.scaling, sample.n_components
    )


def _philips(path: Path) -> PaperData:
    if not path.is_file():
        raise UserError(f"There is no file “{path}” for --philips.")
    table = read_table(path)
    X = table.matrix(choose_columns(table).used)
    if X.shape != _PHILIPS_SHAPE:
        raise UserError(
            "The Philips data have {} rows of {} measurements, but “{}” has {:,} of {:,}.".format(
                *_PHILIPS_SHAPE, path, *X.shape
            )
        )
    numbers, (first, last) = np.arange(1, len(X) + 1), _PHILIPS_CLUSTER
    return PaperData("philips", "Philips", X, (first <= numbers) & (numbers <= last), "standard", 3)


def _timed_fit(data: PaperData, method: str) -> _Fit:
    times = []
    for _ in range(_TIMINGS):
        started = clock()
        result = fit_and_judge(data.X, method, data.n_components, data.scaling)
        times.append(clock() - started)
    return _Fit(data, method, result, min(times))


def _plots(data: PaperData, fits: Sequence[_Fit]) -> list[Plots]:
    shown = [fit for fit in fits if fit.data is data and fit.method in AS_IN_THE_PAPER]
    return [
        Plots(
            f"{data.title}: {what}",
            KNOWN_MARKS,
            {LABELS[fit.method]: draw(fit.result, data.known) for fit in shown},
        )
        for what, draw in (("scores", scores_figure), ("outlier maps", outlier_map_figure))
    ]


def _verdicts(fit: _Fit) -> dict[str, Cell]:
    data, flagged = fit.data, fit.result.flagged
    printed = dict(zip(AS_IN_THE_PAPER, MILLISECONDS[data.id], strict=True))
    missed = (np.flatnonzero(data.known & ~flagged) + 1).tolist()
    return {
        "Data": data.title,
        "Method": LABELS[fit.method],
        "Scaling": data.scaling,
        "k": fit.result.n_components,
        "Variance held": float(fit.result.explained.sum()),
        "Known": int(data.known.sum()),
        "Found": int((data.known & flagged).sum()),
        "Others flagged": int((~data.known & flagged).sum()),
        "ms": 1_000 * fit.seconds,
        "Printed: ms": Decimal(f"{printed[fit.method]:.2f}") if fit.method in printed else "",
        "Missed rows": spell_ranges(missed).replace(",", ", "),
    }


def _known_row(fit: _Fit, row: int) -> dict[str, Cell]:
    result = fit.result
    return {
        "Data": fit.data.title,
        "Method": LABELS[fit.method],
        "Row": row + 1,
        "Kind": str(result.kinds[row]),
        "Score distance / limit": float(result.score_distances[row] / result.score_cutoff),
        "Orthogonal distance / limit": float(
            result.orthogonal_distances[row] / result.orthogonal_cutoff
        ),
    }
