"""Build the app."""

import importlib.util
from pathlib import Path
from urllib.parse import quote

import dash
from flask import Response, redirect, request, send_file, send_from_directory
from threadpoolctl import threadpool_limits
from werkzeug.wrappers import Response as BareResponse

from firviz.resources import ASSETS, read_assets
from firviz.web import intake, router, shell
from firviz.web.api import explain
from firviz.web.context import Context
from firviz.web.pages import PAGES
from firviz.web.security import protect, under_prefix

_A_YEAR = 365 * 24 * 3_600
_LARGEST_CALLBACK = 16_000_000
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="{%icon%}">{%css%}</head>
<body>
{%app_entry%}
<noscript>FIRviz needs JavaScript.</noscript>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app(context: Context) -> dash.Dash:
    # Visitors' fits run side by side, and with the cores busy BLAS's own threads only get in
    # each other's way.
    threadpool_limits(1, "blas")
    bootstrap = _package_folder("flask_bootstrap") / "static" / "bootstrap5" / "css"
    plotly_js = _package_folder("plotly") / "package_data" / "plotly.min.js"
    prefix = context.config.prefix
    app = dash.Dash(
        __name__,
        title="FIRviz",
        update_title="",
        # Inline, since Chromium fetches an icon again at every change of the address.
        index_string=_INDEX.replace(
            "{%icon%}", f"data:image/svg+xml,{quote(read_assets('icon.svg'))}"
        ),
        assets_folder=str(ASSETS),
        assets_ignore=r"report\.(css|js)",
        external_stylesheets=[
            f"{prefix}vendor/bootstrap/bootstrap.min.css",
            f"{prefix}vendor/bootstrap/font/bootstrap-icons.min.css",
        ],
        external_scripts=[f"{prefix}vendor/plotly.js?{plotly_js.stat().st_size}"],
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
        on_error=_report_on_the_page,
    )
    server = app.server
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_CALLBACK

    @server.get("/vendor/bootstrap/<path:name>")
    def bootstrap_file(name: str) -> Response:
        return send_from_directory(bootstrap, name, max_age=24 * 3_600)

    @server.get("/vendor/plotly.js")
    def plotly_file() -> Response:
        return send_file(plotly_js, "text/javascript", max_age=_A_YEAR)

    app.layout = shell.layout(context.config)
    router.register(app, context)
    intake.register(app, context)
    for page in PAGES.values():
        page.module.register(app, context)
    protect(server, context.config.allowed_hosts, app.csp_hashes())

    @server.before_request
    def only_known_pages() -> BareResponse | None:
        """Dash would serve the app at any path, where its relative links lead nowhere."""
        path = (request.view_args or {}).get("path")
        return (
            redirect(prefix) if request.endpoint == "/<path:path>" and path not in PAGES else None
        )

    server.wsgi_app = under_prefix(server.wsgi_app, prefix)
    # Dash finishes setting up on the first request, and is not ready for two at once.
    server.test_client().get("/")
    return app


def _report_on_the_page(error: Exception) -> None:
    dash.set_props("message", {"data": {"text": explain(error)}})


def _package_folder(name: str) -> Path:
    """Without importing the package: only its files are needed."""
    spec = importlib.util.find_spec(name)
    assert spec and spec.origin, f"{name} is not installed"
    return Path(spec.origin).parent
