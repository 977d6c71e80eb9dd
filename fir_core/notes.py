"""The `Note` type, and the notes on what was done to fit an unusual table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec

from fir_core.arrays import Indices

Facts = ParamSpec("Facts")

_NAMED_ROWS = 5


@dataclass(frozen=True)
class Note:
    """What was decided. People read `str(note)`, and code asks for its `kind` and its `facts`."""

    kind: Callable[..., "Note"]  #: the function that made it
    facts: Mapping[str, Any] = field(compare=False)  #: that function's arguments
    text: str

    def __str__(self) -> str:
        return self.text

    def changed(self, **facts: Any) -> "Note":
        return self.kind(**{**self.facts, **facts})

    @property
    def names_rows(self) -> bool:
        """Whether its `rows` are named one by one, each as a `noun` and a number."""
        return "noun" in self.facts


def note(word: Callable[Facts, str]) -> Callable[Facts, Note]:
    """Turn a function that words some facts into one that makes their note."""

    @wraps(word)
    def kind(*args: Facts.args, **kwargs: Facts.kwargs) -> Note:
        return Note(kind, facts_of(word, *args, **kwargs), word(*args, **kwargs))

    return kind


def facts_of(word: Callable[..., Any], *args: Any, **kwargs: Any) -> dict[str, Any]:
    """Name the arguments of a call."""
    call = signature(word).bind(*args, **kwargs)
    call.apply_defaults()
    return call.arguments


@note
def one_column() -> str:
    return "With one column, a row is judged by its distance from the centre alone."


@note
def few_values_found() -> str:
    return (
        "Some columns take only a few values, as ratings do, "
        "so the count of flags expected by chance does not apply."
    )


@note
def exact_fit_found() -> str:
    return (
        "The rows that the fit kept have no spread at all in some direction, as with a total or "
        "a usual value (an exact fit). The fit flags any row that differs in that direction."
    )


@note
def fir_restarted(clump_size: int) -> str:
    return (
        f"FIR first grew from a tight clump of {clump_size:,} rows, "
        "so it started again without them, and flags them."
    )


@note
def second_population_found(share: float) -> str:
    return (
        f"About {share:.0%} of the rows stand apart together, and a subset of 75% would "
        "take some of them in. So the subset holds half of the rows (α = 0.5)."
    )


@note
def batch_changed(asked: int, used: int) -> str:
    return f"A batch size of {asked:,} does not suit this table; FIR used {used:,}."


def named_rows(rows: Indices, noun: str) -> str:
    """Name rows by their numbers from 1, as in "Rows 3, 8 and 12"."""
    names = [str(row + 1) for row in rows[:_NAMED_ROWS]]
    if len(rows) == 1:
        return f"{noun} {names[0]}"
    last = f"{len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else names.pop()
    return f"{noun}s {', '.join(names)} and {last}"


@note
def rows_pulled_in(rows: Indices, noun: str) -> str:
    has, was = ("has", "It was") if len(rows) == 1 else ("have", "They were")
    return (
        f"{named_rows(rows, noun)} {has} a value over 10,000 times further out than is usual. "
        f"{was} pulled in to that bound for the fit and the distances; the data are unchanged."
    )


@note
def rows_not_judged(rows: Indices, noun: str) -> str:
    verb, whose = ("is", "its") if len(rows) == 1 else ("are", "their")
    return f"{named_rows(rows, noun)} {verb} not judged: over half of {whose} cells are missing."


@note
def gaps_filled(count: int, complete: int | None) -> str:
    # `complete`: how many rows have no gap, where only those are fitted
    return (
        f"{_counted(count, 'row has', 'rows have')} gaps, "
        "which were filled with the values that the rest of the row predicts."
    ) + (f" The fit uses the {complete:,} complete rows." if complete else "")


@note
def copies_merged(count: int, distinct: int) -> str:
    return (
        f"{_counted(count, 'row repeats', 'rows repeat')} an earlier row. The fit counts "
        f"each of the {distinct:,} distinct rows once, and copies share a verdict."
    )


@note
def few_rows(n: int, p: int, components: int) -> str:
    return (
        f"{n:,} rows are few for {p:,} columns, so the robust methods choose their "
        f"rows on the leading {_counted(components, 'component')}, "
        "and then fit them in all columns."
    )


@note
def columns_collinear(p: int, rank: int) -> str:
    return (
        f"Some columns are constant or follow exactly from others, so the {p:,} columns "
        f"hold {_counted(rank, 'independent direction')}."
    )


#: These count or name rows, which are then those of one table.
ON_ROWS = (
    fir_restarted,
    second_population_found,
    rows_pulled_in,
    rows_not_judged,
    gaps_filled,
    copies_merged,
    few_rows,
)


def _counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
