"""Says which odd values another cell implies, and passes over those outside the fit too."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import THRESHOLD, LoneColumn
from fir_core.checks.cells.causes.implied import FEWEST_ROWS, Implied, find_implied
from fir_core.notes import Note, note
from fir_core.numerics.rows import at_most
from firviz.checks.cells.numbers import NUMBERS
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.rule import columns_for_rules
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell, spelled
from firviz.model.model import Model
from firviz.wording import counted

_SAMPLE_ROWS = 50_000

Zeros = Mapping[str, tuple[Implied, ...]]


@note
def implied_value(column: str, value: float, count: int, causes: tuple[str, ...]) -> str:
    return (
        f"Not listed: {column} is {spelled(value, column)} in {counted(count, 'row')}, "
        f"as is usual where {' or '.join(causes)}."
    )


@lasting
def _learn(whole: TableInputs) -> Zeros:
    """Find the labels that imply a 0 in a column outside the fit, such as a garage's year."""
    rows, found = at_most(np.flatnonzero(whole.reference), _SAMPLE_ROWS), {}
    fitted = set(whole.analysis.inputs.chosen)
    for column in columns_for_rules(whole):
        if column.values is None or column.is_name or column.name in fitted:
            continue
        values = column.values[rows]
        if (is_zero := values == 0).sum() < FEWEST_ROWS:
            continue
        if LoneColumn.learn(values).log_p(np.zeros(1))[0] < THRESHOLD:
            causes = find_implied(values[:, None], whole.codes[rows], is_zero[:, None])
            found[column.name] = tuple(causes)
    return found


def _to_share(zeros: Zeros, model: Model) -> Zeros:
    excluded = model.excluded
    return {name: each for name, each in zeros.items() if name not in excluded}


def _find(zeros: Zeros, whole: TableInputs) -> Iterator[Note]:
    for fit in whole.fits.values():
        if (model := fit.learned(NUMBERS).cells) and model.implied:
            names = fit.analysis.columns
            yield from (n for n, _ in _held(model.implied, fit.numbers, fit.codes, names, whole))
    for name in filter(whole.table.has, zeros):
        values = whole.table.numbers(name)[:, None]
        for said, rows in _held(zeros[name], values, whole.codes, [name], whole):
            cells = (c for c in whole.found(SuspectCell) if c.column == name and rows[c.row])
            whole.take_off([cell for cell in cells if cell.fault is WRONG_NUMBER])
            yield said


def _held(
    implied: Sequence[Implied],
    numbers: Floats,
    codes: Indices,
    names: Sequence[str],
    whole: TableInputs,
) -> Iterator[tuple[Note, Mask]]:
    """Give a note on each implied value that some of these rows have, and mark those rows."""

    def cause(each: Implied) -> str:
        column, level = (
            whole.categories.name(each.cause, int(each.level))
            if each.is_label
            else (names[each.cause], each.level)
        )
        return f"{column} is {spelled(level, column)}"

    for (j, value), alike in groupby(implied, attrgetter("column", "value")):
        held = {cause(each): each.holds(numbers, codes) for each in alike}
        if causes := tuple(words for words, rows in held.items() if rows.any()):
            rows = np.any([*held.values()], axis=0)
            yield implied_value(names[j], value, int(rows.sum()), causes), rows


IMPLIED = Check(name="implied", learn=_learn, find=_find, to_share=_to_share)
