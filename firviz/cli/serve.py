"""`firviz serve`: the app under waitress."""

import errno
import logging
import socket
import sys
import time
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace

import waitress

from firviz.analysis import METHODS
from firviz.errors import UserError
from firviz.web.config import Config
from firviz.web.context import Context
from firviz.web.factory import create_app
from firviz.web.intake import open_local_file
from firviz.web.storage.jobs import Waiting
from firviz.web.view import View

_FIRST_PORT = 8050
_THREADS = 32


def run(arguments: Namespace) -> None:
    config = Config.from_environment()
    context = Context(replace(config, allowed_hosts=(*config.allowed_hosts, arguments.host)))
    try:
        page = open_local_file(context, arguments.file) if arguments.file else ""
        if not page:
            _fit_the_first_sample(context)
        # Requests that wait for a free thread are no cause for alarm.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        with _listen(arguments.host, arguments.port) as listener:
            server = waitress.create_server(
                create_app(context).server,
                sockets=[listener],
                threads=_THREADS,
                connection_limit=500,
                max_request_body_size=config.limits.max_bytes + 1,
                recv_bytes=1 << 18,
                asyncore_use_poll=sys.platform != "win32",
                ident="FIRviz",
            )
            print(f"FIRviz is at {_address(listener)}{config.prefix}{page}", flush=True)
            print("Press Ctrl+C to stop it.", file=sys.stderr)
            server.run()
    finally:
        context.close()


def _fit_the_first_sample(context: Context) -> None:
    """So that the first visitor does not wait for it. Whatever goes wrong, the page will say."""
    with suppress(Waiting, UserError, OSError):
        context.load(View({}), time.monotonic() + 2, METHODS)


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
