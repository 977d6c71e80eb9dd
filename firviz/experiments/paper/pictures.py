"""Figures 2 and 5: the rows that each method selects, and the low-rank example."""

import numpy as np
from scipy.linalg import subspace_angles

from fir_core import PCAResult, Simulation
from firviz.experiments.chapters import (
    Cell,
    Chapter,
    Experiment,
    Plots,
    ResultTable,
    Spread,
    clean_shares,
)
from firviz.experiments.paper.setups import AS_IN_THE_PAPER, Effort, contaminated
from firviz.experiments.results import LABELS, Results, clean_share, repeated
from firviz.experiments.selection import selections
from firviz.experiments.trial import FITTED, ROBUST, fit_and_judge
from firviz.figures.experiments.rows import KNOWN_MARKS, SELECTION_MARKS, scores_figure

_RANK = 2


def selected_rows(effort: Effort) -> Experiment:
    kinds = {
        kind.title(): repeated(contaminated(1_000, 10, kind, 0.4), effort.cheap_runs, ROBUST)
        for kind in ("cluster", "point")
    }

    def chapter(results: Results) -> Chapter:
        plots = []
        rows: list[dict[str, Cell]] = []
        for kind, trials in kinds.items():
            found = selections(trials[0].setup, trials[0].seed)
            figures = {f"{LABELS[one.method]}: {one.summary}": one.figure for one in found}
            plots.append(Plots(f"40% {kind} outliers", SELECTION_MARKS, figures))
            rows.append({"Outliers": f"40% {kind}", **clean_shares(results, trials)})
        caption = f"Share of {effort.cheap_runs} runs whose subset holds no outlier"
        return Chapter(
            "The rows that each method selects (Figure 2)",
            "n = 1,000, p = 10, α = 0.5; the first run is shown, along the clean rows' main axis "
            "and across it towards the outliers. Point outliers look like one mark.",
            plots,
            [ResultTable("selected-rows", caption, rows)],
        )

    return Experiment([trial for trials in kinds.values() for trial in trials], chapter)


def low_rank(effort: Effort) -> Experiment:
    trials = repeated(contaminated(300, 10, "low-rank"), effort.table_runs, FITTED)

    def chapter(results: Results) -> Chapter:
        tables = [trial.setup.draw(trial.seed) for trial in trials]
        fits = {
            method: [fit_and_judge(table.X, method, _RANK) for table in tables] for method in FITTED
        }
        figures = {
            LABELS[method]: scores_figure(fits[method][0], tables[0].outliers)
            for method in AS_IN_THE_PAPER
        }
        rows: list[dict[str, Cell]] = []
        for method, runs in fits.items():
            found = list(map(_recovery, tables, runs))
            spreads = {key: Spread.of(np.array([run[key] for run in found])) for key in found[0]}
            clean = clean_share(results, trials, method)
            rows.append({"Method": LABELS[method], **spreads, "Clean subsets": clean})
        return Chapter(
            "The low-rank example (Figure 5)",
            "A 300 × 10 table of rank 2, with 20|y| added to 10% of its rows.",
            [
                Plots(
                    "Scores in the first run; lines reach two standard deviations",
                    KNOWN_MARKS,
                    figures,
                )
            ],
            [
                ResultTable(
                    "low-rank",
                    f"The mean of {len(tables)} runs; the last three columns are shares",
                    rows,
                )
            ],
        )

    return Experiment(trials, chapter)


def _recovery(table: Simulation, fit: PCAResult) -> dict[str, float]:
    variances, axes = np.linalg.eigh(table.covariance)
    angle = subspace_angles(axes[:, -_RANK:], fit.loadings).max()
    return {
        "Degrees off the true plane": round(float(np.degrees(angle)), 6),
        "First variance / truth": fit.variances[0] / variances[-1],
        "Second variance / truth": fit.variances[1] / variances[-2],
        "Outliers flagged": fit.flagged[table.outliers].mean(),
        "Clean rows flagged": fit.flagged[~table.outliers].mean(),
    }
