"""Styles: ours as one file, and the libraries' from their Python packages."""

import importlib.util
from pathlib import Path

from flask import Flask, Response, request, send_from_directory

from firviz.resources import ASSETS, read_assets

STYLESHEETS = (
    "vendor/bootstrap/bootstrap.min.css",
    "vendor/bootstrap/font/bootstrap-icons.min.css",
    "firviz.css",
)

_OF_EXPORTS = ("report", "animation")

# Flask and Dash ask `mimetypes`, which on Windows reads a registry that any program may change,
# and a browser refuses a script or a style sheet of the wrong type.
_FOLDERS = ("/assets/", "/vendor/", "/_dash-component-suites/")
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}


def register(server: Flask) -> None:
    # Found without importing the package: only its files are needed.
    package = importlib.util.find_spec("flask_bootstrap")
    assert package and package.origin, "Bootstrap-Flask is not installed"
    bootstrap = Path(package.origin).parent / "static" / "bootstrap5" / "css"

    @server.get("/vendor/bootstrap/<path:name>")
    def bootstrap_file(name: str) -> Response:
        return send_from_directory(bootstrap, name, max_age=24 * 3_600)

    @server.after_request
    def set_type(response: Response) -> Response:
        mimetype = _TYPES.get(Path(request.path).suffix)
        if mimetype and response.status_code < 300 and request.path.startswith(_FOLDERS):
            response.mimetype = mimetype
        return response

    # As one file, since a page is not drawn until all of its style sheets have come.
    paths = sorted(ASSETS.rglob("*.css"), key=lambda path: (path.parent, path.name))
    styles = read_assets(
        *(str(path.relative_to(ASSETS)) for path in paths if path.stem not in _OF_EXPORTS)
    )

    @server.get("/firviz.css")
    def style_sheet() -> Response:
        response = Response(styles, mimetype="text/css", headers={"Cache-Control": "no-cache"})
        response.add_etag()
        response.make_conditional(request)
        return response
