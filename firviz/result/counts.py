"""How much was found: all that a headline needs, and what the batches of a large table add up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.suspect_cell import SuspectCell
from firviz.review import Carried

#: How a suspect is counted. A "row" is one that no cell can be blamed for. Each row with a "rule
#: cell" or a "rule row" is also counted once as a "breaking row".
Tier = Literal["rule cell", "rule row", "breaking row", "cell", "label", "spike", "row"]


@dataclass(frozen=True)
class Counts:
    judged: int
    unjudged: int  # without the rows that were dropped
    suspects: Mapping[Tier, int]
    group_sizes: Sequence[int]
    unusual: int
    ungrouped_flags: int
    expected_flags: float  # by chance
    rules: Sequence[RuleOutcome]
    departures: Sequence[str]
    fails: bool


@dataclass(frozen=True)
class Since:
    """The findings since an earlier review, counted in rows. An episode counts as one."""

    carried: Carried
    new: int
    decided: int
    still_open: int


def tier_of(cell: SuspectCell) -> Tier:
    if cell.breaks_a_rule:
        return "rule cell" if cell.column else "rule row"
    return cell.fault.counted_as if cell.column else "row"


def by_tier(cells: Sequence[SuspectCell]) -> Counter[Tier]:
    counts = Counter(map(tier_of, cells))
    if breaking := {cell.row for cell in cells if tier_of(cell) in ("rule cell", "rule row")}:
        counts["breaking row"] = len(breaking)
    return counts
