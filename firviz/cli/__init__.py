"""The `firviz` command."""

import importlib
import os
import sys
from collections.abc import Sequence

from firviz.cli.arguments import build_parser
from firviz.errors import UserError, describe_os_error


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = build_parser().parse_args(argv)
        # Each command loads only what it needs: `flag` should not wait for Dash.
        importlib.import_module(f"firviz.cli.{arguments.command}").run(arguments)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except UserError as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(describe_os_error(error))
    except MemoryError:
        return _refuse("There is not enough memory for this table; try fewer rows or columns.")
    except KeyboardInterrupt:
        return 130
    return 0


def _refuse(message: str) -> int:
    print("firviz:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
