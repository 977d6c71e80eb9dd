"""What the page's script is told about a sweep and about its chosen table."""

from typing import Any

from firviz.experiments.results import LABELS, MEASURES, Results, measured
from firviz.experiments.selection import SubsetPicture
from firviz.experiments.sweep import QUANTITIES, Sweep
from firviz.experiments.trial import METHODS, ROBUST, Setup, core_method
from firviz.figures.experiments.curves import pointing_at
from firviz.web.pages.lab.choices import KINDS, CurveView
from firviz.web.state.data_sets import SimulationPlan
from firviz.web.view import View
from firviz.wording import counted


def identity(sweep: Sweep) -> str:
    """The same for two links exactly when they run the same trials."""
    return repr((sweep.at(None), sweep.quantity, [*map(float, sweep.values)], sweep.runs))


def describe_sweep(sweep: Sweep, display: CurveView, results: Results) -> dict[str, Any]:
    shown = [method for method in METHODS if method not in display.hidden]
    measures = sorted(MEASURES, key=lambda measure: measure != display.measure)
    against = QUANTITIES[sweep.quantity]
    return {
        "identity": identity(sweep),
        "values": ", ".join(f"{value:g}" for value in sweep.values),
        "done": len(results),
        "total": len(sweep.trials),
        "finding": _finding(sweep, results) + _on_distance(sweep),
        "hidden": display.hidden,
        "plots": [
            {
                "name": measure,
                "title": MEASURES[measure].title,
                "description": f"{MEASURES[measure].title} by {against[0].lower()}{against[1:]}",
                "figure": pointing_at(
                    sweep.figure(results, measure, shown, log=display.log), display.value
                ),
            }
            for measure in measures
        ],
        "table": _table(sweep, display.measure, results),
        "chosen": _chosen(sweep, display, results),
    }


def describe_selections(found: list[SubsetPicture]) -> list[dict[str, Any]]:
    return [
        {"summary": one.summary, "failed": one.outliers > 0, "figure": one.figure} for one in found
    ]


def analysis_view(setup: Setup, seed: int, method: str) -> View:
    """The link on which Steps and Compare repeat a trial."""
    table = SimulationPlan(setup.kind, setup.n, setup.p, setup.share, setup.distance, seed)
    return View({}).changed(
        data=table.id, alpha=setup.alpha, m=setup.batch_size, guard=int(core_method(method)[1])
    )


def _finding(sweep: Sweep, results: Results) -> str:
    if not results:
        return "No table has been fitted yet."
    clean = {
        method: int((measured(results, sweep.trials, method, "outliers_in_subset") == 0).sum())
        for method in ROBUST[::-1]
    }
    tables = counted(len(results), "table")
    if set(clean.values()) == {len(results)}:
        return f"In {tables}, no robust method selected an outlier."
    counts = ", ".join([f"{LABELS[method]} {count:,}" for method, count in clean.items()])
    return f"Subsets free of outliers, in {tables}: {counts}."


def _on_distance(sweep: Sweep) -> str:
    is_ignored = sweep.quantity == "distance" and sweep.setup.kind == "radial"
    return " Radial outliers ignore r, so every value gives the same tables." * is_ignored


def _table(sweep: Sweep, measure: str, results: Results) -> dict[str, Any]:
    about = MEASURES[measure]
    methods = [method for method in METHODS if about.has_floor or method != "floor"]
    rows = []
    for value, trials in sweep.points.items():
        found = [measured(results, trials, method, measure) for method in methods]
        cells = [about.spell(values.mean()) if values.size else "–" for values in found]
        rows.append([sweep.spell(value), str(found[0].size), *cells])
    return {
        "title": f"{about.title}: the mean of the runs",
        "header": [QUANTITIES[sweep.quantity], "Runs", *(LABELS[method] for method in methods)],
        "rows": rows,
    }


def _chosen(sweep: Sweep, display: CurveView, results: Results) -> dict[str, Any]:
    setup, trials = sweep.at(display.value), sweep.points[display.value]
    found = measured(results, trials, display.method, display.measure)  # runs finish in order
    spelled = [f" ({MEASURES[display.measure].spell(value)})" for value in found.tolist()]
    spelled += [""] * (sweep.runs - len(spelled))
    view = analysis_view(setup, display.seed, display.method)
    method = core_method(display.method)[0]
    steps = (
        view.changed(show="race", of=method)
        if method in ("cpca", "detmcd", "fdb") and display.method != "floor"
        else view
    )
    distance = "" if setup.kind == "radial" else f" at r = {setup.distance:g}"
    return {
        "key": repr((setup, display.seed)),
        "quantity": QUANTITIES[sweep.quantity],
        "about": (
            f"{setup.n:,} × {setup.p}, {100 * setup.share:g}% {KINDS[setup.kind]} outliers"
            f"{distance}, α = {setup.alpha:g}."
        ),
        "selects": {
            "at": _select({str(v): sweep.spell(v) for v in sweep.values}, display.value),
            "of": _select(LABELS, display.method),
            "trial": _select({str(k): f"{k}{s}" for k, s in enumerate(spelled, 1)}, display.seed),
        },
        "links": {"steps": steps.link("steps"), "compare": view.link("compare")},
    }


def _select(options: dict[str, str], value: object) -> dict[str, Any]:
    return {"options": list(options.items()), "value": str(value)}
