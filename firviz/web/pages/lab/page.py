"""The Lab's frame and controls. It is built from the link as typed, so a bad one can be mended."""

import math
from collections.abc import Mapping

import dash_bootstrap_components as dbc
from dash import html

from firviz.experiments.results import LABELS, MEASURES
from firviz.experiments.sweep import QUANTITIES
from firviz.experiments.trial import ROBUST
from firviz.figures.experiments.curves import CURVE_MARKS
from firviz.figures.experiments.rows import SELECTION_MARKS
from firviz.web.context import Context
from firviz.web.pages.lab import choices
from firviz.web.pages.lab.answers import identity
from firviz.web.pages.lab.presets import PRESETS, Preset
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import (
    button,
    data,
    icon,
    link,
    number_box,
    panel,
    plot,
    select,
    setting,
    swatch,
)


def layout(context: Context, view: View) -> html.Div:
    intro = "Plant outliers in simulated tables, and see how near each method comes to the truth."
    others = [
        panel(measure.title, plot(f"lab-{name}", measure.title), className="lab-curves")
        for name, measure in list(MEASURES.items())[1:]
    ]
    table = html.Div(tabIndex=0, role="region", **data(lab="table", aria_label="The means"))
    return html.Div(
        [
            html.Header([html.H1("Lab"), html.P(intro, className="muted")]),
            html.Nav(
                [_preset(preset, view) for preset in PRESETS],
                className="lab-presets",
                **data(aria_label="The paper's experiments"),
            ),
            _controls(view),
            html.P(role="alert", className="lab-error", **data(lab="error", test="lab-error")),
            html.Div(
                [_lead(view), _chosen(), *others, panel("Means", table, className="lab-means")],
                className="lab-results",
            ),
        ],
        className="lab",
        **data(test="lab", run="starting"),
    )


def _preset(preset: Preset, view: View) -> html.Div:
    def to(label: str, target: View, **more: str) -> html.A:
        href = view.only(SHARED_KEYS).changed(**target.params).link("lab")
        return link(label, href, **data(sweep=identity(choices.read_sweep(target)), **more))

    variants = [
        to(label, target, aria_label=f"{preset.title}: {label}")
        for label, target in preset.variants.items()
    ]
    return html.Div(
        [
            to(preset.title, next(iter(preset.variants.values()))),
            html.Small(preset.source),
            html.Div(variants),
        ],
        className="lab-preset",
    )


def _controls(view: View) -> html.Section:
    swept = _option(view, "sweep", QUANTITIES, choices.DEFAULT_QUANTITY)
    kind = _option(view, "kind", choices.KINDS, choices.DEFAULT_SETUP.kind)
    values = dbc.Input(
        id="lab-values",
        value=view.params.get("values", ""),
        size="sm",
        placeholder="the usual ones",
        autoComplete="off",
    )
    runs = _number(view, "runs", choices.DEFAULT_RUNS)
    return html.Section(
        [
            # Its script also clears the values, and builds the page anew.
            setting(None, "Sweep", select(QUANTITIES, swept, id="lab-sweep")),
            setting("values", "Over the values", values),
            setting("kind", "Kind of outlier", select(choices.KINDS, kind)),
            *(_number_setting(view, name) for name in choices.FIELDS if name != swept),
            setting("runs", "Runs", number_box(runs, 1, choices.MOST_RUNS, step=1, required=True)),
        ],
        className="panel lab-controls",
        **data(aria_label="The experiment"),
    )


def _number_setting(view: View, name: str) -> html.Label:
    field, default = choices.FIELDS[name], getattr(choices.DEFAULT_SETUP, name)
    value = _number(view, field.key, default)
    blank = {"required": True} if default else {"placeholder": "auto"}
    box = number_box(
        value if default else value or None,
        *(field.low, field.high),
        step=1 if field.whole else "any",
        **blank,
    )
    return setting(field.key, QUANTITIES[name], box)


def _lead(view: View) -> html.Section:
    titles = {name: measure.title for name, measure in MEASURES.items()}
    scales = {"log": "Log", "linear": "Linear"}
    shown = html.Div(
        [
            setting(
                "show", "Show", select(titles, _option(view, "show", titles, "location_error"))
            ),
            setting("axis", "Axis", select(scales, _option(view, "axis", scales, "log"))),
        ],
        className="lab-inline",
    )
    key = [
        html.Button(
            [swatch(mark), mark.label], type="button", **data(action="lab-toggle", method=method)
        )
        for method, mark in CURVE_MARKS.items()
    ]
    title = MEASURES["location_error"].title
    return panel(
        title,
        html.P(className="lab-finding", **data(lab="finding", test="lab-finding")),
        html.Div(key, className="lab-key", role="group", **data(aria_label="Methods shown")),
        plot("lab-lead", title, priority=2),
        html.Small(
            "Means, in bands of two standard errors. The floor is the error of the clean rows "
            "alone. Click a point for its nearest data set."
        ),
        html.Div(
            [
                html.Progress(**data(aria_label="Tables fitted")),
                html.Span(className="muted", **data(lab="count", test="lab-count")),
                html.Span(role="status", className="visually-hidden", **data(lab="status")),
                button("Cancel", action="lab-cancel", test="lab-cancel"),
                button("Download CSV", "download", action="lab-download", test="lab-download"),
            ],
            className="lab-progress",
        ),
        aside=shown,
        className="lab-curves lab-lead",
    )


def _chosen() -> html.Section:
    pickers = [
        setting(None, label, html.Select(className="form-select form-select-sm", **data(pick=key)))
        for key, label in (("at", "Value"), ("of", "Method"), ("trial", "Run (its result)"))
    ]
    pictures = [
        html.Figure(
            [
                html.Figcaption([html.B(LABELS[method]), " ", html.Span()]),
                plot(f"lab-rows-{method}", f"The rows that {LABELS[method]} selects", priority=1),
            ]
        )
        for method in ROBUST
    ]
    links = [
        link(
            [icon(symbol), f"Open in {page.title()}"],
            page,
            className=f"btn {look}",
            **data(open=page, test=f"lab-open-{page}"),
        )
        for page, symbol, look in (
            ("steps", "play-fill", "btn-primary"),
            ("compare", "grid", "btn-quiet"),
        )
    ]
    key = [html.Span([swatch(mark), mark.label]) for mark in SELECTION_MARKS]
    return panel(
        "One data set",
        html.Div(pickers, className="lab-pickers"),
        html.Div(pictures, className="lab-pictures"),
        html.Div(key, className="lab-key"),
        html.Small(**data(lab="about", test="lab-about")),
        aside=html.Div(links, className="lab-inline"),
        className="lab-chosen",
    )


def _option(view: View, key: str, options: Mapping[str, str], default: str) -> str:
    return view.params[key] if view.params.get(key) in options else default


def _number(view: View, key: str, default: float | None) -> float | None:
    try:
        value = float(view.params[key]) if key in view.params else default
    except ValueError:
        return None
    return value if value is None or math.isfinite(value) else None
