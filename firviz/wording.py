"""Numbers and lists, spelled for people."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from firviz.errors import UserError

GAP = "missing"  # a cell with no value, whether it was empty or held a code such as NA


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return noun.removesuffix("um") + "a" if noun.endswith("spectrum") else noun + "s"


def in_words(count: int) -> str:
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return words[count] if count < len(words) else f"{count:,}"


def listed(words: Sequence[str], at_most: int = 4, last: str = "and") -> str:
    """'a, b and c', or 'a, b, c and 9 more'."""
    if len(words) > at_most:
        words = [*words[: at_most - 1], f"{len(words) - at_most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rounded(value: float, resolution: float | None) -> float:
    """An estimate, to about the digit at `resolution`."""
    if resolution is None or not 0 < resolution < math.inf:
        return float(value)
    return round(float(value), -math.floor(math.log10(resolution))) + 0.0  # never -0


def number(value: float, resolution: float | None = None) -> str:
    """A value as it was measured, or else `rounded`."""
    value = rounded(value, resolution)
    return f"{value:,.15g}" if abs(value) >= 1e6 else f"{value:,.10g}"


def share_short_of_all(share: float) -> str:
    """As a percentage, rounded down to a tenth, and at most 99.9%."""
    return f"{min(int(1000 * share), 999) / 10:g}%"


def duration(seconds: float) -> str:
    """In its two largest units, such as "2 days 4 h" or "1 min 30 s"."""
    if seconds < 60:
        return f"{seconds:.3g} s"
    days, rest = divmod(round(seconds), 86_400)
    parts = (
        (days, "day" + "s" * (days != 1)),
        (rest // 3600, "h"),
        (rest // 60 % 60, "min"),
        (rest % 60, "s"),
    )
    first = next(place for place, (count, _) in enumerate(parts) if count)
    return " ".join(f"{count:,} {unit}" for count, unit in parts[first : first + 2] if count)


def whole_characters(value: Any) -> Any:
    """Parsed JSON with U+FFFD for each half of an emoji, which no file or page can hold."""
    if isinstance(value, str) and not value.isascii():
        return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if isinstance(value, list):
        return [whole_characters(item) for item in value]
    if isinstance(value, dict):
        return {whole_characters(key): whole_characters(item) for key, item in value.items()}
    return value


def spell_ranges(numbers: Iterable[int]) -> str:
    """[1, 2, 3, 7] as '1-3,7'."""
    runs: list[list[int]] = []
    for value in sorted(set(numbers)):
        if runs and value == runs[-1][1] + 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)


def parse_runs(text: str, highest: int, what: str) -> list[tuple[int, int]]:
    """'1-3,7' as [(1, 3), (7, 7)], for numbers from 1 to `highest`."""
    runs = []
    for part in filter(None, text.replace(" ", "").split(",")):
        first, _, last = part.partition("-")
        try:
            low, high = int(first), int(last or first)
        except ValueError:
            low = high = 0
        if not 1 <= low <= high <= highest:
            raise UserError(
                f"{what} must be numbers from 1 to {highest:,}, such as 1-3,5, not “{part[:40]}”."
            )
        runs.append((low, high))
    return runs


def parse_ranges(text: str, highest: int, what: str) -> tuple[int, ...]:
    """The inverse of `spell_ranges`."""
    numbers: list[int] = []
    for low, high in sorted(parse_runs(text, highest, what)):
        numbers.extend(range(max(low, numbers[-1] + 1) if numbers else low, high + 1))
    return tuple(numbers)
