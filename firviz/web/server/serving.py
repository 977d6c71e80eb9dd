"""The app under waitress."""

import errno
import logging
import socket
import sys
from typing import Any

import waitress

from firviz.errors import UserError
from firviz.web.context import Context
from firviz.web.server.factory import create_app

_FIRST_PORT = 8050
_THREADS = 32


def create_server(context: Context, host: str, port: int | None) -> tuple[Any, str]:
    """A server that listens, but has yet to `run`; and the address of its first page."""
    # Requests that wait for a free thread are no cause for alarm.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = _listen(host, port)
    server = waitress.create_server(
        create_app(context).server,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=500,
        max_request_body_size=context.config.limits.max_bytes + 1,
        recv_bytes=1 << 18,
        asyncore_use_poll=sys.platform != "win32",
        clear_untrusted_proxy_headers=False,  # the app checks those that it uses
        ident="FIRviz",
    )
    return server, _address(listener) + context.config.prefix


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(_FIRST_PORT, _FIRST_PORT + 20) if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except OverflowError as error:
            raise UserError(f"The port must be from 0 to 65535, not {port}.") from error
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise UserError(f"Cannot listen on {host}: {error.strerror}.") from error
    raise UserError(f"Port {port or _FIRST_PORT} is in use; choose another with --port.")


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
