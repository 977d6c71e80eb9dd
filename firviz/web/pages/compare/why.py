"""Why the selected rows are flagged; with none selected, why the worst one is."""

import numpy as np
from dash import Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from fir_core.judging.limits import KINDS
from fir_core.methods.table import METHODS
from firviz.figures.base import with_marks_of
from firviz.figures.kinds.spectrum import spectrum_figure
from firviz.figures.style import KIND_MARKS
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.model.spectrum import as_spectrum
from firviz.result.explanation import Profile, explain_rows
from firviz.result.findings import Findings
from firviz.result.own_spelling import OwnSpelling
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import PageState, findings_if_done
from firviz.web.view import SHARED_KEYS
from firviz.web.widgets import current, data, figure_store, link, plot, swatch
from firviz.wording import GAP, counted, number

_MOST_COLUMNS = 10


def layout() -> html.Section:
    return html.Section(
        html.Div(id="why", className="result"),
        className="panel why",
        **data(test="why"),
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("why", "children"),
        Output("selection-reason", "children"),
        Input("url", "data"),
        Input("ready", "data"),
        Input("selection", "data"),
        Input("plots-drawn", "data"),
    )
    def show(url: dict, _: str, bits: str | None, due: bool) -> tuple[list, str]:
        if not due:
            raise PreventUpdate
        state = current(context, url)
        analysis = state.analysis
        chosen = selection.decode(bits, analysis.table.n_rows)
        if analysis.strata:
            chosen = chosen[analysis.strata[0].places(chosen)[0]]
        rows = chosen if chosen.size else analysis.lead.worst_first[:1]
        profile, spectrum = Profile.of(analysis, rows), as_spectrum(analysis)
        sentence, cells = "Looking for the reason…", None
        if findings := findings_if_done(state):
            reason, expected = explain_rows(findings, rows, profile, _MOST_COLUMNS)
            sentence, cells = f"{reason}.", _cells(analysis, profile, expected, findings.spelling)
        hint = None if chosen.size else html.Small("The worst row. Select any other to see why.")
        content: list = [
            html.Div([html.H2(_title(findings or analysis, rows)), hint], className="panel-head"),
            html.P(sentence, className="why-sentence", **data(test="reason")),
            _on_the_list(state, rows),
            html.Ul(
                [_verdict(analysis, method, rows) for method in analysis.fits], className="verdicts"
            ),
            plot("spectrum", "Spectrum against the regular ones") if spectrum else cells,
        ]
        if spectrum:
            figure = with_marks_of(analysis.table, spectrum_figure(spectrum, profile))
            content.append(figure_store("why", {"spectrum": figure}))
        return content, sentence if chosen.size else ""


def _on_the_list(state: PageState, rows: Rows) -> html.P | None:
    findings = findings_if_done(state)
    if len(rows) > 1 or not (findings and rows[0] in findings.suspects):
        return None
    back = link("the short list", state.view.only(SHARED_KEYS).link("findings"))
    return html.P(["It is on ", back, "."], className="muted", **data(test="on-the-list"))


def _title(naming: Findings | Analysis, rows: Rows) -> str:
    if len(rows) > 1:
        return f"These {counted(len(rows), 'row')}"
    return ": ".join(filter(None, [f"Row {rows[0] + 1}", *naming.labels(rows)]))


def _verdict(analysis: Analysis, method: str, rows: Rows) -> html.Li:
    result = analysis.fits[method].result
    words: list = [f"flags {result.flagged[rows].sum():,}"]
    if len(rows) == 1:
        kind = KINDS[result.kind_codes[rows[0]]]
        words = [swatch(KIND_MARKS[kind]), kind] if kind in KIND_MARKS else [kind]
    return html.Li([html.B(METHODS[method].name), html.Span(words)])


def _cells(
    analysis: Analysis, profile: Profile, expected: dict[int, float], spelling: OwnSpelling
) -> html.Div:
    titles = ("Column", "Value" if profile.count == 1 else "Median", "Expected", "Regular range")
    head = [*map(html.Th, titles), html.Th("Part\nin SD"), html.Th("Part\nin OD")]
    caption = "Grey: the middle 95% of the regular rows. Line: what the other columns suggest."
    if len(expected) < len(analysis.columns):
        caption += f" The {len(expected)} oddest of {len(analysis.columns):,} columns."
    body = [_cell_row(analysis.columns[j], profile, j, to, spelling) for j, to in expected.items()]
    return html.Div(
        [html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), html.Small(caption)],
        className="why-cells",
    )


def _cell_row(
    name: str, profile: Profile, j: int, expected: float, spelling: OwnSpelling
) -> html.Tr:
    actual, low, high = profile.actual[j], profile.band.low[j], profile.band.high[j]
    digit = (high - low) / 30
    present = not np.isnan(actual)
    start, end = np.nanmin([low, actual, expected]), np.nanmax([high, actual, expected])

    def at(value: float) -> str:
        return f"{(value - start) / (end - start) if end > start else 0.5:.1%}"

    def own(figure: str) -> str:
        return spelling.value(float(figure.replace(",", "")), name)

    # One element, drawn by the style sheet: each further component slows Dash down.
    strip = html.Td(
        f"{own(number(low, digit))} to {own(number(high, digit))}",
        className="strip"
        + (" outside" if present and not low <= actual <= high else "")
        + (" gap" * (not present)),
        style={
            "--low": at(low),
            "--high": at(high),
            "--expected": at(expected),
            "--value": at(actual if present else expected),
        },
    )
    shares = [
        html.Td(
            f"{share:z.0%}",
            className=f"share {side}",
            style={"--share": f"{np.clip(share, 0, 1):.0%}"},
        )
        for side, share in (("along", profile.share_along[j]), ("off", profile.share_off[j]))
    ]
    value = profile.band.spell(j, actual) if profile.count == 1 else number(actual, digit)
    return html.Tr(
        [
            html.Th(name, scope="row", title=name),
            html.Td(own(value) if present else GAP),
            html.Td(spelling.value(expected, name)),
            strip,
            *shares,
        ]
    )
