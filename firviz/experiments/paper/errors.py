"""Tables 1 and 2: the errors on sets A to D."""

from firviz.experiments.chapters import Cell, Chapter, Experiment, Sheet, Spread, describe, mean
from firviz.experiments.paper.printed import LOCATION_ERRORS
from firviz.experiments.paper.setups import COMPARED, SETS, Effort, contaminated
from firviz.experiments.results import LABELS, Results, clean_share, measured, repeated
from firviz.experiments.trial import ROBUST, Trial

_PRINTED = ("Printed: DetMCD", "Printed: FDB", "Printed: FIR")

Conditions = list[tuple[str, list[Trial]]]


def error_tables(effort: Effort) -> Experiment:
    conditions = [
        (name, repeated(contaminated(*SETS[name], kind, share), effort.table_runs, COMPARED))
        for kind, share in LOCATION_ERRORS
        for name in effort.sets
    ]

    def chapter(results: Results) -> Chapter:
        shapes = ", ".join(f"{name} is {n:,} × {p}" for name, (n, p) in SETS.items())
        return Chapter(
            "Errors on sets A to D (Tables 1 and 2)",
            f"{shapes}. α is 0.5 with 40% outliers and otherwise 0.75. A cell is the mean of "
            f"{effort.table_runs} runs, with their standard deviation. The paper's covariance "
            "error and KL divergence take G, not G², as the truth, so they are left out.",
            sheets=_sheets(results, conditions),
        )

    return Experiment([trial for _, trials in conditions for trial in trials], chapter)


def _sheets(results: Results, conditions: Conditions) -> list[Sheet]:
    def errors(measure: str) -> list[dict[str, Cell]]:
        return [
            _heading(name, trials)
            | {LABELS[m]: Spread.of(measured(results, trials, m, measure)) for m in COMPARED}
            for name, trials in conditions
        ]

    location = [
        row | _beside_the_paper(results, *condition)
        for row, condition in zip(errors("location_error"), conditions, strict=True)
    ]
    clean = [
        _heading(name, trials) | {LABELS[m]: clean_share(results, trials, m) for m in ROBUST}
        for name, trials in conditions
        if trials[0].setup.share
    ]
    raw = errors("raw_location_error")
    return [
        Sheet("location-error", "Location error", location),
        Sheet("clean-subsets", "Share of the runs whose subset holds no outlier", clean, True),
        Sheet("covariance-error", "Covariance error", errors("covariance_error"), True),
        Sheet("kl-divergence", "KL divergence", errors("kl_divergence"), True),
        Sheet("raw-location-error", "Location error before reweighting", raw, True),
    ]


def _heading(name: str, trials: list[Trial]) -> dict[str, Cell]:
    return {"Outliers": describe(trials[0])["Outliers"], "Set": name}


def _beside_the_paper(results: Results, name: str, trials: list[Trial]) -> dict[str, Cell]:
    setup = trials[0].setup
    guarded, floor = (mean(results, trials, m, "location_error") for m in ("fir_guard", "floor"))
    printed = (f"{error:.2f}" for error in LOCATION_ERRORS[setup.kind, setup.share][name])
    return {"Guard / floor": guarded / floor, **dict(zip(_PRINTED, printed, strict=True))}
