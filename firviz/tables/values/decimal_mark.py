"""Choose the decimal mark for numbers such as 1,234, by all the evidence in the file."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fir_core.notes import Note
from firviz.tables.notes import mark_ambiguous, mark_chosen, quoted
from firviz.tables.patterns import is_currency
from firviz.tables.values.number_format import OTHER_MARK, NumberFormat, mark_in

_AMOUNT = re.compile(
    r"(?i)amount|revenue|sales|salar|income|cost|budget|population|count\b|total|betrag|umsatz|kosten"
    r"|gehalt|einwohner|anzahl|montant|importe|valor|\beur\b|\busd\b|[€$£]"
)


@dataclass(frozen=True)
class DecimalMark:
    mark: str
    evidence: str
    is_sure: bool = False


def choose_decimal_mark(
    formats: Mapping[str, NumberFormat], separator: str | None, has_dotted_dates: bool
) -> DecimalMark:
    """Choose the decimal mark for the columns whose own cells do not prove one."""
    return next(_evidence(formats, separator, has_dotted_dates))


def _evidence(
    formats: Mapping[str, NumberFormat], separator: str | None, has_dotted_dates: bool
) -> Iterator[DecimalMark]:
    """Yield each decimal mark that something in the file suggests, strongest evidence first."""
    proofs = Counter(own.decimal for own in formats.values() if own.decimal)
    if proofs["point"] != proofs["comma"]:
        ((mark, _),) = proofs.most_common(1)
        witness = next(name for name, own in formats.items() if own.decimal == mark)
        yield DecimalMark(mark, f"column {quoted(witness)} has a decimal {mark}", len(proofs) == 1)
    if separator == "comma":
        yield DecimalMark("point", "commas separate the cells", is_sure=True)
    if proofs and separator == "semicolon":
        yield DecimalMark("comma", "semicolons separate the cells")

    doubtful = {name: own for name, own in formats.items() if own.doubtful}
    if hints := Counter(own.hint for own in doubtful.values() if own.hint):
        yield DecimalMark(hints.most_common(1)[0][0], "that suits the other numbers there")
    is_continental = separator == "semicolon" or has_dotted_dates
    for mark in OTHER_MARK:
        having = {name: own for name, own in doubtful.items() if mark_in(own.doubtful) == mark}
        are_amounts = all(
            is_currency(own.unit) or _AMOUNT.search(name) for name, own in having.items()
        )
        if having and are_amounts and (mark == "point") == is_continental:
            yield DecimalMark(OTHER_MARK[mark], "amounts have no three decimals")
    marks = {mark_in(own.doubtful) for own in doubtful.values()}
    if len(marks) == 1 and sum(own.always_marked for own in doubtful.values()) == len(formats) > 1:
        yield DecimalMark(
            marks.pop(), "every number has just three digits behind it", separator == "space"
        )
    if separator == "semicolon" and "comma" in marks:
        yield DecimalMark("comma", "semicolons separate the cells")
    if has_dotted_dates and (separator == "semicolon" or "comma" in marks):
        yield DecimalMark("comma", "the dates are written as in countries with a decimal comma")
    yield DecimalMark("point", "nothing in the file speaks against that", separator == "space")


def mark_notes(formats: Mapping[str, NumberFormat], chosen: DecimalMark) -> Iterator[Note]:
    """Note the columns that could be read either way, except 1.234 among decimal points."""
    doubtful = {name: own.doubtful for name, own in formats.items() if own.doubtful}
    for mark in ("comma", "point"):
        names = tuple(name for name, cell in doubtful.items() if mark_in(cell) == mark)
        if names and not (mark == chosen.mark == "point" and chosen.is_sure):
            note = mark_chosen if chosen.is_sure else mark_ambiguous
            yield note(names, doubtful[names[0]], mark, mark == chosen.mark, chosen.evidence)
