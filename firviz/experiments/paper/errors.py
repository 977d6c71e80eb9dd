"""Tables 1 and 2: the errors on sets A to D."""

from decimal import Decimal

from firviz.experiments.chapters import (
    Cell,
    Chapter,
    Experiment,
    ResultTable,
    clean_shares,
    describe,
    mean,
    spreads,
)
from firviz.experiments.paper.printed import LOCATION_ERRORS
from firviz.experiments.paper.setups import COMPARED, FIR_AND_FLOOR, SETS, Effort, contaminated
from firviz.experiments.results import Results, repeated
from firviz.experiments.trial import Trial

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


def beside_the_floor(effort: Effort) -> Experiment:
    sets = {
        name: repeated(contaminated(*SETS[name], share=0.4), effort.floor_runs, FIR_AND_FLOOR)
        for name in effort.sets
    }

    def chapter(results: Results) -> Chapter:
        rows = [
            {
                **_heading(name, trials),
                **spreads(results, trials, "location_error"),
                "With guard / floor": mean(results, trials, "fir_guard", "location_error")
                / mean(results, trials, "floor", "location_error"),
                "Printed: FIR": _printed(name, trials)["Printed: FIR"],
            }
            for name, trials in sets.items()
        ]
        return Chapter(
            "FIR beside the floor (not in the paper)",
            "The location error varies much from table to table, so its ratio to the floor needs "
            f"more runs than DetMCD leaves time for: {effort.floor_runs} here.",
            sheets=[ResultTable("floor", "Location error with 40% Point outliers", rows)],
        )

    return Experiment([trial for trials in sets.values() for trial in trials], chapter)


def _sheets(results: Results, conditions: Conditions) -> list[ResultTable]:
    def errors(measure: str) -> list[dict[str, Cell]]:
        return [
            _heading(name, trials) | spreads(results, trials, measure)
            for name, trials in conditions
        ]

    location = [
        row | _printed(*condition)
        for row, condition in zip(errors("location_error"), conditions, strict=True)
    ]
    clean = [
        _heading(name, trials) | clean_shares(results, trials)
        for name, trials in conditions
        if trials[0].setup.share
    ]
    raw = errors("raw_location_error")
    return [
        ResultTable("location-error", "Location error", location),
        ResultTable(
            "clean-subsets", "Share of the runs whose subset holds no outlier", clean, True
        ),
        ResultTable("covariance-error", "Covariance error", errors("covariance_error"), True),
        ResultTable("kl-divergence", "KL divergence", errors("kl_divergence"), True),
        ResultTable("raw-location-error", "Location error before reweighting", raw, True),
    ]


def _heading(name: str, trials: list[Trial]) -> dict[str, Cell]:
    return {"Outliers": describe(trials[0])["Outliers"], "Set": name}


def _printed(name: str, trials: list[Trial]) -> dict[str, Cell]:
    setup = trials[0].setup
    printed = (Decimal(f"{error:.2f}") for error in LOCATION_ERRORS[setup.kind, setup.share][name])
    return dict(zip(_PRINTED, printed, strict=True))
