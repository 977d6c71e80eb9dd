"""Which requests are answered, and what a browser may do with the answers."""

import ipaddress
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, request
from werkzeug.utils import redirect


def protect(server: Flask, allowed_hosts: tuple[str, ...]) -> None:
    policy = "; ".join(
        [
            "default-src 'self'",
            "script-src 'self'",
            "style-src 'self' 'unsafe-inline'",
            "img-src 'self' data: blob:",
            "font-src 'self' data:",
            "object-src 'none'",
            "base-uri 'none'",
            "form-action 'self'",
            "frame-ancestors 'self'",
        ]
    )

    @server.before_request
    def refuse_strangers() -> Response | None:
        # Both must pass: a page whose name points here can send any forwarded host it likes.
        hosts = {request.host.lower(), _forwarded_host() or request.host.lower()}
        for name in (_host_name(f"//{host}") for host in hosts):
            # A foreign site can point its own name at this server, but not an address.
            if not (name == "localhost" or name in allowed_hosts or _is_address(name)):
                return _refusal(
                    "FIRviz does not answer to this name; add it to FIRVIZ_ALLOWED_HOSTS."
                )
        origin = request.headers.get("Origin", "").lower()
        if origin and not any(_is_origin_of(origin, host) for host in hosts):
            # Behind a proxy that forwards no host, the Host header may be the proxy's own idea.
            name = _host_name(origin)
            if name not in allowed_hosts or name == "localhost" or _is_address(name):
                return _refusal("FIRviz does not answer requests from other sites.")
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        # A link is the key to its data, so it must not travel on.
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers.setdefault("Cache-Control", "no-store")
        return response


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Answer whether or not the proxy strips the prefix."""

    def stripped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path + "/" == prefix:
            return redirect(prefix)(environ, start_response)
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return application(environ, start_response)

    return application if prefix == "/" else stripped


def _forwarded_host() -> str:
    """The host that the browser asked a proxy for, if there is one.

    Another site cannot add these headers without asking first, and its asking is refused.
    """
    host, port = (
        request.headers.get(f"X-Forwarded-{name}", "").partition(",")[0].strip().lower()
        for name in ("Host", "Port")
    )
    has_port = ":" in host.rpartition("]")[2]
    return f"{host}:{port}" if host and port and not has_port else host


def _is_origin_of(origin: str, host: str) -> bool:
    scheme, _, rest = origin.partition("://")
    return host in (rest, f"{rest}:{443 if scheme == 'https' else 80}")


def _refusal(message: str) -> Response:
    return Response(message, 403, mimetype="text/plain")


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
