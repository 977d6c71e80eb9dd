"""Write a number in the way that the other cells of its column are written."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from firviz.tables.patterns import GROUP_MARKS, MINUS_SIGNS, PADDING

_NEGATIVE = f"-(){MINUS_SIGNS}"
_MOST_PADDED = 12  # more decimals than this come from no format, but from a float's own digits


@dataclass(frozen=True)
class NumberStyle:
    """What the cells of a column have in common, besides their digits."""

    point: str
    positive: tuple[str, str]  # what stands before the digits, and behind them
    negative: tuple[str, str]
    decimals: int  # the fewest
    width: int  # of the whole part, which zeros fill up
    group: str  # the mark between thousands
    in_lakhs: bool
    exponent: str  # an example, where the column has them

    @classmethod
    def of(cls, cells: Iterable[str], decimal: str, unit: str = "") -> "NumberStyle":
        point, other = ".," if decimal == "point" else ",."
        marks = f"[{other}{GROUP_MARKS}]"
        pattern = re.compile(
            rf"(?P<before>.*?)(?=[{point}]?\d)"
            rf"(?P<whole>\d{{1,3}}(?:{marks}\d\d\d?)*{marks}\d{{3}}(?!\d)|\d*)"
            rf"(?:[{point}](?P<fraction>\d*))?(?P<exponent>[eEdD][-+]?\d+)?(?P<after>.*)"
        )
        found = [match for cell in cells if (match := pattern.fullmatch(cell.strip()))]
        positive, negative = _frames(found, unit)
        wholes = [match["whole"] for match in found]
        long = [re.sub(r"\d", "", whole)[:1] for whole in wholes if len(whole) > 3]
        small = [len(whole) for whole in wholes if whole in ("", "0")]
        padded = [len(whole) for whole in wholes if len(whole) > 1 and whole[0] == "0"]
        is_padded = bool(padded) and min(map(len, wholes)) == min(padded)
        exponents = [match["exponent"] for match in found if match["exponent"]]
        return cls(
            *(point, positive, negative),
            decimals=_decimals([len(match["fraction"] or "") for match in found]),
            width=min(padded) if is_padded else max(small, default=1),
            group=max(long, key=long.count, default=""),
            in_lakhs=any(re.search(r"\D\d\d\D", whole) for whole in wholes),
            exponent=min(exponents, key=len) if 2 * len(exponents) > len(found) else "",
        )

    def write(self, value: float) -> str:
        """Write a value with all its digits, even where the column has fewer."""
        size, exponent = Decimal(repr(abs(value))).normalize(), ""
        if self.exponent or abs(size.adjusted()) > 20:
            power, like = size.adjusted(), self.exponent or "e+0"
            sign = "-" if power < 0 else "+" * (not like[1].isdecimal())
            exponent = f"{like[0]}{sign}{abs(power):0{len(like[1:].lstrip('+-'))}}"
            size = size.scaleb(-power)
        whole, _, fraction = f"{size:f}".partition(".")
        fraction = fraction.ljust(self.decimals, "0")
        whole = whole.lstrip("0").zfill(self.width or int(not fraction))
        groups = r"(?:\d\d)*\d{3}" if self.in_lakhs else r"(?:\d{3})+"
        whole = re.sub(rf"(?<=\d)(?={groups}$)", self.group, whole)
        before, after = self.negative if value < 0 else self.positive
        return before + whole + self.point * bool(fraction) + fraction + exponent + after


def _frames(found: Sequence[re.Match[str]], unit: str) -> tuple[tuple[str, str], tuple[str, str]]:
    """Find what usually stands round a positive number and a negative one, flags aside."""
    foreign = re.compile(f"({re.escape(unit) or '(?!)'})|[^{_NEGATIVE}+{PADDING}]")
    frames = Counter(
        (foreign.sub(r"\1", match["before"]).lstrip(), foreign.sub(r"\1", match["after"]).rstrip())
        for match in found
        if unit in match["before"] + match["after"]
    )
    by_sign = {}
    for (before, after), _ in reversed(frames.most_common()):
        signs = before + after.replace(unit, "").replace("()", "")
        by_sign[any(sign in signs for sign in _NEGATIVE)] = (
            before,
            after.removesuffix("()").rstrip(),
        )
    unsigned = re.compile(f"({re.escape(unit) or '(?!)'})|[{_NEGATIVE}]")
    before, after = by_sign.get(False) or (
        unsigned.sub(r"\1", side) for side in by_sign.get(True, ("", unit))
    )
    # A wrapper such as ="12" keeps the sign inside it.
    signed = re.sub(r"""^(['"=]*)\+?""", r"\1-", before)
    return (before, after), by_sign.get(True, (signed, after))


def _decimals(counts: list[int]) -> int:
    """Count the decimals that zeros should fill: all where they are fixed, else one or none."""
    counts = sorted(counts) or [0]
    low, high = counts[len(counts) // 10], counts[-1 - len(counts) // 10]
    return low if low == high <= _MOST_PADDED else min(low, 1)
