"""Figure 6 and Table 3: run times, and what the batch size does."""

from dataclasses import replace
from decimal import Decimal

from firviz.experiments.chapters import (
    Cell,
    Chapter,
    Experiment,
    ResultTable,
    curve_plots,
    mean,
    spreads,
    sweep_sheet,
)
from firviz.experiments.paper.printed import BATCHES
from firviz.experiments.paper.setups import FIR_AND_FLOOR, Effort, contaminated
from firviz.experiments.results import LABELS, Results
from firviz.experiments.sweep import Sweep
from firviz.experiments.trial import ROBUST, Trial

_HARD_BATCHES = (11, 25, 50, 100, 200, 300, 400)


def run_times(effort: Effort) -> Experiment:
    by_rows = Sweep(contaminated(1_000, 5), "n", effort.row_counts, effort.sweep_runs, ROBUST)
    sweeps = {
        "p = 5": by_rows,
        "p = 40": replace(by_rows, setup=contaminated(1_000, 40)),
        "n = 1,000": replace(by_rows, quantity="p", values=effort.column_counts),
    }

    def chapter(results: Results) -> Chapter:
        shapes = {runs[0].setup: runs for one in sweeps.values() for runs in one.points.values()}
        panels = {title: (sweep, "seconds") for title, sweep in sweeps.items()}
        rows = [_times(results, trials) for trials in shapes.values()]
        return Chapter(
            "Run times (Figure 6)",
            f"10% Point outliers; the mean of {effort.sweep_runs} runs. A time covers preparing "
            "the table, selecting and reweighting, on one core. DetMCD gets quicker at 1,000 rows, "
            "where the τ scale takes over from Qn.",
            [curve_plots("Seconds a fit", results, panels)],
            [
                ResultTable(
                    "run-times", "Milliseconds a fit, and ratios for FIR without guard", rows
                )
            ],
        )

    return Experiment.of(list(sweeps.values()), chapter)


def batch_sizes(effort: Effort) -> Experiment:
    methods, runs = FIR_AND_FLOOR, effort.cheap_runs
    sweeps = [
        Sweep(contaminated(n, 5), "batch_size", tuple(sizes), runs, methods)
        for n, sizes in BATCHES.items()
    ]
    hard = Sweep(contaminated(1_000, 10, share=0.4), "batch_size", _HARD_BATCHES, runs, methods)

    def chapter(results: Results) -> Chapter:
        rows = [_batch(results, trials) for sweep in sweeps for trials in sweep.points.values()]
        panels = {
            "Location error": (hard, "location_error"),
            "Outliers in the subset": (hard, "outliers_in_subset"),
            "Run time": (hard, "seconds"),
        }
        return Chapter(
            "The batch size (Table 3)",
            f"{runs} runs each. The paper does not give p for its table; here it is 5. Its 10% "
            "of outliers are easy at any batch size, so the curves show a harder case.",
            [curve_plots("1,000 × 10 with 40% Point outliers", results, panels)],
            [
                ResultTable("batch-size", "Location error and time with 10% Point outliers", rows),
                sweep_sheet("against-m", results, [hard]),
            ],
        )

    return Experiment.of([*sweeps, hard], chapter)


def _times(results: Results, trials: list[Trial]) -> dict[str, Cell]:
    times = {method: 1_000 * mean(results, trials, method, "seconds") for method in ROBUST}
    return {
        "n": trials[0].setup.n,
        "p": trials[0].setup.p,
        **{LABELS[method]: time for method, time in times.items()},
        "FIR / FDB": times["fir_paper"] / times["fdb"],
        "DetMCD / FIR": times["detmcd"] / times["fir_paper"],
    }


def _batch(results: Results, trials: list[Trial]) -> dict[str, Cell]:
    setup = trials[0].setup
    assert setup.batch_size
    seconds, error = BATCHES[setup.n][setup.batch_size]
    return {
        "n": setup.n,
        "m": setup.batch_size,
        **spreads(results, trials, "location_error"),
        "Printed: FIR": Decimal(f"{error:.3f}"),
        **{
            f"{LABELS[m]}, ms": 1_000 * mean(results, trials, m, "seconds")
            for m in FIR_AND_FLOOR[1:]
        },
        "Printed: FIR, ms": round(1_000 * seconds),
    }
