"""The commands and their flags."""

import argparse
import csv
from pathlib import Path
from typing import NoReturn

from firviz._version import __version__
from firviz.errors import UserError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}; see “{self.prog} --help”.")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="firviz", description="Find the rows of a table that do not belong.")
    parser.add_argument("--version", action="version", version=f"firviz {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_serve(commands.add_parser("serve", help="run the web app"))
    _add_flag(commands.add_parser("flag", help="write the rows that FIR flags"))
    _add_reproduce(commands.add_parser("reproduce", help="run the paper's experiments"))
    return parser


def _add_serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a table or saved analysis to open")
    add("--host", default="127.0.0.1", metavar="H", help="the address to listen on (%(default)s)")
    add("--port", type=int, metavar="P", help="the port (8050, or the next that is free)")


def _add_flag(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the table, or - for standard input")
    add("--against", type=Path, metavar="REFERENCE", help="judge FILE by the fit of this table")

    add = parser.add_argument_group("output").add_argument
    add(
        "-o", "--output", type=Path, metavar="OUT", help=".csv, .tsv, .xlsx, .parquet, .json, .html"
    )
    add("--all", action="store_true", help="write every row, not only the flagged ones")
    add("--json", action="store_true", help="print a summary as JSON instead of the rows")
    add("--keep-format", action="store_true", help="write CSV with FILE's separator and decimals")
    add("--firmness", action="store_true", help="add in how many of 10 FIR runs a row is flagged")

    add = parser.add_argument_group(
        "reading (each is found from the file unless given)"
    ).add_argument
    add("--sheet", metavar="S", help="the sheet of a workbook")
    add("--header-row", type=int, metavar="N", help="the row with the names, from 1; 0 for none")
    add("--separator", metavar="NAME", help="comma, semicolon, tab, bar or space")
    add("--decimal", metavar="NAME", help="point or comma")
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16 or cp1252")
    add("--transpose", action="store_true", help="each sample is a column")
    add("--keep-codes", action="store_true", help="read -999 and the like as numbers, not gaps")

    add = parser.add_argument_group("rows and columns").add_argument
    add("--columns", type=_names, action="extend", metavar="A,B", help="use only these columns")
    add("--exclude", type=_names, action="extend", metavar="A,B", help="set these aside")
    add("--log", type=_names, action="extend", metavar="A,B", help="fit these on a log scale")
    add("--label", metavar="NAME", help="the column that names the rows")
    add("--leave-out", default="", metavar="ROWS", help="rows not to fit, such as 3,7-9")

    add = parser.add_argument_group("fitting").add_argument
    add("--method", action="append", metavar="M", help="cpca, detmcd, fdb or fir; repeatable (all)")
    add("--scaling", default="robust", metavar="HOW", help="robust, standard or none (robust)")
    add("--components", type=int, metavar="K", help="how many (enough for 80%% of the variance)")
    add("--alpha", type=float, default=0.75, metavar="A", help="the subset's share (%(default)s)")
    add("--level", type=float, default=0.975, metavar="L", help="of each limit (%(default)s)")
    add("--batch-size", type=int, metavar="M", help="rows that FIR admits in a step (n / 20)")
    add("--no-guard", dest="guard", action="store_false", help="FIR as the paper has it")
    add("--seed", type=int, default=0, metavar="N", help="of the depth's directions (%(default)s)")


def _add_reproduce(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--quick", action="store_true", help="few runs, in under a minute")
    add("-o", "--output", type=Path, default="reproduction", metavar="DIR", help="(%(default)s)")
    add("--philips", type=Path, metavar="FILE", help="the Philips data, which are not bundled")


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name]
