"""What Findings and Compare both have: a preamble, the settings, reviewing and downloads."""

from dash import Dash

from firviz.web.context import Context
from firviz.web.pages.shared import downloads, preamble, reviewing, settings


def register(app: Dash, context: Context) -> None:
    for part in (preamble, settings, reviewing, downloads):
        part.register(app, context)
