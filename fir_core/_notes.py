"""The sentences that tell a user what was done to an unusual table. Rows count from 1."""

from fir_core._types import Indices

_NAMED_ROWS = 5

ONE_COLUMN = "With one column, a row is judged by its distance from the centre alone."
FEW_VALUES = (
    "Some columns take only a few values, as ratings do, "
    "so the count of flags expected by chance does not apply."
)


def about_fit(
    *, clump_size: int, exact_fit: bool, asked_batch: int | None, batch: int | None
) -> tuple[str, ...]:
    notes = []
    if clump_size:
        notes.append(
            f"FIR first grew from a tight clump of {clump_size:,} rows, "
            "so it started again without them."
        )
    if exact_fit:
        notes.append(
            "Most rows obey an exact rule, such as a total or a fixed value (an exact fit). "
            "The fit follows that rule, and rows that break it are flagged."
        )
    if batch and asked_batch and batch != asked_batch:
        notes.append(
            f"A batch size of {asked_batch:,} does not suit this table; FIR used {batch:,}."
        )
    return tuple(notes)


def pulled_in(rows: Indices) -> str:
    return (
        f"{_name(rows)} {_verb(rows, 'has', 'have')} a value over 10,000 times further out than "
        f"is usual. {_verb(rows, 'It was', 'They were')} pulled in to that bound for the fit and "
        "the distances; the data are unchanged."
    )


def not_judged(rows: Indices) -> str:
    return (
        f"{_name(rows)} {_verb(rows, 'is', 'are')} not judged: "
        f"over half of {_verb(rows, 'its', 'their')} cells are missing."
    )


def filled(rows: Indices, complete: int | None = None) -> str:
    note = (
        f"{_count(len(rows), 'row')} {_verb(rows, 'has', 'have')} gaps, "
        "which were filled with the values that the rest of the row predicts."
    )
    return f"{note} The fit uses the {complete:,} complete rows." if complete else note


def copies(count: int, distinct: int) -> str:
    return (
        f"{_count(count, 'row repeats', 'rows repeat')} an earlier row. The fit counts each of "
        f"the {distinct:,} distinct rows once, and copies share a verdict."
    )


def wide(n: int, p: int, components: int) -> str:
    return (
        f"{n:,} rows are few for {p:,} columns, so the robust methods choose their rows on the "
        f"leading {_count(components, 'component')}, and then fit them in all columns."
    )


def collinear(p: int, rank: int) -> str:
    return (
        f"Some columns are constant or follow exactly from others, so the {p:,} columns "
        f"hold {_count(rank, 'independent direction')}."
    )


def _name(rows: Indices) -> str:
    names = [str(row + 1) for row in rows[:_NAMED_ROWS]]
    if len(rows) == 1:
        return f"Row {names[0]}"
    last = f"{len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else names.pop()
    return f"Rows {', '.join(names)} and {last}"


def _verb(rows: Indices, singular: str, plural: str) -> str:
    return singular if len(rows) == 1 else plural


def _count(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
