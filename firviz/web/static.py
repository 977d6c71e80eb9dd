"""Scripts and styles: ours as one file of each, and the libraries' from their Python packages."""

import importlib.util
from pathlib import Path

from flask import Flask, Response, request, send_from_directory
from werkzeug.http import generate_etag

from firviz.resources import ASSETS, plotly_script, read_assets

STYLESHEETS = (
    "vendor/bootstrap/bootstrap.min.css",
    "vendor/bootstrap/font/bootstrap-icons.min.css",
    "firviz.css",
)
SCRIPTS = ("firviz.js",)


def register(server: Flask) -> None:
    # Found without importing the package: only its files are needed.
    package = importlib.util.find_spec("flask_bootstrap")
    assert package and package.origin, "Bootstrap-Flask is not installed"
    bootstrap = Path(package.origin).parent / "static" / "bootstrap5" / "css"

    @server.get("/vendor/bootstrap/<path:name>")
    def bootstrap_file(name: str) -> Response:
        return send_from_directory(bootstrap, name, max_age=24 * 3_600)

    _serve_text(server, "/vendor/plotly.js", "text/javascript", plotly_script())
    _serve_text(server, "/firviz.js", "text/javascript", _joined("js"))
    _serve_text(server, "/firviz.css", "text/css", _joined("css"))


def _joined(suffix: str) -> str:
    """Seventy requests would cost a first visit a third of a second."""
    paths = sorted(ASSETS.rglob(f"*.{suffix}"), key=lambda path: (path.parent, path.name))
    return read_assets(*(str(path.relative_to(ASSETS)) for path in paths if path.stem != "report"))


def _serve_text(server: Flask, address: str, mimetype: str, text: str) -> None:
    content = text.encode()
    tag = generate_etag(content)

    def answer() -> Response:
        response = Response(content, mimetype=mimetype, headers={"Cache-Control": "no-cache"})
        response.set_etag(tag)
        response.make_conditional(request)
        return response

    server.add_url_rule(address, address, answer)
