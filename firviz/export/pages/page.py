"""A page that is one file, with its scripts and data, and opens with no network."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from hashlib import sha256
from html import escape
from pathlib import Path

import jinja2
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from firviz.figures.base import Figure
from firviz.resources import linked_modules, read_assets

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:; script-src data:"


def offline_page(
    title: str, body_html: str, style: str, entry: str, data: object, libraries: Sequence[str] = ()
) -> str:
    """The module `entry` runs after the libraries, and finds `data` in the element #data."""
    # A file may not load modules from beside it, so an import map holds them as data: URLs.
    imports = {
        path: "data:text/javascript;base64," + b64encode(source.encode()).decode()
        for path, source in linked_modules(entry).items()
    }
    scripts = [
        ("importmap", json.dumps({"imports": imports})),
        *(("text/javascript", library) for library in libraries),
        ("module", f'import "{entry}";'),
    ]
    digests = (b64encode(sha256(text.encode()).digest()).decode() for _, text in scripts)
    policy = " ".join([_POLICY, *(f"'sha256-{digest}'" for digest in digests)])
    # No "<" is left in the JSON, so no text in it can end the script.
    data_json = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
<main>{body_html}</main>
<script type="application/json" id="data">{data_json}</script>
{"".join(f'<script type="{kind}">{text}</script>' for kind, text in scripts)}
</body>
</html>
"""


def single_page(title: str, body_html: str, figures: Mapping[str, Figure]) -> str:
    """Each figure is drawn in the element of `body_html` that `plot_html` made for its name."""
    style = read_assets(
        "css/theme.css", "css/marks.css", "css/plots.css", "js/adapter/plotly.css", "css/report.css"
    )
    data = json.loads(to_json_plotly(dict(figures)))
    return offline_page(title, body_html, style, "js/report.js", data, [get_plotlyjs()])


def render(template: Path, **values: object) -> str:
    """A page's body. Values are escaped, and one that is missing is an error."""
    loader = jinja2.FileSystemLoader(template.parent)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template.name).render(values)


def plot_html(name: str, description: str) -> str:
    return (
        f'<div class="plot"><div class="plot-canvas" data-plot="{escape(name)}" role="img" '
        f'aria-label="{escape(description)}"></div></div>'
    )
