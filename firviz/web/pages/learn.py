"""Learn: one lesson at a time, each with a live picture."""

from contextlib import suppress

from dash import Dash, html

from firviz.errors import UserError
from firviz.figures.player import Record
from firviz.lessons import LESSONS, draw
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.state.page_state import load_state
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import data, icon, link


def layout(context: Context, view: View) -> html.Div:
    order = list(LESSONS)
    lesson = LESSONS.get(view.params.get("lesson", ""), LESSONS[order[0]])
    text, shared = lesson.text(), view.only(SHARED_KEYS)
    links = {name: shared.changed(lesson=name).link("learn") for name in order}
    contents = [
        link(
            [html.Span(number if name != "draw" else icon("pencil")), LESSONS[name].name],
            links[name],
            **data(aria_current="page" if name == lesson.id else "false", test=f"open-{name}"),
        )
        for number, name in enumerate(order, 1)
    ]
    following = order[order.index(lesson.id) + 1 :]
    onward = following and link(
        [f"Next: {LESSONS[following[0]].name}", icon("arrow-right")],
        links[following[0]],
        className="btn btn-primary",
        **data(test="next-lesson"),
    )
    opening = [
        html.Div([html.H1(lesson.title), html.P(text.idea)]),
        html.P([html.B("Try it"), text.task], className="fl-task"),
    ]
    takeaway = html.P([html.B("Takeaway"), text.takeaway], **data(test="takeaway"))
    return html.Div(
        [
            html.Nav(contents, className="fl-contents", **data(aria_label="Lessons")),
            html.Div(opening, className="fl-opening"),
            html.Div(
                id="lesson-picture", **data(aria_busy="true", test="lesson", lesson=lesson.id)
            ),
            html.Div([takeaway, onward or None], className="fl-closing"),
        ],
        className="fl" if lesson.wide else "fl fl-beside",
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "lesson")
    def answer(body: Body) -> Record:
        lesson = LESSONS.get(field(body, "lesson", str))
        if lesson is None:
            raise UserError("There is no such lesson.")
        linked = _linked_drawing(context, View.of(body)) if lesson is draw.LESSON else {}
        return lesson.answer(body) | linked


def _linked_drawing(context: Context, view: View) -> Record:
    """The plane is of use even where the link's table is gone."""
    with suppress(UserError):
        if context.source(view.data).file_name == draw.FILE_NAME:
            analysis = load_state(context, view, soon()).analysis
            return draw.as_drawing(analysis.model.table, analysis.settings)
    return {}
