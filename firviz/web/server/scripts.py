"""Serve plotly.js and the modules of assets/js as they are, for browsers to keep.

Their address changes when any of them does.
"""

import hashlib
from functools import cache

from flask import Flask, Response, abort
from plotly.offline import get_plotlyjs

from firviz.resources import ASSETS, linked_modules

ENTRY = "main.js"
_FOREVER = "public, max-age=31536000, immutable"


@cache
def needed_by(name: str, prefix: str) -> tuple[str, ...]:
    """List the addresses of a module and of all that it imports, to be fetched at once."""
    paths = linked_modules(f"js/{name}")
    return tuple(prefix + _folder() + path.removeprefix("js/") for path in paths)


def register(server: Flask) -> None:
    @server.get(f"/{_folder()}<path:name>")
    def script(name: str) -> Response:
        if name not in _files():
            abort(404)
        return Response(
            _files()[name], mimetype="text/javascript", headers={"Cache-Control": _FOREVER}
        )


@cache
def _files() -> dict[str, bytes]:
    root = ASSETS / "js"
    own = {path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*.js")}
    return dict(sorted(own.items())) | {"vendor/plotly.js": get_plotlyjs().encode()}


@cache
def _folder() -> str:
    return f"js/{hashlib.sha256(b''.join(_files().values())).hexdigest()[:12]}/"
