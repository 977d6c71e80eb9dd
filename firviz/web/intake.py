"""Take a file in: store it, see whether it can be used, and delete it on request."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from dash import Dash
from flask import Response, request, send_file

from firviz.errors import UserError
from firviz.kinds import COUNTS
from firviz.result.pipeline import NoRowsToJudge
from firviz.review import Review
from firviz.settings import GUESS
from firviz.storage import saved
from firviz.storage.archives import refusing_damage
from firviz.storage.saved_model import is_saved_model
from firviz.storage.sources import File
from firviz.tables import Table
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.state.page_state import load_state
from firviz.web.state.reviews import change_review
from firviz.web.state.settings import shorten_link
from firviz.web.state.tables import fitted_table, judged_table
from firviz.web.storage.jobs import Busy, Waiting
from firviz.web.storage.plans import Plans
from firviz.web.storage.store import TOKEN, Record, new_token
from firviz.web.view import COLUMN_KEYS, View

_NO_HURRY = math.inf


def register(app: Dash, context: Context) -> None:
    @json_route(app, "upload", raw=True)
    def upload(arguments: Body) -> dict[str, object]:
        context.config.limits.check_bytes(request.content_length or 0)
        request.max_content_length = context.config.limits.max_bytes + 1
        view = take_in(context, request.stream, str(arguments.get("name", "")))
        is_model = not view.against and is_saved_model(context.source(view.data).content())
        return {"data": view.data, "query": view.query, "isModel": is_model}

    @json_route(app, "check")
    def check(body: Body) -> dict[str, Any]:
        """Before the page moves on to a table, so that a bad file leaves it as it is."""
        view = View.of(body)
        upload = next(filter(context.store.is_on_trial, view.uploads), view.uploads[0])
        on_trial = context.store.is_on_trial(upload)
        try:
            if upload == view.data:
                fitted_table(context, view, soon())
                if problem := _why_unusable(context, view, is_new=on_trial):
                    return {"unusable": problem}
            else:
                if on_trial:
                    _attach(context, view, upload)
                load_state(context, view, soon())
        except UserError:
            if on_trial:
                context.delete(upload)
            raise
        accept(context, view)
        return {}

    @json_route(app, "annotates")
    def annotates(body: Body) -> bool:
        """Tell whether an upload names the samples of the counts on show."""
        view = View.of(body).changed(against=None)
        try:
            is_counts = fitted_table(context, view.changed(annotations=None), soon()).kind == COUNTS
            return is_counts and bool(fitted_table(context, view, soon()))
        except UserError:
            return False

    @json_route(app, "delete")
    def delete(body: Body) -> dict[str, bool]:
        view = View.of(body)
        uploads = [data for data in view.uploads if TOKEN.fullmatch(data)]
        if not uploads:
            raise UserError("Only an upload can be deleted, and this link names none.")
        return {"gone": all([context.delete(data) for data in uploads])}  # noqa: C419 (each runs)

    @json_route(app, "shorten")
    def shorten(body: Body) -> Mapping[str, str]:
        return shorten_link(context, View.of(body)).only(COLUMN_KEYS).params

    @json_route(app, "put-back")
    def put_back(body: Body) -> None:
        """Needs no fit, since the rows that are left may allow none."""
        view = View.of(body)
        if view.review:
            source, table = context.source(view.data), fitted_table(context, view, soon())
            change_review(context, view, source, table, lambda old: replace(old, left_out=()))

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


def accept(context: Context, view: View) -> None:
    """The visitor has the link, so its uploads are kept."""
    for data in view.uploads:
        context.store.accept(data)


def open_local_file(context: Context, path: Path) -> str:
    """The link to a file named on the command line."""
    if not path.is_file():
        raise UserError(f"There is no file “{path}”.")
    with path.open("rb") as stream:
        view = take_in(context, stream, path.name)
    try:
        fitted_table(context, view, _NO_HURRY)
    except UserError:
        context.delete(view.data)
        raise
    accept(context, view)
    return view.link("findings")


def take_in(context: Context, stream: IO[bytes], name: str) -> View:
    with context.store.draft() as draft:
        path = context.store.receive(stream, draft)
        if saved.is_saved_analysis(path):
            return _reopen(context, path)
        return View({"data": context.store.publish(draft, Record(_clean_name(name), kind=GUESS))})


def _why_unusable(context: Context, view: View, is_new: bool) -> str | None:
    try:
        state = load_state(context, view, soon())
    except NoRowsToJudge:
        pass  # its page asks for them
    except Busy:
        raise
    except UserError as error:
        return str(error)
    else:
        if is_new:  # it goes on to Findings, whose search can run while that page loads
            with suppress(Waiting, UserError):
                context.jobs.result(state.runner.job(state.answer.search_stage()))
    return None


def _reopen(context: Context, path: Path) -> View:
    stored: list[str] = []

    def unpack(stream: IO[bytes], name: str, outliers: tuple[int, ...]) -> File:
        draft = drafts.enter_context(context.store.draft())
        return File(name, context.store.receive(stream, draft), outliers)

    def publish(file: File) -> str:
        assert isinstance(file.data, Path)
        record = Record(_clean_name(file.file_name), file.outliers, reader=file.guesses.name)
        stored.append(token := context.store.publish(file.data.parent, record))
        if file.plan:
            Plans(context.store, context.store.root / token).keep_first(file.plan)
        return token

    try:
        with ExitStack() as drafts:
            opened = saved.load(path, context.config.limits, unpack)
            data = publish(opened.data)
            view = View({"data": data}).spelling(opened.reading)
            view = view.changed(
                annotations=opened.annotations and publish(opened.annotations),
                against=opened.new_rows and publish(opened.new_rows),
            )
        table = fitted_table(context, view, _NO_HURRY)
        with refusing_damage():
            if not all(1 <= row <= table.n_rows for row in opened.data.outliers):
                raise ValueError("known outliers that are no rows")
            view = view.spelling(opened.settings, table).changed(review=new_token())
            _restore_review(context, view, data, opened.review, table)
            for upload in view.uploads[:-1]:
                _attach(context, view, upload)
            if view.against and opened.new_rows_review:
                _, new_rows = judged_table(context, view, _NO_HURRY)
                _restore_review(context, view, view.against, opened.new_rows_review, new_rows)
    except Exception:
        for data in stored:
            context.delete(data)
        raise
    return shorten_link(context, view)


def _attach(context: Context, view: View, upload: str) -> None:
    folder = context.source(view.data).folder
    context.store.attach(folder, upload, view.review, is_annotation=upload == view.annotations)


def _restore_review(
    context: Context, view: View, data: str, record: Mapping[str, Any], table: Table
) -> None:
    review = Review.from_json(record, table.n_rows)
    if review != Review():
        change_review(context, view, context.source(data), table, lambda _: review)


def _clean_name(name: str) -> str:
    last = re.split(r"[/\\]", name)[-1]
    return "".join(filter(str.isprintable, last)).strip()[-120:] or "table.csv"
