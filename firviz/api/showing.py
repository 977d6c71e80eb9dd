"""Open an answer in the app, served from a thread of this process."""

import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from functools import cache
from pathlib import Path

from firviz.export.files import Export
from firviz.result import Answer
from firviz.web.context import Context
from firviz.web.intake import open_local_file
from firviz.web.server.config import Config
from firviz.web.server.serving import create_server


def show(answer: Answer, wait: bool | None) -> str:
    context, home, thread = _running_app(Config.from_environment())
    with tempfile.TemporaryDirectory() as folder:
        Export(answer).write(path := Path(folder, "analysis.firviz"))
        address = home + open_local_file(context, path)
    webbrowser.open(address)
    if _is_script_in_terminal() if wait is None else wait:
        print(f"FIRviz is at {address}\nPress Ctrl+C to go on.", file=sys.stderr)
        with suppress(KeyboardInterrupt):
            while thread.is_alive():
                thread.join(0.2)  # on Windows, Ctrl+C cannot end a longer wait
    return address


@cache
def _running_app(config: Config) -> tuple[Context, str, threading.Thread]:
    context = Context(config)
    server, home = create_server(context, "127.0.0.1", 0)
    thread = threading.Thread(target=server.run, name="firviz-server", daemon=True)
    thread.start()
    return context, home, thread


def _is_script_in_terminal() -> bool:
    """Such a process would end, and the app with it, before anyone had looked."""
    interactive = hasattr(sys, "ps1") or sys.flags.interactive or "IPython" in sys.modules
    return not interactive and sys.stdin is not None and sys.stdin.isatty()
