"""What the plot shows, in words: the components, the selected rows and the correlations."""

from typing import Any

import numpy as np
from dash import Dash, html

from firviz.checks.words import vocabulary
from firviz.checks.words.components import ColumnName, More, Phrase, components
from firviz.checks.words.rows import describe
from firviz.errors import UserError
from firviz.model.analysis import Analysis, Rows
from firviz.model.spectrum import as_spectrum
from firviz.result.correlations import correlations
from firviz.result.distributions import bins_of
from firviz.result.explanation import with_finding
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import downloads, selection
from firviz.web.pages.shared.displays import scatter_of
from firviz.web.pages.shared.plotted import load_plotted
from firviz.web.state.page_state import PageState, findings_if_done, load_state
from firviz.web.view import View
from firviz.web.widgets import button, data, panel
from firviz.wording import listed

Record = dict[str, Any]

_CHARTS, _MOST_CHARTS, _MOST_LEVELS, _MOST_OFFERED = 4, 12, 4, 300
_MOST_UNFITTED = 24


def layout(state: PageState) -> html.Section:
    """Build the panel beside the plot, which its script fills."""
    tabs = [
        html.Button(title, type="button", **data(tab=name, aria_pressed="false"))
        for name, title in (("components", "Components"), ("selection", "Selection"))
    ]
    actions = [
        *[button("Explore alone", "fullscreen", action="alone")] * (not state.analysis.is_new),
        button(
            "Download (CSV)", "download", export="selection", format=downloads.csv_format(state)
        ),
    ]
    chosen = [
        html.Div(id="description", role="status", **data(test="description")),
        html.Div(actions, id="selection-uses", hidden=True),
        html.Div(id="distributions", **data(test="distributions")),
    ]
    return html.Section(
        [
            html.H2("The plot in words", className="visually-hidden"),
            html.Div(tabs, className="words-tabs"),
            html.Div(className="result", **data(pane="components", test="components")),
            html.Div(chosen, className="result", hidden=True, **data(pane="selection")),
        ],
        className="panel words",
    )


def correlations_layout() -> html.Section:
    body = html.Div(id="correlations", className="result", **data(test="correlations"))
    hint = html.Small("Click a pair to plot it")
    return panel("How columns go together", body, aside=hint, className="correlations")


def register(app: Dash, context: Context) -> None:
    def analysis_of(body: Body) -> Analysis:
        return load_state(context, View.of(body), soon()).analysis

    @json_route(app, "explore/components")
    def in_words(body: Body) -> list[Record]:
        state = load_plotted(context, View.of(body))
        analysis = state.analysis
        return [
            {
                "name": each.name,
                "share": each.share,
                "sentences": [_parts(analysis, one) for one in (each.made_of, *each.company)],
            }
            for each in components(analysis, scatter_of(state).method)
        ]

    @json_route(app, "explore/correlations")
    def together(body: Body) -> Record:
        analysis = analysis_of(body)
        found, p = correlations(analysis), len(analysis.columns)
        unfitted = listed(vocabulary.amounts(analysis), _MOST_UNFITTED)
        table = analysis.table
        noun = "columns" if table.traits.shows_cells else f"{table.dialect.measured}s"
        some = f"The {len(found.columns)} of {p:,} {noun} that weigh most in the components."
        if as_spectrum(analysis):
            some = f"{len(found.columns)} of {p:,} wavelengths, evenly spaced."
        return {
            "names": [analysis.columns[j] for j in found.columns],
            "robust": found.robust.round(2).tolist(),
            "classical": None if found.classical is None else found.classical.round(2).tolist(),
            "marks": table.dialect.marks,
            "differs": found.differs.tolist(),
            "note": some * (len(found.columns) < p),
            "unfitted": f"Not in the fit, and so not here: {unfitted}." * bool(unfitted),
        }

    @json_route(app, "explore/describe")
    def described(body: Body) -> Record:
        """Describe the selection, if there is one. `columns` keeps the charts that are on show."""
        state = load_state(context, View.of(body), soon())
        analysis, plotted = state.analysis, scatter_of(state).columns_in(state.analysis)
        shown, n = vocabulary.rows_on_show(analysis), analysis.table.n_rows
        selected = selection.decode(body.get("selection"), n)
        rows = selected[shown[selected]]
        words = describe(analysis, rows, plotted=plotted) if len(rows) else None
        words = words and with_finding(words, rows, findings_if_done(state))
        sentences = list(words.sentences) if words else []
        if unseen := len(selected) - len(rows):
            sentences.append(f"Selected, but not in this plot: {unseen:,}.")
        offered = _offered(analysis)
        told = list(dict.fromkeys([*words.shifted, *words.marked])) if words else []
        told.sort(key=lambda name: name not in plotted)
        names = list(dict.fromkeys([*told, *_leading(analysis)]))[: max(len(told), _CHARTS)]
        names = [str(name) for name in field(body, "columns", list, names)][:_MOST_CHARTS]
        charts = (_chart(analysis, name, rows, np.flatnonzero(shown)) for name in names)
        return {
            "sentences": sentences,
            "gist": words.uncounted if words else "",
            "charts": list(filter(None, charts)),
            "offered": offered,
        }

    @json_route(app, "explore/rows-in-bins")
    def rows_in_bins(body: Body) -> str:
        bins = bins_of(analysis_of(body), field(body, "column", str))
        wanted = [each for each in field(body, "bins", list) if each in range(len(bins.names))]
        return selection.encode(np.isin(bins.codes, wanted))


def _parts(analysis: Analysis, phrase: Phrase) -> list[str | Record]:
    """Give a sentence in parts. A column of numbers can go on an axis, and any other can colour."""
    numbers = {*analysis.columns, *vocabulary.amounts(analysis)}

    def record(part: str) -> str | Record:
        if isinstance(part, More):
            return {"words": part, "rest": list(map(record, part.rest))}
        return (
            {"column": part, "isNumber": part in numbers} if isinstance(part, ColumnName) else part
        )

    return list(map(record, phrase))


def _leading(analysis: Analysis) -> list[str]:
    """Name the columns that weigh most in the first components, a turn for each."""
    order = np.argsort(-np.abs(analysis.fit().result.loadings[:, :_CHARTS]), axis=0)
    return [analysis.columns[j] for j in order[: 1 if as_spectrum(analysis) else _CHARTS].ravel()]


def _offered(analysis: Analysis) -> list[str]:
    known = {*vocabulary.categories(analysis.table), *vocabulary.amounts(analysis)}
    known.update(analysis.columns if len(analysis.columns) <= _MOST_OFFERED else ())
    return [name for name in analysis.table.names if name in known][: 2 * _MOST_OFFERED]


def _chart(analysis: Analysis, name: str, rows: Rows, shown: Rows) -> Record | None:
    try:
        bins = bins_of(analysis, name)
    except UserError:  # it is blank in these rows
        return None
    own, every = bins.counts(rows), bins.counts(shown)
    places = np.arange(len(every))
    if not bins.ticks:  # the levels in which the selection differs most, or else the largest
        gaps = np.abs(own / max(len(rows), 1) - every / len(shown))
        most = min(_MOST_LEVELS * (1 if len(rows) else 3), np.count_nonzero(every))
        kept = np.lexsort((-every, -gaps, own == 0))[:most]
        places = kept[np.lexsort((kept, -every[kept]))]
    is_preprocessed = analysis.inputs.steps and name in analysis.columns
    return {
        "column": name,
        "ticks": bins.ticks,
        "overflows": bins.overflows,
        "scale": "preprocessed" if is_preprocessed else "log scale" * bins.is_log,
        "totals": [len(rows), len(shown)],
        "more": 0 if bins.ticks else int(np.count_nonzero(every)) - len(places),
        "bins": [
            {"id": j, "name": bins.names[j], "selected": int(own[j]), "all": int(every[j])}
            for j in places.tolist()
        ],
    }
