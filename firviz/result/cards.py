"""The short list as cards: one for each row, but one for all rows whose findings are alike."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from firviz.checks.suspect_cell import SuspectCell, spelled
from firviz.wording import counted

RowCells = tuple[SuspectCell, ...]

NAMED = 3  # the rows that a closed fold shows
_FEWEST, _LONGEST_RULE = 3, 60
_FEWEST_WITH_OWN_FIXES = 6  # fewer are single slips, and more are a habit


@dataclass(frozen=True)
class Card:
    """One row's suspect cells, or a fold of rows whose worst cells are alike."""

    rows: tuple[RowCells, ...]  # the worst first
    likeness: Hashable = None  # of a fold; a refit does not change it
    title: str = ""  # of a fold
    apart: int = 0  # rows with the same finding that other cards hold, since they have a second

    @property
    def is_fold(self) -> bool:
        return len(self.rows) > 1

    @property
    def leads(self) -> list[SuspectCell]:
        """Each row's worst cell."""
        return [cells[0] for cells in self.rows]

    @property
    def is_uniform(self) -> bool:
        """Whether one sentence and one hint say it for all rows."""
        first, *rest = self.leads
        return all((cell.reason, cell.hint) == (first.reason, first.hint) for cell in rest)

    @property
    def hint(self) -> str:
        """The hint that all rows share, if they do."""
        hints = {cell.hint for cell in self.leads}
        return hints.pop() if len(hints) == 1 else ""

    @property
    def aside(self) -> str:
        """Warn that a decision for all covers other cells than the title counts."""
        if others := _further(self.rows[0]):
            return " ".join(f"Also in row {cell.row + 1}: {cell.reason}." for cell in others)
        told = {
            "{:,} of them {} another odd value too.": sum(len(cells) > 1 for cells in self.rows),
            "Listed apart: {:,} more that {} another finding too.": self.apart,
        }
        return " ".join(s.format(n, "has" if n == 1 else "have") for s, n in told.items() if n)


def cards_of(suspects: Mapping[int, RowCells], noun: str) -> list[Card]:
    """Fold the rows whose findings are all alike. A fold stands where its worst row would."""
    loose, cards = dict(suspects), {}
    further = {row: own for row, cells in suspects.items() if (own := _further(cells))}
    for likeness_of, fewest in ((_same_value, _FEWEST), (_same_fault, _FEWEST), (_same_text, 2)):
        alike: dict[tuple[Hashable, ...], list[RowCells]] = defaultdict(list)
        for row, cells in loose.items():
            if likeness := likeness_of(cells[0]):
                others = (_same_fault(cell) or row for cell in further.get(row, ()))
                alike[(*likeness, *others)].append(cells)
        apart = Counter(likeness_of(cell) for row in further for cell in suspects[row])
        for likeness, rows in alike.items():
            leads = [cells[0] for cells in rows]
            fixes = [[cell.fix for cell in (cells[0], *_further(cells))] for cells in rows]
            has_own_fixes = any(each != fixes[0] for each in fixes)
            if len(rows) >= (_FEWEST_WITH_OWN_FIXES if has_own_fixes else fewest):
                title = _title(leads, noun) + ", each with another finding" * (len(fixes[0]) > 1)
                cards[leads[0].row] = Card(tuple(rows), likeness, title, apart[likeness])
                for cell in leads:
                    del loose[cell.row]
    folded = {cell.row for card in cards.values() for cell in card.leads} - cards.keys()
    return [cards.get(row) or Card((own,)) for row, own in suspects.items() if row not in folded]


def _further(cells: RowCells) -> list[SuspectCell]:
    """List a row's further findings that are more than odd, and which a fold must not hide."""
    return [cell for cell in cells[1:] if cell.fix or cell.rule or cell.is_sure]


def _same_text(cell: SuspectCell) -> tuple[Hashable, ...]:
    return _same_value(cell) if cell.fix and isinstance(cell.value, str) else ()


def _same_value(cell: SuspectCell) -> tuple[Hashable, ...]:
    if not (cell.column and (cell.fix or isinstance(cell.value, str))):
        return ()
    kind = cell.kind if isinstance(cell.value, str) else "number"  # whichever check found it
    return kind, cell.column, cell.value, *cell.fix.items()


def _same_fault(cell: SuspectCell) -> tuple[Hashable, ...]:
    if cell.rule:
        return cell.rule, cell.is_sure, bool(cell.fix)
    if cell.column is None or cell.kind == "spike":  # each has a shape of its own to look at
        return ()
    slip = cell.hint.partition(":")[0] if cell.kind == "number" else bool(cell.fix)
    return cell.kind, cell.column, cell.is_sure, slip or _side(cell)


def _side(cell: SuspectCell) -> str:
    if isinstance(cell.value, float) and isinstance(cell.expected, float):
        return "high" if cell.value > cell.expected else "low"
    return ""


def _title(cells: list[SuspectCell], noun: str) -> str:
    first, rows = cells[0], counted(len(cells), noun)
    is_one_column = first.column and all(cell.column == first.column for cell in cells)
    values = f"{len(cells):,} values of {first.column}" if is_one_column else rows
    if is_one_column and all(cell.value == first.value for cell in cells):
        value = spelled(first.value, first.column)
        if isinstance(first.value, float):
            value = first.facts.get("value", value)
        if first.kind == "spelling":
            return f"{rows} spell it {value}"
        return f"{rows} have {value} for {first.column}"
    if first.kind == "copy":
        return f"{rows} are copies of others"
    if first.rule:
        if not first.breaks_a_rule:
            return f"{values} leave their series"
        return f"{values} break " + (
            f"“{first.rule}”" if len(first.rule) <= _LONGEST_RULE else "a rule"
        )
    if first.kind == "text":
        return f"{values} are no numbers"
    if first.kind == "number" and first.fix:
        return f"{values} may have the same slip"
    return f"{values} are {_side(first)}" if _side(first) else f"{values} look wrong"
