"""Notes: facts about what was done to an unusual table, each with its sentence."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from fir_core.arrays import Indices

_NAMED_ROWS = 5


class Note(ABC):
    """A fact that code can test by its type, and that people read as `str(note)`."""

    @abstractmethod
    def __str__(self) -> str: ...


class OneColumn(Note):
    def __str__(self) -> str:
        return "With one column, a row is judged by its distance from the centre alone."


class FewValues(Note):
    def __str__(self) -> str:
        return (
            "Some columns take only a few values, as ratings do, "
            "so the count of flags expected by chance does not apply."
        )


class ExactFit(Note):
    def __str__(self) -> str:
        return (
            "Most rows obey an exact rule, such as a total or a fixed value (an exact fit). "
            "The fit follows that rule, and rows that break it are flagged."
        )


@dataclass(frozen=True)
class Restarted(Note):
    clump_size: int

    def __str__(self) -> str:
        return (
            f"FIR first grew from a tight clump of {self.clump_size:,} rows, "
            "so it started again without them, and flags them."
        )


@dataclass(frozen=True)
class SecondPopulation(Note):
    share: float

    def __str__(self) -> str:
        return (
            f"About {self.share:.0%} of the rows stand apart together, and a subset of 75% would "
            "take some of them in. So the subset holds half of the rows (α = 0.5)."
        )


@dataclass(frozen=True)
class BatchChanged(Note):
    asked: int
    used: int

    def __str__(self) -> str:
        return f"A batch size of {self.asked:,} does not suit this table; FIR used {self.used:,}."


@dataclass(frozen=True, eq=False)
class NamingRows(Note):
    rows: Indices
    noun: str = "Row"

    def _named(self) -> str:
        rows = self.rows
        names = [str(row + 1) for row in rows[:_NAMED_ROWS]]
        if len(rows) == 1:
            return f"{self.noun} {names[0]}"
        last = f"{len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else names.pop()
        return f"{self.noun}s {', '.join(names)} and {last}"


class PulledIn(NamingRows):
    def __str__(self) -> str:
        has, was = ("has", "It was") if len(self.rows) == 1 else ("have", "They were")
        return (
            f"{self._named()} {has} a value over 10,000 times further out than is usual. "
            f"{was} pulled in to that bound for the fit and the distances; the data are unchanged."
        )


class NotJudged(NamingRows):
    def __str__(self) -> str:
        verb, whose = ("is", "its") if len(self.rows) == 1 else ("are", "their")
        return f"{self._named()} {verb} not judged: over half of {whose} cells are missing."


@dataclass(frozen=True)
class Filled(Note):
    count: int
    complete: int | None  #: how many rows have no gap, where only those are fitted

    def __str__(self) -> str:
        return (
            f"{_counted(self.count, 'row has', 'rows have')} gaps, "
            "which were filled with the values that the rest of the row predicts."
        ) + (f" The fit uses the {self.complete:,} complete rows." if self.complete else "")


@dataclass(frozen=True)
class Copies(Note):
    count: int
    distinct: int

    def __str__(self) -> str:
        return (
            f"{_counted(self.count, 'row repeats', 'rows repeat')} an earlier row. The fit counts "
            f"each of the {self.distinct:,} distinct rows once, and copies share a verdict."
        )


@dataclass(frozen=True)
class Wide(Note):
    n: int
    p: int
    components: int

    def __str__(self) -> str:
        return (
            f"{self.n:,} rows are few for {self.p:,} columns, so the robust methods choose their "
            f"rows on the leading {_counted(self.components, 'component')}, "
            "and then fit them in all columns."
        )


@dataclass(frozen=True)
class Collinear(Note):
    p: int
    rank: int

    def __str__(self) -> str:
        return (
            f"Some columns are constant or follow exactly from others, so the {self.p:,} columns "
            f"hold {_counted(self.rank, 'independent direction')}."
        )


#: These count or name rows, which are then those of one table.
ON_ROWS = (Restarted, SecondPopulation, PulledIn, NotJudged, Filled, Copies, Wide)


def _counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
