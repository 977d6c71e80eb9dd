"""Small phrases that the reader's notes share."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """A user's text in quotation marks, on one line and of a length that fits a sentence."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listed(items: Sequence[object], most: int = 5) -> str:
    """'a, b and c', or 'a, b, c and 4 more'."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def named(noun: str, items: Sequence[object]) -> str:
    """'line 4', or 'lines 4 and 9'."""
    return f"{noun}{'' if len(items) == 1 else 's'} {listed(items)}"


def named_columns(names: Sequence[str]) -> str:
    return named("column", [quoted(name) for name in names])
