"""Figures 3 and 4, and the errors against the outliers' distance."""

from firviz.experiments.chapters import (
    Cell,
    Chapter,
    Experiment,
    ResultTable,
    curve_plots,
    describe,
    sweep_sheet,
)
from firviz.experiments.paper.setups import (
    COMPARED,
    DISTANCES,
    KINDS,
    SETS,
    SHARES,
    Effort,
    contaminated,
)
from firviz.experiments.results import LABELS, MEASURES, Results, clean_share
from firviz.experiments.sweep import Sweep
from firviz.experiments.trial import ROBUST

_ERRORS = ("location_error", "covariance_error", "kl_divergence")
_NEAR_OUTLIERS = (("point", 0.4), ("point", 0.2), ("cluster", 0.4))


def against_columns(effort: Effort) -> Experiment:
    sweeps = [
        Sweep(contaminated(1_000, 5, kind), "p", effort.column_counts, effort.sweep_runs, COMPARED)
        for kind in KINDS
    ]

    def chapter(results: Results) -> Chapter:
        return Chapter(
            "Errors against the number of columns (Figure 3)",
            f"n = 1,000, 10% outliers, α = 0.75; {effort.sweep_runs} runs a point.",
            [
                curve_plots(f"{sweep.setup.kind.title()} outliers", results, _panels(sweep))
                for sweep in sweeps
            ],
            [sweep_sheet("against-p", results, sweeps)],
        )

    return Experiment.of(sweeps, chapter)


def against_share(effort: Effort) -> Experiment:
    sweep = Sweep(contaminated(1_000, 5, share=0.4), "share", SHARES, effort.cheap_runs, COMPARED)

    def chapter(results: Results) -> Chapter:
        return Chapter(
            "Errors against the share of outliers (Figure 4)",
            f"n = 1,000, p = 5, α = 0.5; {sweep.runs} runs a point.",
            [curve_plots("Point outliers", results, _panels(sweep, "outliers_in_subset"))],
            [sweep_sheet("against-share", results, [sweep])],
        )

    return Experiment.of([sweep], chapter)


def against_distance(effort: Effort) -> Experiment:
    def sweep_of(name: str, kind: str, share: float) -> Sweep:
        setup = contaminated(*SETS[name], kind, share)
        return Sweep(setup, "distance", DISTANCES, effort.sweep_runs, COMPARED)

    groups = {
        f"{share:.0%} {kind.title()}": {
            name: sweep_of(name, kind, share) for name in effort.swept_sets
        }
        for kind, share in _NEAR_OUTLIERS
    }
    sweeps = [sweep for group in groups.values() for sweep in group.values()]

    def chapter(results: Results) -> Chapter:
        plots = [
            curve_plots(
                f"Location error with {outliers} outliers",
                results,
                {f"Set {name}": (sweep, "location_error") for name, sweep in group.items()},
            )
            for outliers, group in groups.items()
        ]
        clean = [
            _clean_shares(results, name, sweep, method)
            for group in groups.values()
            for name, sweep in group.items()
            for method in ROBUST
        ]
        return Chapter(
            "Errors against the outliers' distance (not in the paper)",
            "The paper does not give the distance r of its outliers, and the ranking depends on "
            f"it. α is 0.5 with 40% outliers and 0.75 with 20%; {effort.sweep_runs} runs a point.",
            plots,
            [
                ResultTable(
                    "clean-by-r", "Share of the runs whose subset holds no outlier", clean, True
                ),
                sweep_sheet("against-r", results, sweeps),
            ],
        )

    return Experiment.of(sweeps, chapter)


def _panels(sweep: Sweep, *more: str) -> dict[str, tuple[Sweep, str]]:
    return {MEASURES[measure].title: (sweep, measure) for measure in (*_ERRORS, *more)}


def _clean_shares(results: Results, name: str, sweep: Sweep, method: str) -> dict[str, Cell]:
    return {
        "Outliers": describe(sweep.trials[0])["Outliers"],
        "Set": name,
        "Method": LABELS[method],
        **{f"r = {r:g}": clean_share(results, runs, method) for r, runs in sweep.points.items()},
    }
