"""A page that is one file, with its plots, and opens with no network."""

import json
from collections.abc import Mapping
from html import escape
from pathlib import Path

import jinja2
from plotly.io.json import to_json_plotly

from firviz.figures.base import Figure
from firviz.resources import plotly_script, read_assets

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def single_page(title: str, body_html: str, figures: Mapping[str, Figure]) -> str:
    """Each figure is drawn in the element of `body_html` that `plot_html` made for its name."""
    # No "<" is left in the JSON, so no text in it can end the script.
    drawn = json.dumps(json.loads(to_json_plotly(dict(figures)))).replace("<", "\\u003c")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>{read_assets("css/theme.css", "css/marks.css", "css/plots.css", "css/report.css")}</style>
</head>
<body>
<main>{body_html}</main>
<script type="application/json" id="figures">{drawn}</script>
<script>{plotly_script()}</script>
<script>{read_assets("js/report.js")}</script>
</body>
</html>
"""


def render(template: Path, **values: object) -> str:
    """A page's body. Values are escaped, and one that is missing is an error."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(template.read_text(encoding="utf-8")).render(values)


def plot_html(name: str, description: str) -> str:
    return (
        f'<div class="plot"><div class="plot-canvas" data-plot="{escape(name)}" role="img" '
        f'aria-label="{escape(description)}"></div></div>'
    )
