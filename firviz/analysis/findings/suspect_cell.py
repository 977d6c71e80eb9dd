"""A line of the short list."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from fir_core.arrays import Floats
from fir_core.findings.cells import WrongCell
from firviz.analysis.results import Rows
from firviz.tables import Value
from firviz.wording import number, rounded

_YEAR = re.compile(r"(?i)(year|jahr|yr)$|^year[ _](of|built)")


@dataclass(frozen=True, eq=False)
class Peers:
    """Some fitted rows to show a suspect among, and what to plot its column against."""

    rows: Rows
    against: str | None = None  # the column that predicts it nearly as well as all others do
    expected: Floats | None = None  # of those rows, by all other columns
    plane: tuple[str, str] | None = None  # for a label: the columns that tell the levels apart
    counts: tuple[int, ...] = ()  # for a spelling: the rows with the usual one, and with this


@dataclass(frozen=True)
class SuspectCell:
    kind: Literal["number", "text", "label", "spelling", "spike", "row"]  # "row": no cell to blame
    row: int  # from 0
    log_p: float  # the lower, the more suspect
    peers: Peers
    column: str | None = None
    value: Value = None
    expected: Value = None
    plausible: tuple[float, float] | None = None
    hint: str = ""
    fix: Mapping[str, Value] = field(default_factory=dict)  # what the hint would write, by column
    why: str = ""  # for a whole row

    @classmethod
    def of_number(
        cls, row: int, log_p: float, cell: WrongCell, names: Sequence[str], peers: Peers
    ) -> "SuspectCell":
        """`names` are those of the columns that `cell` counts among."""
        digit = (cell.high - cell.low) / 10
        if miss := abs(cell.value - cell.expected):
            digit = min(digit, miss / 3)
        expected, low, high = (rounded(x, digit) for x in (cell.expected, cell.low, cell.high))
        changes = cell.hint.corrections.items() if cell.hint else ()
        return cls(
            *("number", row, log_p, peers, names[cell.column], cell.value, expected, (low, high)),
            hint=cell.hint.describe(names) if cell.hint else "",
            fix={names[j]: None if math.isnan(value) else value for j, value in changes},
        )

    @property
    def reason(self) -> str:
        return "".join(text for _, text in self.reason_parts)

    @property
    def reason_parts(self) -> list[tuple[Literal["words", "column", "value"], str]]:
        """The reason in pieces, for a page that sets off the column and the value."""
        if self.kind == "row":
            return [("words", self.why)]
        expected = self._expected
        before, between, after = {
            "number": ("", " is ", f" where {expected} is expected"),
            "text": ("", " is ", f", which is no number; {expected} is expected"),
            "label": ("", " is ", f", but the row's numbers look like {expected}"),
            "spelling": ("", " is ", f", which many other rows spell {expected}"),
            "spike": ("A spike at ", ": ", f", where its neighbours give {expected}"),
        }[self.kind]
        return [
            ("words", before),
            ("column", str(self.column)),
            ("words", between),
            ("value", spelled(self.value, self.column)),
            ("words", after),
        ]

    @property
    def _expected(self) -> str:
        """Such as "about 1,050 (870 to 1,270)"."""
        expected = spelled(self.expected, self.column)
        if not self.plausible:
            return expected
        low, high = (spelled(end, self.column) for end in self.plausible)
        return f"about {expected}" + (f" ({low} to {high})" if low != high else "")


def spelled(value: Value, column: str | None) -> str:
    if value is None:
        return "blank"
    if isinstance(value, str):
        return f"“{value}”"
    is_year = _YEAR.search(column or "") and value.is_integer() and value < 1e5
    return f"{value:.0f}" if is_year else number(value)
