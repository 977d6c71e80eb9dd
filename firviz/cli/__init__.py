"""The `firviz` command."""

import gc
import importlib
import sys
import traceback
from collections.abc import Sequence

from firviz.cli.arguments import build_parser
from firviz.cli.streams import guarded_streams
from firviz.errors import MayBeTransposed, UserError, describe_os_error
from firviz.processor import avoid_slow_sorting

_OBJECTS_A_COLLECTION = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    arguments = None
    with guarded_streams():
        try:
            if argv is None:  # the process is our own
                avoid_slow_sorting()
                if "serve" not in sys.argv:  # a short life, in which little becomes garbage
                    gc.set_threshold(_OBJECTS_A_COLLECTION)
            words = sys.argv[1:] if argv is None else argv
            arguments = build_parser(words).parse_args(words)
            # Each command loads only what it needs: `flag` should not wait for Dash.
            command = importlib.import_module(f"firviz.cli.{arguments.command}")
            return command.run(arguments) or 0
        except BrokenPipeError as error:
            # A reader such as `head` has seen enough. With --fail, 0 would say "nothing found".
            return _refuse(describe_os_error(error)) if getattr(arguments, "fail", False) else 0
        except MayBeTransposed as error:
            return _refuse(f"{error} The flag for that is --transpose.")
        except UserError as error:
            return _refuse(str(error))
        except OSError as error:
            return _refuse(describe_os_error(error))
        except MemoryError:
            return _refuse("There is not enough memory for this table; try fewer rows or columns.")
        except KeyboardInterrupt:
            return 130
        except SystemExit:
            raise
        except BaseException:  # Python would exit with 1, which `--fail` keeps for a finding
            traceback.print_exc()
            print("firviz: This is a fault in FIRviz; the work was not finished.", file=sys.stderr)
            return 3


def _refuse(message: str) -> int:
    print("firviz:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
