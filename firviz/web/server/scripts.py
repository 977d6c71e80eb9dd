"""The ES modules of assets/js, as they are, under an address that changes when any of them does."""

import hashlib

from flask import Flask, Response, abort
from plotly.offline import get_plotlyjs

from firviz.resources import ASSETS, linked_modules

ENTRY = "main.js"
_FOREVER = "public, max-age=31536000, immutable"


class Scripts:
    def __init__(self, prefix: str) -> None:
        root = ASSETS / "js"
        paths = sorted(root.rglob("*.js"))
        self._files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
        self._files["vendor/plotly.js"] = get_plotlyjs().encode()
        self._folder = f"js/{hashlib.sha256(b''.join(self._files.values())).hexdigest()[:12]}/"
        self._prefix = prefix

    def needed_by(self, name: str) -> list[str]:
        """The addresses of a module and of all that it imports, to be fetched at once."""
        paths = linked_modules(f"js/{name}")
        return [self._prefix + self._folder + path.removeprefix("js/") for path in paths]

    def register(self, server: Flask) -> None:
        @server.get(f"/{self._folder}<path:name>")
        def script(name: str) -> Response:
            if name not in self._files:
                abort(404)
            headers = {"Cache-Control": _FOREVER}
            return Response(self._files[name], mimetype="text/javascript", headers=headers)
