"""Findings as lines for a terminal."""

import sys
import textwrap
from collections.abc import Iterable

from firviz.cli.streams import deliver, printable
from firviz.result.headline import Headline

MOST_CELLS, _WIDTH = 30, 100


def print_lines(lines: Iterable[str]) -> None:
    text = "".join(printable(line) + "\n" for line in lines)
    deliver([text.encode(sys.stdout.encoding or "utf-8", "replace")])


def wrapped(headline: Headline) -> list[str]:
    return [*textwrap.wrap(headline.text, _WIDTH), *textwrap.wrap(headline.detail, _WIDTH)]


def indented(words: str) -> list[str]:
    return textwrap.wrap(words, _WIDTH, initial_indent="  ", subsequent_indent="  ")
