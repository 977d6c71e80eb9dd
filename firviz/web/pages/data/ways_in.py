"""The ways to get a table: one's own, a sample or a simulation."""

from typing import Any

from dash import Dash, html
from dash.development.base_component import Component

from firviz.samples import SAMPLES
from firviz.web.api import Body, field, json_route
from firviz.web.server.config import Config
from firviz.web.state.data_sets import (
    MOST_SIMULATED_COLUMNS,
    MOST_SIMULATED_ROWS,
    PASTED_NAME,
    DataSet,
    SimulationPlan,
)
from firviz.web.view import View
from firviz.web.widgets import button, data, icon, link, number_box, panel, select, setting

_FORMATS = "CSV, Excel, ODS, JSON, Parquet, NumPy, SPSS, Stata or SAS"
_KINDS = {
    "point": "A tight clump (point)",
    "cluster": "A second cloud (cluster)",
    "radial": "Scattered all round (radial)",
    "low-rank": "Off a plane (low rank)",
}


def own_table(config: Config) -> html.Section:
    megabytes = f"{config.limits.max_bytes / 10**6:,g}"
    zone = html.Button(
        [
            icon("cloud-arrow-up"),
            html.Strong("Drop a file, or choose one"),
            html.Small(f"{_FORMATS}, up to {megabytes} MB"),
        ],
        type="button",
        className="drop-zone",
        **data(upload="table", test="drop-zone"),
    )
    paste = html.Textarea(
        id="paste-box",
        placeholder="Or paste cells from a spreadsheet",
        rows=2,
        wrap="off",
        spellCheck="false",
        className="form-control form-control-sm",
        **data(aria_label="Cells pasted from a spreadsheet"),
    )
    read = button(
        "Read these cells", "clipboard-check", primary=True, action="read-pasted", name=PASTED_NAME
    )
    return panel("Your own table", zone, paste, read, html.Div(id="recent"), className="data-own")


def samples(source: DataSet | None) -> html.Section:
    entries = [
        link(
            [html.Strong(sample.title), html.Span(sample.look_for), html.Small(sample.credit)],
            View({"data": sample.id}).link("data"),
            **data(aria_current=str(bool(source and source.id == sample.id)).lower()),
        )
        for sample in SAMPLES.values()
    ]
    aside = button("Simulator", "dice-5", action="show-simulator")
    return panel(
        "Samples", html.Ul([html.Li(e) for e in entries]), aside=aside, className="data-samples"
    )


def simulator(source: DataSet | None) -> html.Section:
    now = (
        source.origin if source and isinstance(source.origin, SimulationPlan) else SimulationPlan()
    )

    def entry(name: str, label: str, control: Component) -> html.Div:
        return html.Div(setting(None, label, control), **data(argument=name))

    def box(value: float, low: int, high: int, step: Any = 1) -> Component:
        return number_box(value, low, high, step=step, required=True)

    entries = [
        entry("kind", "Kind of outlier", select(_KINDS, now.kind)),
        entry("n", "Rows", box(now.n, 10, MOST_SIMULATED_ROWS)),
        entry("p", "Columns", box(now.p, 2, MOST_SIMULATED_COLUMNS)),
        entry("percent", "Outliers, %", box(round(100 * now.share, 6), 0, 49, "any")),
        entry("distance", "Distance", box(now.distance, 0, 1000, "any")),
        entry("seed", "Seed", box(now.seed, 0, 2**32 - 1)),
        button("Simulate", "dice-5", action="simulate"),
    ]
    aside = html.Small("A table with planted outliers, so the answer is known")
    return panel("Simulator", html.Div(entries, id="simulator"), aside=aside)


def register(app: Dash) -> None:
    @json_route(app, "data/simulation")
    def simulation_link(body: Body) -> str:
        def number(name: str) -> float:
            return field(body, name, (int, float))  # type: ignore[arg-type]

        simulation = SimulationPlan(
            *(field(body, "kind", str), field(body, "n", int), field(body, "p", int)),
            share=round(number("percent") / 100, 8),
            distance=number("distance"),
            seed=field(body, "seed", int),
        )
        return View({"data": simulation.id}).link("data")
