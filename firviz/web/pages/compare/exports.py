"""Take the result away: rows, a report, the saved analysis, or the way to do it again."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

from dash import Dash, Input, Output, html
from flask import Response, request, send_file

from fir_core._internal import Progress
from firviz.analysis import METHOD_NAMES, METHODS, Pending
from firviz.atomic import write_text
from firviz.errors import UserError
from firviz.export import saved, sheets
from firviz.export.delimited import CsvStyle
from firviz.export.files import write_sheet
from firviz.export.recipe import Recipe, recipe
from firviz.export.report import report_html
from firviz.export.summary import facts
from firviz.web.api import Body, field, json_route, run_or_cancel, soon
from firviz.web.context import Context, Loaded, lane_for
from firviz.web.pages.compare import selection
from firviz.web.pages.compare.finding import advice_for
from firviz.web.pages.compare.firmness import runs_if_counted
from firviz.web.storage.jobs import Job
from firviz.web.view import View
from firviz.web.widgets import button, current, data, panel, select, setting

_CONTENTS = {
    "flagged": "Rows that FIR flags",
    "strong": "Strong flags only",
    "any": "Rows that any method flags",
    "all": "Rows that all methods flag",
    **{method: f"Rows that {METHOD_NAMES[method]} flags" for method in METHODS[:-1]},
    "selection": "The selected rows",
    "cleaned": "The cleaned table, without the flagged rows",
    "everything": "Every row, with verdicts and decisions",
    "scores": "Scores",
    "loadings": "Loadings",
}
_FORMATS = {"csv": "CSV", "xlsx": "Excel (xlsx)", "parquet": "Parquet"}
_OWN_CSV = "own-csv"
_WHOLE = {"report": ".html", "analysis": saved.SUFFIX}
_FILE = re.compile(r"[0-9a-f]{32}\.(csv|xlsx|parquet|html|firviz)")


def layout(loaded: Loaded) -> html.Div:
    formats = _FORMATS
    if CsvStyle.like(loaded.analysis.table.dialect) != CsvStyle():
        formats = {_OWN_CSV: "CSV, separated like my file", **formats, "csv": "CSV with commas"}
    rows = [
        setting(None, "What", select(_CONTENTS, "flagged", id="export-content")),
        setting(None, "Format", select(formats, next(iter(formats)), id="export-format")),
        button("Download", "download", primary=True, export="chosen", test="export"),
    ]
    wholes = [
        (
            button("Report", "file-earmark-text", export="report"),
            "One HTML file for a colleague, with plots and reasons.",
        ),
        (
            button("Save analysis", "floppy", export="analysis"),
            "Data, settings and decisions, to open in any FIRviz.",
        ),
        (
            button("Judge new rows", "plus-square", upload="against"),
            "Check a second file against this fit.",
        ),
    ]
    offers = [part for action, words in wholes for part in (action, html.Small(words))]
    source = html.A(
        "Download the file", href=loaded.view.only(["data"]).link("api/source"), download=""
    )
    return html.Div(
        [
            panel(
                "Export",
                html.Div(rows, className="export-rows"),
                html.Div(offers, className="export-wholes"),
                id="export",
                tabIndex=-1,
            ),
            panel(
                "Do this again",
                _code("In a terminal", "command"),
                _code("In Python", "python"),
                aside=source,
            ),
        ],
        className="compare-out",
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("recipe-command", "children"),
        Output("recipe-python", "children"),
        Input("url", "data"),
        Input("ready", "data"),
    )
    def show(url: dict, _: str) -> tuple[str, str]:
        steps = _recipe(current(context, url))
        return steps.command, steps.python

    @json_route(app, "export")
    def export(body: Body) -> str | None:
        """Writes the file in a job, and gives the address to fetch it from."""
        content, kind = field(body, "content", str), field(body, "format", str)
        if content not in (*_CONTENTS, *_WHOLE) or kind not in (*_FORMATS, _OWN_CSV):
            raise UserError("That is not one of the exports on offer.")
        loaded = context.load(View.of(body), soon())
        suffix = _WHOLE.get(content) or f".{kind.removeprefix('own-')}"
        # Each click has a ticket of its own, so that nobody else can name the file.
        path = context.path(
            loaded.judged.folder, "export", field(body, "ticket", str), content, kind
        )
        write = _writer(context, loaded, content, kind, body.get("selection"))

        def work(progress: Progress) -> bool:
            write(path.with_suffix(suffix), progress)
            context.store.make_room(path.with_suffix(suffix).stat().st_size)
            return True

        job = Job(path, "Writing the file", work, lane_for(loaded.analysis.table))
        if not run_or_cancel(context.jobs, job, body):
            return None
        stem = Path(loaded.judged.file_name).stem
        name = stem + suffix if content == "analysis" else f"{stem}-{content}{suffix}"
        return "api/download?" + urlencode(
            {"data": loaded.judged.id, "file": path.name + suffix, "name": name}
        )

    @app.server.get("/api/download")
    def download() -> Response:
        file, name = request.args.get("file", ""), request.args.get("name", "")
        try:
            path = context.source(request.args.get("data", "")).folder / "cache" / file
        except UserError as error:
            return Response(str(error), 404, mimetype="text/plain")
        if not (_FILE.fullmatch(file) and name.isprintable() and path.exists()):
            return Response(
                "This export is no longer here; make it again.", 404, mimetype="text/plain"
            )
        return send_file(
            path, "application/octet-stream", as_attachment=True, download_name=name or file
        )


def _code(title: str, name: str) -> html.Div:
    code = html.Pre(html.Code(id=f"recipe-{name}"), className="result", tabIndex=0)
    copy = button(None, "copy", action="copy", aria_label=f"Copy the {name} lines")
    return html.Div([html.H3(title), code, copy], className="recipe", **data(test=name))


def _recipe(loaded: Loaded) -> Recipe:
    new_rows = loaded.judged.file_name if loaded.analysis.reference else None
    return recipe(loaded.analysis, loaded.view.reading(), loaded.source.file_name, new_rows)


def _writer(
    context: Context, loaded: Loaded, content: str, kind: str, selected: object
) -> Callable[[Path, Progress], None]:
    analysis = loaded.analysis
    if content == "analysis":
        return lambda path, _: _save(context, loaded, path)
    if content == "report":
        return lambda path, _: write_text(
            path, report_html(analysis, advice_for(context, loaded), _recipe(loaded), loaded.review)
        )
    if content in ("any", "all") and Pending() in analysis.outcomes.values():
        raise UserError("Not every method is fitted yet; export these rows once they are.")
    style = CsvStyle.like(analysis.table.dialect) if kind == _OWN_CSV else CsvStyle()
    return lambda path, progress: write_sheet(
        _sheet(context, loaded, content, selected),
        path,
        style,
        facts(analysis, loaded.judged.file_name),
        progress,
    )


def _sheet(context: Context, loaded: Loaded, content: str, selected: object) -> sheets.Sheet:
    analysis = loaded.analysis
    if content == "scores":
        return sheets.score_sheet(analysis)
    if content == "loadings":
        return sheets.loading_sheet(analysis)
    if content == "cleaned":
        return sheets.plain_sheet(analysis, sheets.chosen_rows(analysis, content, loaded.review))
    if content == "selection":
        rows = selection.decode(selected, analysis.table.n_rows)
        if not rows.size:
            raise UserError("No rows are selected; click or drag in a plot, or in the table.")
    else:
        rows = sheets.chosen_rows(
            analysis, analysis.lead_method if content == "flagged" else content
        )
    return sheets.verdict_sheet(analysis, rows, loaded.review, runs_if_counted(context, loaded))


def _save(context: Context, loaded: Loaded, path: Path) -> None:
    analysis, source = loaded.analysis, loaded.source
    new_rows = loaded.judged if analysis.reference else None
    record = saved.Saved(
        source.file_name,
        loaded.view.reading(),
        # What was found is spelled out, so that other defaults cannot change the verdicts.
        replace(
            analysis.settings,
            columns=analysis.columns,
            exclude=(),
            leave_out=(),
            n_components=analysis.lead.result.n_components,
        ),
        context.review(loaded.view, source, analysis.fitted_table).to_json(),
        source.known_outliers(),
        new_rows.file_name if new_rows else None,
        loaded.review.to_json() if new_rows else None,
    )
    saved.save(record, path, source.content(), new_rows.content() if new_rows else None)
