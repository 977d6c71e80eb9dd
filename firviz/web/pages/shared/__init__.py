"""What several pages have: a preamble, the settings, reviewing, downloads and linked plots."""

from dash import Dash

from firviz.web.context import Context
from firviz.web.pages.shared import clouds, downloads, preamble, reviewing, settings


def register(app: Dash, context: Context) -> None:
    for part in (preamble, settings, reviewing, downloads, clouds):
        part.register(app, context)
