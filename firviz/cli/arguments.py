"""The commands and their flags."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from firviz._version import __version__
from firviz.cli.streams import deliver
from firviz.errors import UserError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}; see “{self.prog} --help”.")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        if sys.stdout:
            deliver([])  # the help or the version
        super().exit(status, message)


def build_parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="firviz", description="Find the rows of a table that do not belong.")
    parser.add_argument("--version", action="version", version=f"firviz {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_serve(commands.add_parser("serve", help="run the web app"))
    check = commands.add_parser("check", help="print the episodes, suspect cells and groups")
    flag = commands.add_parser("flag", help="write the rows that FIR flags")
    # The settings load NumPy, which `--help` and `--version` should not wait for.
    if "check" in argv:
        _add_check(check)
    if "flag" in argv:
        _add_flag(flag)
    _add_reproduce(commands.add_parser("reproduce", help="run the paper's experiments"))
    return parser


def _add_serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a table or saved analysis to open")
    add("--host", default="127.0.0.1", metavar="H", help="the address to listen on (%(default)s)")
    add("--port", type=int, metavar="P", help="the port (8050, or the next that is free)")


def _add_check(parser: argparse.ArgumentParser) -> None:
    from firviz.cli.setting_flags import add_setting_flags
    from firviz.export.catalogue import contents

    _add_files(parser)
    parser.add_argument(
        "more_files",
        nargs="*",
        metavar="PART",
        help="several files, a folder or a pattern are one table in parts, of any size",
    )
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="the Dask scheduler for parts. Default: local"
    )
    parser.add_argument(
        "--fail",
        action="store_true",
        help="exit with 1 on an episode, a suspect, or rows unlike the reference; "
        "with 2 if nothing is found but the file was not wholly judged",
    )
    parser.add_argument(
        "--export",
        choices=list(contents()),
        metavar="WHAT",
        help="what to write, under a name like FILE's unless -o gives one: %(choices)s. "
        "Default for -o: the export of that name, such as data-corrected.csv; else marked for "
        "xlsx, episodes with a time, or short-list",
    )
    add_setting_flags(parser)


def _add_flag(parser: argparse.ArgumentParser) -> None:
    from firviz.cli.setting_flags import add_setting_flags

    _add_files(parser)
    add_setting_flags(parser)


def _add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table or saved analysis, or - for standard input")
    add("--against", type=Path, metavar="REFERENCE", help="judge FILE by this table or saved model")
    add("--annotations", type=Path, metavar="TABLE", help="more columns, joined by the rows' names")
    add(
        "--previous",
        type=Path,
        metavar="SAVED",
        help="a saved analysis of an earlier version of FILE, whose review carries over",
    )
    add("-o", "--output", type=Path, metavar="OUT", help="a file, whose suffix names its format")
    add("--json", action="store_true", help="print a summary as JSON instead")
    add("--keep-format", action="store_true", help="write CSV with FILE's separator and decimals")


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--quick", action="store_true", help="few runs, in under a minute")
    add("-o", "--output", type=Path, default="reproduction", metavar="DIR", help="(%(default)s)")
    add("--philips", type=Path, metavar="FILE", help="the Philips data, which are not bundled")
