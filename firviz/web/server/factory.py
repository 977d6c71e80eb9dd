"""Build the app."""

import json
from urllib.parse import quote, urlencode

import dash
from flask import redirect, request
from werkzeug.wrappers import Response

from firviz.resources import ASSETS, read_assets
from firviz.storage.upgrades import links
from firviz.web import intake, router, shell
from firviz.web.api import explain
from firviz.web.context import Context
from firviz.web.pages import PAGES, shared
from firviz.web.server import scripts, static
from firviz.web.server.config import Config
from firviz.web.server.security import protect, under_prefix

_LARGEST_CALLBACK = 16_000_000
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%head%}{%css%}</head>
<body>
{%app_entry%}
<noscript>FIRviz needs JavaScript.</noscript>
{%config%}{%scripts%}
</body>
</html>"""


def create_app(context: Context) -> dash.Dash:
    prefix = context.config.prefix
    app = dash.Dash(
        __name__,
        title="FIRviz",
        update_title="",
        index_string=_INDEX.replace("{%head%}", _head(context.config)),
        assets_folder=str(ASSETS),
        include_assets_files=False,
        external_stylesheets=[prefix + name for name in static.STYLESHEETS],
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
    scripts.register(server)
    app.layout = shell.layout()
    router.register(app, context)
    intake.register(app, context)
    shared.register(app, context)
    for page in PAGES.values():
        page.module.register(app, context)
    protect(server, context.config.allowed_hosts)

    @server.before_request
    def only_known_pages() -> Response | None:
        """Dash would serve the app at any path, where its relative links lead nowhere."""
        path = (request.view_args or {}).get("path")
        return (
            redirect(prefix) if request.endpoint == "/<path:path>" and path not in PAGES else None
        )

    @server.before_request
    def upgrade_link() -> Response | None:
        page = request.path.lstrip("/")
        params = links.of_version_2(page, request.args.to_dict()) if page in ("", *PAGES) else None
        return redirect(f"{prefix}{page}?{urlencode(params, safe=',')}") if params else None

    server.wsgi_app = under_prefix(server.wsgi_app, prefix)
    # Dash finishes setting up on the first request, and is not ready for two at once.
    server.test_client().get("/")
    return app


def _head(config: Config) -> str:
    shared = scripts.needed_by(scripts.ENTRY, config.prefix)
    modules = {
        name: [
            each
            for each in scripts.needed_by(f"{name}/page.js", config.prefix)
            if each not in shared
        ]
        for name in PAGES
    }
    settings = json.dumps({**shell.script_config(config), "modules": modules})
    return "".join(
        [
            # Inline, since Chromium fetches an icon again at every change of the address.
            f'<link rel="icon" href="data:image/svg+xml,{quote(read_assets("icon.svg"))}">',
            f'<script type="application/json" id="firviz-config">{settings}</script>',
            *(f'<link rel="modulepreload" href="{each}">' for each in shared),
            # The entry starts Dash, which looks for this id.
            f'<script type="module" async id="_dash-renderer" src="{shared[0]}"></script>',
        ]
    )


def _report_on_the_page(error: Exception) -> None:
    dash.set_props("message", {"data": {"text": explain(error)}})
