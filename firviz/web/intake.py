"""Take a file in: store it, see whether it can be used, and delete it on request."""

import io
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from dash import Dash
from flask import Response, request, send_file

from firviz.analysis.inputs import usable_columns
from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.export import saved
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.storage.store import new_token
from firviz.web.view import View, reading_view

_NO_HURRY = math.inf


def register(app: Dash, context: Context) -> None:
    @json_route(app, "upload", raw=True)
    def upload(arguments: Body) -> dict[str, str]:
        context.config.limits.check_bytes(request.content_length or 0)
        request.max_content_length = context.config.limits.max_bytes + 1
        view = take_in(context, request.stream, str(arguments.get("name", "")))
        return {"data": view.data, "query": view.query}

    @json_route(app, "check")
    def check(body: Body) -> dict[str, Any]:
        """Before the page moves on to a table, so that a bad file leaves it as it is."""
        view = View.of(body)
        if view.against:
            context.load(view, soon())
            return {}
        table = context.table(view, soon())
        try:
            usable_columns(table, context.settings(view, table))
        except UserError as error:
            return {"unusable": str(error)}
        return {}

    @json_route(app, "delete")
    def delete(body: Body) -> None:
        view = View.of(body)
        for data in filter(None, (view.data, view.against)):
            context.delete(data)
        if view.review:
            context.store.delete_reviews(view.review)

    @app.server.get("/api/source")
    def source_file() -> Response:
        try:
            source = context.source(View.parse(request.query_string.decode("latin-1")).data)
        except UserError as error:
            return Response(str(error), 404, mimetype="text/plain")
        content = source.content()
        return send_file(
            content if isinstance(content, Path) else io.BytesIO(content),
            "application/octet-stream",
            as_attachment=True,
            download_name=source.file_name,
        )


def open_local_file(context: Context, path: Path) -> str:
    """The link to a file named on the command line."""
    if not path.is_file():
        raise UserError(f"There is no file “{path}”.")
    with path.open("rb") as stream:
        view = take_in(context, stream, path.name)
    context.table(view, _NO_HURRY)
    return view.link("compare")


def take_in(context: Context, stream: IO[bytes], name: str) -> View:
    with context.store.draft() as draft:
        path = context.store.receive(stream, draft)
        if saved.is_saved_analysis(path):
            return _reopen(context, path)
        return View({"data": context.store.publish(draft, {"name": _clean_name(name)})})


def _reopen(context: Context, path: Path) -> View:
    manifest = saved.read_manifest(path)
    stored: list[str] = []

    def unpack(member: str, name: str, **record: object) -> str:
        with (
            context.store.draft() as draft,
            saved.open_member(path, member, context.config.limits) as stream,
        ):
            context.store.receive(stream, draft)
            stored.append(context.store.publish(draft, {"name": _clean_name(name), **record}))
        return stored[-1]

    try:
        data = unpack(saved.DATA, manifest.name, known_outliers=manifest.known_outliers)
        table = context.table(reading_view(data, manifest.reading), _NO_HURRY)
        with saved.refusing_damage():
            if not all(1 <= row <= table.n_rows for row in manifest.known_outliers):
                raise ValueError("known outliers that are no rows")
            view = View.describing(data, manifest.reading, manifest.settings, table)
            view = view.changed(review=new_token())
            _restore_review(context, view, data, manifest.review, table.n_rows)
            if manifest.new_rows_name:
                against = unpack(saved.NEW_ROWS, manifest.new_rows_name)
                view = view.changed(against=against)
                if manifest.new_rows_review:
                    n_rows = context.load(view, _NO_HURRY).analysis.table.n_rows
                    _restore_review(context, view, against, manifest.new_rows_review, n_rows)
    except Exception:
        for data in stored:
            context.delete(data)
        raise
    return view


def _restore_review(
    context: Context, view: View, data: str, record: Mapping[str, Any], n_rows: int
) -> None:
    review = Review.from_json(record, n_rows)
    context.store.change_review(context.review_path(view, context.source(data)), review.to_json)


def _clean_name(name: str) -> str:
    last = re.split(r"[/\\]", name)[-1]
    return "".join(filter(str.isprintable, last)).strip()[-120:] or "table.csv"
