"""The panel of spectra or of samples: the steps before the fit, and the kind's own plots."""

from dataclasses import asdict
from typing import Any

from dash import Dash, html

from fir_core.preparing.steps import PREPROCESSING_STEPS
from firviz.figures.colouring import BY_KIND, key
from firviz.figures.comparison import method_figure
from firviz.figures.kinds.catalogue import PlotOfAll, kind_figure, plots_of
from firviz.figures.scree import validation_figure
from firviz.model import Analysis
from firviz.model.levels import levels_of
from firviz.model.time_index import is_of_the_calendar
from firviz.settings.spelling import positions
from firviz.settings.types import CROSS_VALIDATED
from firviz.tables import Column
from firviz.tables.kinds.annotations import annotations_joined
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.pages.shared.clouds import LEAD
from firviz.web.pages.shared.colours import MOST_OFFERED, colour_key, colour_of, columns_for_colour
from firviz.web.pages.shared.displays import display_of
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import button, data, panel, plot, select, setting
from firviz.wording import counted, listed, plural, share_short_of_all

Record = dict[str, Any]

_FEWEST_TO_FIT_APART = 10


def layout(state: PageState) -> html.Section | None:
    analysis = state.answer.analysis
    table, colour = analysis.table, colour_of(state)
    if table.traits.is_plain:
        return None
    offered = [each for each in columns_for_colour(table.columns)[:MOST_OFFERED] if each.reason]
    offered += [colour] if isinstance(colour, Column) else []
    colours = {BY_KIND: "Verdict"} | {colour_key(column): column.name for column in offered}
    tools = [
        None if analysis.settings.time else stratum_choice(state),
        setting("colour", "Colour", select(colours, colour_key(colour))) if offered else None,
        button("Annotations…", "tags", upload="annotations") if table.label else None,
    ]
    return panel(
        plural(table.noun).capitalize(),
        html.Div(id="steps", role="group", **data(aria_label="Steps before the fit")),
        html.Ul(id="kind-key", className="key"),
        html.Div(
            [_frame(name) for name in table.traits.plots], className=f"kind-plots {table.kind}"
        ),
        html.Div(id="kind-notes"),
        aside=html.Div(tools, className="panel-tools"),
        id="kind",
        **data(aria_busy="true"),
    )


def _frame(name: str) -> html.Div:
    """The script names it, and shows it once there is a figure."""
    drawn = plot(name, name, picks="1")
    if name == "scores":
        drawn = plot(f"{LEAD}-scores", name, linked="1")
    return html.Div([html.H3(), drawn], **data(frame=name))


def register(app: Dash, context: Context) -> None:
    @json_route(app, "kind")
    def kind_record(body: Body) -> Record:
        """With `whole`, all; else what follows the selection."""
        state = load_state(context, View.of(body), soon())
        findings, display, analysis = (
            state.answer.findings,
            display_of(state),
            state.answer.analysis,
        )
        selected = selection.decode(body.get("selection"), analysis.table.n_rows)
        figures, marks, is_whole = {}, {}, bool(body.get("whole"))
        for name, each in plots_of(analysis).items():
            if is_whole or not isinstance(each, PlotOfAll):
                figures[name] = kind_figure(findings, name, display, selected)
            if isinstance(each, PlotOfAll) and len(selected):
                marks[name] = each.marks(analysis, selected, display)
        if not is_whole:
            return {"figures": figures, "marks": marks}
        shown = state.analysis
        figures["scores"] = "Scores", method_figure(shown, shown.lead_method, "scores", display)
        if shown.fit().validation:
            figures["validation"] = "Cross-validation", validation_figure(shown)
        return {
            "figures": figures,
            "marks": marks,
            "key": list(map(asdict, key(analysis, display.colour))),
            "steps": _steps(analysis),
            "notes": [*_on_components(shown), *_on_groups(analysis)],
        }

    @json_route(app, "kind/try")
    def try_steps(body: Body) -> bool:
        return bool(load_state(context, View.of(body), soon()))


def _steps(analysis: Analysis) -> Record:
    preprocessing, is_counts = analysis.inputs.preprocessing, not analysis.table.traits.of_curves
    assert preprocessing
    ends, noun = sorted(preprocessing.positions[[0, -1]].tolist()), analysis.table.dialect.measured
    return {
        "taken": [
            {"name": each.name, "numbers": each.numbers, "words": each.words(noun)}
            for each in preprocessing.operations
        ],
        "known": {
            name: {
                "title": each.title.format(noun=noun),
                "parameters": list(map(asdict, each.parameters)),
                "start": ends if name == "range" else [one.default for one in each.parameters],
                "offered": each.of_counts == is_counts,
            }
            for name, each in PREPROCESSING_STEPS.items()
        },
        "fixed": bool(analysis.model.origin),
    }


def _on_components(analysis: Analysis) -> list[Record]:
    result = analysis.fit().result
    share = analysis.table.dialect.figure(share_short_of_all(result.explained.sum()))
    text = f"The fit has {counted(result.n_components, 'component')}, with {share} of the variance."
    if analysis.model.origin:
        return [{"text": text}]
    if analysis.fit().validation:
        return [{"text": text, "offers": {"Stop cross-validating": {"k": 0}}}]
    return [
        {"text": text, "offers": {"Choose how many by cross-validation": {"k": CROSS_VALIDATED}}}
    ]


def _on_groups(analysis: Analysis) -> list[Record]:
    """The prefix and the annotations, each with a way to fit within it if its levels allow."""
    table, fitted = analysis.table, analysis.model.table

    def offers(names: tuple[str, ...]) -> Record:
        def suits(name: str) -> bool:
            if analysis.settings.by or analysis.model.origin or not fitted.has(name):
                return False
            if is_of_the_calendar(fitted.column(name)):
                return False
            counts = levels_of(fitted.column(name)).counts.values()
            return len(counts) > 1 and min(counts) >= _FEWEST_TO_FIT_APART

        within = [name for name in names if suits(name)][:3]
        return {
            f"Fit within each {name}": {"by": positions(fitted.extent, [name])} for name in within
        }

    notes, joined = [], [note for note in table.notes if note.kind is annotations_joined]
    for name in (
        each for each in table.added if not any(each in n.facts["columns"] for n in joined)
    ):
        stems = listed([f"“{each}”" for each in levels_of(table.column(name)).names], 6, "or")
        coloured = {f"Colour by {name}": {"colour": colour_key(table.column(name))}}
        notes.append(
            {"text": f"The names start with {stems}.", "offers": coloured | offers((name,))}
        )
    for note in joined:
        by = {"by": None} if analysis.settings.by in note.facts["columns"] else {}
        removal = {"Remove the annotations": {"annotations": None, **by}}
        notes.append({"text": str(note), "offers": offers(note.facts["columns"]) | removal})
    return notes
