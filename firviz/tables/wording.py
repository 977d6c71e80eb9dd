"""Small phrases that the reader's notes share."""

from collections.abc import Sequence

from firviz.wording import listed


def quoted(text: str) -> str:
    """A user's text in quotation marks, on one line and of a length that fits a sentence."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def all_quoted(texts: Sequence[str]) -> str:
    return listed([quoted(text) for text in texts], 6)


def named(noun: str, items: Sequence[object]) -> str:
    """'line 4', or 'lines 4 and 9'."""
    return f"{noun}{'' if len(items) == 1 else 's'} {listed([str(item) for item in items], 10)}"


def named_columns(names: Sequence[str]) -> str:
    return f"column{'' if len(names) == 1 else 's'} {all_quoted(names)}"
