"""Build the app."""

from urllib.parse import quote

import dash
from flask import redirect, request
from threadpoolctl import threadpool_limits
from werkzeug.wrappers import Response

from firviz.resources import ASSETS, read_assets
from firviz.web import intake, router, shell, static
from firviz.web.api import explain
from firviz.web.context import Context
from firviz.web.pages import PAGES
from firviz.web.security import protect, under_prefix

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
        include_assets_files=False,
        external_stylesheets=[prefix + name for name in static.STYLESHEETS],
        external_scripts=[prefix + name for name in static.SCRIPTS],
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
    static.register(server)
    app.layout = shell.layout(context.config)
    router.register(app, context)
    intake.register(app, context)
    for page in PAGES.values():
        page.module.register(app, context)
    protect(server, context.config.allowed_hosts, app.csp_hashes())

    @server.before_request
    def only_known_pages() -> Response | None:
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
