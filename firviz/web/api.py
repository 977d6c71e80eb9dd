"""The JSON routes that the page's scripts call. They are internal to the app."""

import json
import logging
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from dash import Dash
from flask import Response, request
from plotly.io.json import to_json_plotly
from werkzeug.exceptions import HTTPException

from firviz.errors import UserError, describe_os_error
from firviz.web.storage.jobs import Job, Jobs, Waiting
from firviz.wording import whole_characters

T = TypeVar("T")
Body = Mapping[str, Any]
Handler = Callable[[Body], object]

# Anything that takes longer shows progress.
PATIENCE_SECONDS = 0.5

_log = logging.getLogger(__name__)


class CellsRefused(UserError):
    """Some typed cells cannot be taken. The editor shows each one's message under its box."""

    def __init__(self, messages: Mapping[str, str]) -> None:
        super().__init__(" ".join(messages.values()))
        self.messages = dict(messages)


def soon() -> float:
    """How long a request waits for a job, as `until`."""
    return time.monotonic() + PATIENCE_SECONDS


def explain(error: Exception) -> str:
    """One sentence for the page, whatever went wrong."""
    if isinstance(error, UserError):
        return str(error)
    if isinstance(error, OSError):
        return describe_os_error(error)
    if isinstance(error, HTTPException):
        return "The request was cut short or too large; try again."
    _log.error("Request failed", exc_info=error)
    return "Something went wrong on the server; its log has the details."


def json_route(
    app: Dash, name: str, *, raw: bool = False, plain: bool = False
) -> Callable[[Handler], Handler]:
    """Serve a function at `api/<name>`, for `firviz.api` to call.

    The answer is {"value"}, {"waiting"} or {"error"}. With `raw`, the body is left unread and
    the function gets the query's arguments. A `plain` value holds no array and no NaN, and so is
    written in a fifth of the time.
    """

    def register(handler: Handler) -> Handler:
        def respond() -> Response:
            answer: dict[str, Any]
            try:
                body = request.args if raw else whole_characters(request.get_json(silent=True))
                if not isinstance(body, Mapping):
                    raise UserError("The request is not one that this page sends.")
                answer = {"value": handler(body)}
            except Waiting as waiting:
                answer = {"waiting": waiting.to_json()}
            except CellsRefused as refused:
                answer = {"error": str(refused), "cells": refused.messages}
            except Exception as error:
                answer = {"error": explain(error)}
            return Response(
                (json.dumps if plain else to_json_plotly)(answer), mimetype="application/json"
            )

        app.server.add_url_rule(f"/api/{name}", f"api/{name}", respond, methods=["POST"])
        return handler

    return register


def run_or_cancel(jobs: Jobs, job: Job[T], body: Body) -> T | None:
    """For a route that `firviz.api.attempt` calls: its Cancel repeats the request."""
    if body.get("cancel"):
        jobs.cancel(job)
        return None
    return jobs.result(job, soon())


def field(body: Body, name: str, kind: type, default: Any = None) -> Any:
    value = body.get(name)
    value = default if value is None else value
    if not isinstance(value, kind):
        raise UserError(f"The request's “{name}” is not what this page sends.")
    return value
