"""Files to download, and the recipe: their controls, and the routes behind them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

from dash import Dash, Input, Output, html
from dash.development.base_component import Component
from flask import Response, request, send_file

from fir_core.methods.table import METHODS
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.catalogue import CONTENTS, content_named, contents
from firviz.export.explored import Explored
from firviz.export.files import FORMATS, Export
from firviz.export.formats.delimited import CsvStyle
from firviz.export.recipe import Recipe
from firviz.model.analysis import Rows
from firviz.model.stages import Stage
from firviz.web.api import Body, field, json_route, run_or_cancel, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.pages.shared.displays import scatter_of
from firviz.web.pages.shared.plotted import load_plotted
from firviz.web.state.data_sets import PASTED_NAME
from firviz.web.state.other_sheets import other_sheets
from firviz.web.state.page_state import PageState, load_state
from firviz.web.storage.store import EXPORTS
from firviz.web.view import ONLY, View
from firviz.web.widgets import button, current, data, select, setting

PICKED = {"selection": "The selected rows", "listed": "The rows listed in the table"}
_NO_ROWS = {
    "selection": "No rows are selected; click or drag in a plot, or in the table.",
    "listed": "The table lists no rows; change its search or filters.",
}
_OWN, _OWN_CSV = "own", "own-csv"
_SYMBOLS = {
    "cleaned": "funnel",
    "annotations": "tags",
    "changes": "clock-history",
    "short-list": "list-check",
    "marked": "file-earmark-spreadsheet",
    "report": "file-earmark-text",
    "analysis": "floppy",
    "model": "box-seam",
}
_FILE = re.compile(r"[0-9a-f]{32}(\.[a-z0-9]+){1,2}")


def format_choice(state: PageState) -> html.Label:
    formats = _formats()
    if _own_style(state) != CsvStyle():
        formats = {_OWN_CSV: "CSV, separated like my file", **formats, "csv": "CSV with commas"}
    formats = {_OWN: "Like my file", **formats}
    return setting(None, "Format", select(formats, _OWN, id="export-format"))


def csv_format(state: PageState) -> str:
    return "csv" if _own_style(state) == CsvStyle() else _OWN_CSV


def offer(name: str, primary: bool = False, live: bool = False) -> list[Component]:
    """An export's button, and what it holds. The page's script words that if it is `live`."""
    content = CONTENTS[name]
    holds = html.Small(id=f"{name}-holds", role="status") if live else html.Small(content.holds)
    symbol, caveats = _SYMBOLS.get(name, "download"), [_caveats(name)] if content.own else []
    return [button(content.label, symbol, primary=primary, export=name), holds, *caveats]


def whole_analysis() -> list[Component]:
    return [*offer("report"), *offer("analysis")]


def for_new_rows() -> list[Component]:
    return [
        button("Judge new rows", "plus-square", upload="against"),
        html.Small("Check a second file against this fit."),
    ]


def menu(
    state: PageState, first: str, picked: Sequence[str], *beside: Component
) -> list[Component]:
    """Every table that can be exported, and the keys of `PICKED` that the page has."""
    in_time, is_fitted = bool(state.analysis.settings.time), bool(state.analysis.fits)
    labels = {
        name: each.label
        for name, each in contents().items()
        if each.sheet and (is_fitted or each.of_findings) and (in_time or not each.needs_time)
        if state.answer.pipeline.annotations or not each.needs_annotations
    }
    what = select(labels | {name: PICKED[name] for name in picked}, first, id="export-content")
    download = button("Download", "download", primary=bool(beside), export="chosen", test="export")
    return [
        html.Div([setting(None, "What", what), *beside, download], className="export-rows"),
        html.Small(CONTENTS[first].holds, id="export-holds", role="status"),
        _caveats("chosen"),
    ]


def recipe() -> list[Component]:
    lines = [_code("In a terminal", "command"), _code("In Python", "python")]
    return [*lines, html.Small(id="recipe-note", className="d-block")]


def source_link(state: PageState) -> html.A:
    href = state.view.only(["data"]).link("api/source")
    return html.A("Download the original file", href=href, download="")


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("recipe-command", "children"),
        Output("recipe-python", "children"),
        Output("recipe-note", "children"),
        Input("url", "data"),
        Input("ready", "data"),
    )
    def show(url: dict, _: str) -> tuple[str | None, str, str]:
        state = current(context, url)
        is_searched = state.runner.is_done(state.answer.search_stage())  # a callback must not wait
        recipe = Recipe.of(state.answer, url["page"] == "findings", may_search=is_searched)
        note = "Save the analysis first: it holds your review." * recipe.names_saved_analysis
        return recipe.command(_visitor_has_windows()), recipe.python(), note

    @json_route(app, "export-holds")
    def holds(body: Body) -> str:
        name = field(body, "content", str)
        entry = content_named("flagged" if name in PICKED else name)
        removal = entry.removal and entry.removal(load_state(context, View.of(body), soon()).answer)
        return f"{entry.holds} {removal.sentence}" if removal else entry.holds

    @json_route(app, "export-caveats")
    def caveats(body: Body) -> str:
        """Says how the user's own file will differ in the chosen format, besides their edits."""
        name, kind = field(body, "content", str), field(body, "format", str)
        if name in PICKED or not content_named(name).own:
            return ""
        state = load_state(context, View.of(body), soon())
        export, suffix = _export_as(context, kind, state, name)
        try:
            return " ".join(export.caveats(Path(f"table{suffix}")))
        except UserError as error:
            return str(error)

    @json_route(app, "export")
    def export(body: Body) -> str | None:
        """Writes the file in a job, and gives the address to fetch it from."""
        content, kind = field(body, "content", str), field(body, "format", str)
        entry = content_named("flagged" if content in PICKED else content)
        # Only Explore's plot follows "Explore alone": a file is always of the whole table.
        whole = View.of(body).changed(**{ONLY: None})
        state = load_state(context, whole, soon(), METHODS if entry.needs_all_methods else ())
        if entry.of_findings or entry.has_reasons:
            _ = state.answer.findings  # waited for here, since a job cannot wait for another
        rows = _picked_rows(state, content, body) if content in PICKED else content
        export, suffix = _export_as(context, kind, state, rows)
        if entry.suffix and state.analysis.fits:
            export = replace(export, view=_explored(context, state, body))

        def work(progress: Progress) -> bool:
            path = state.judged.folder / EXPORTS / (job.path.name + suffix)
            context.store.keep_export(path, export.write, progress)
            return True

        # Each click has a ticket of its own, so that nobody else can name the file.
        key, cells = (field(body, "ticket", str), content, kind), state.analysis.table.n_cells
        job = state.runner.job(Stage("export", "Writing the file", state.judged, key, work, cells))
        if not run_or_cancel(context.jobs, job, body):
            return None
        name = replace(export, content=content).file_name(suffix)
        return "api/download?" + urlencode(
            {"data": state.judged.id, "file": job.path.name + suffix, "name": name}
        )

    @app.server.get("/api/download")
    def download() -> Response:
        file, name = request.args.get("file", ""), request.args.get("name", "")
        try:
            path = context.source(request.args.get("data", "")).folder / EXPORTS / file
        except UserError as error:
            return Response(str(error), 404, mimetype="text/plain")
        if not (_FILE.fullmatch(file) and name.isprintable() and path.exists()):
            return Response(
                "This export is no longer here; make it again.", 404, mimetype="text/plain"
            )
        return send_file(
            path, "application/octet-stream", as_attachment=True, download_name=name or file
        )


def _caveats(name: str) -> html.Small:
    return html.Small(className="caveats", role="status", **data(caveats=name))


def _code(title: str, name: str) -> html.Div:
    code = html.Pre(html.Code(id=f"recipe-{name}"), className="result", tabIndex=0)
    copy = button(None, "copy", action="copy", aria_label=f"Copy the {name} lines")
    return html.Div([html.H3(title), code, copy], className="recipe", **data(test=name))


def _export_as(
    context: Context, kind: str, state: PageState, content: str | Rows
) -> tuple[Export, str]:
    """Make an export in one of the menu's formats, and give its suffix."""
    if kind not in (*_formats(), _OWN, _OWN_CSV):
        raise UserError("That is not one of the formats on offer.")
    style = _own_style(state) if kind in (_OWN, _OWN_CSV) else CsvStyle()
    export = Export(state.answer, content, style, _visitor_has_windows(), converts=kind != _OWN)
    if kind == _OWN and export.entry.removal:
        edited, are_all = other_sheets(context, state)
        export = replace(export, other_sheets=edited, lacks_a_review=not are_all)
    is_chosen = kind != _OWN and not export.entry.suffix
    return export, f".{kind.removeprefix('own-')}" if is_chosen else export.usual_suffix


def _explored(context: Context, whole: PageState, body: Body) -> Explored:
    state, view = whole, View.of(body)
    if ONLY in view.params:
        state = load_plotted(context, view)
    analysis = state.analysis
    picked = selection.decode(body.get("selection"), analysis.table.n_rows).tolist()
    within = analysis.strata[0].name if analysis.strata else None
    scatter = replace(scatter_of(state), picked=tuple(picked), within=within)
    return Explored(scatter, None if state is whole else analysis)


def _own_style(state: PageState) -> CsvStyle:
    return CsvStyle.like(state.analysis.table.dialect, pasted=state.judged.file_name == PASTED_NAME)


def _formats() -> dict[str, str]:
    return {suffix[1:]: each.offered_as for suffix, each in FORMATS.items() if each.offered_as}


def _visitor_has_windows() -> bool:
    return "Windows" in request.user_agent.string


def _picked_rows(state: PageState, content: str, body: Body) -> Rows:
    rows = selection.decode(body.get("selection"), state.analysis.table.n_rows)
    if not rows.size:
        raise UserError(_NO_ROWS[content])
    return rows
