"""`firviz serve`."""

import gc
import time
from argparse import Namespace
from contextlib import closing, suppress
from dataclasses import replace

from fir_core.methods.table import METHODS
from firviz.cli.streams import point_to, say
from firviz.errors import UserError
from firviz.web.context import Context
from firviz.web.intake import open_local_file
from firviz.web.server.config import Config
from firviz.web.server.serving import create_server
from firviz.web.state.page_state import load_state
from firviz.web.storage.jobs import Waiting
from firviz.web.view import View


def run(arguments: Namespace) -> None:
    config = Config.from_environment()
    config = replace(config, allowed_hosts=(*config.allowed_hosts, arguments.host))
    with closing(Context(config)) as context:
        page = open_local_file(context, arguments.file) if arguments.file else ""
        if not page:
            # So that the first visitor does not wait. Whatever goes wrong, the page will say.
            with suppress(Waiting, UserError, OSError):
                load_state(context, View({}), time.monotonic() + 2, METHODS)
        server, address = create_server(context, arguments.host, arguments.port)
        gc.freeze()  # or each collection would go through all of Dash, for a tenth of a second
        with closing(server):
            point_to(f"FIRviz is at {address}{page}")
            say("Press Ctrl+C to stop it.")
            server.run()
