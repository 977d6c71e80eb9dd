"""Takes off the list the values of a long tail, and says what else was passed over as usual."""

from collections.abc import Iterator

import numpy as np

from fir_core.checks.cells import THRESHOLD, CellScores
from fir_core.checks.cells.tails import Tail, find_tails
from fir_core.notes import Note, note
from firviz.checks.cells.numbers import NUMBERS, row_scores
from firviz.checks.check import Check
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell, spelled
from firviz.checks.time.timeline import steady_rows
from firviz.wording import counted

_TIMES_AS_MANY, _BY_CHANCE = 3, 3


@note
def long_tail(column: str, count: int, low: float, high: float, where: str) -> str:
    ends = " to ".join(dict.fromkeys(spelled(end, column) for end in (low, high)))
    return (
        f"Not listed: {counted(count, 'value')} of {column}{where} ({ends}), in a long tail that "
        "runs on from the others without a break. A longer list has them."
    )


@note
def implied_value(column: str, value: float, count: int, cause: str, level: str | float) -> str:
    return (
        f"Not listed: {column} is {spelled(value, column)} in {counted(count, 'row')}, "
        f"as is usual where {cause} is {spelled(level, cause)}."
    )


def passed_over(whole: TableInputs) -> tuple[Note, ...]:
    return tuple(each for each in whole.found(Note) if each.kind in (implied_value, long_tail))


def _learn(fit: FitInputs) -> tuple[Tail, ...]:
    if not (model := fit.learned(NUMBERS).cells):
        return ()
    scores = fit.once(row_scores)
    assert scores.blamed is not None
    own = CellScores(scores.log_p, scores.blamed)
    return tuple(find_tails(model, fit.numbers, fit.codes, own, steady_rows(fit)))


def _find(tails: tuple[Tail, ...], fit: FitInputs) -> Iterator[Note]:
    yield from _implied_notes(fit)
    whole, names = fit.whole, fit.analysis.columns
    if not tails or whole.threshold > THRESHOLD:
        return
    rows = set(fit.rows.tolist())
    cells = [c for c in whole.found(SuspectCell) if c.fault is WRONG_NUMBER and c.row in rows]
    where = f" where {whole.settings.by} is {fit.stratum.name}" * bool(whole.settings.by)
    for tail in tails:
        name = names[tail.column]
        own = [cell for cell in cells if cell.column == name and not (cell.hint or cell.rule)]
        values = np.array([cell.value for cell in own], dtype=float)
        inside = np.flatnonzero((tail.low <= values) & (values <= tail.high))
        # New rows that crowd into a tail have changed. A batch is too little to tell that by.
        most = np.inf if whole.overall else _TIMES_AS_MANY * tail.share * len(rows) + _BY_CHANCE
        if 0 < len(inside) <= most:
            whole.take_off([own[i] for i in inside])
            yield long_tail(name, len(inside), values[inside].min(), values[inside].max(), where)


def _implied_notes(fit: FitInputs) -> Iterator[Note]:
    model, names = fit.learned(NUMBERS).cells, fit.analysis.columns
    for each in model.implied if model else ():
        if count := int(each.holds(fit.numbers, fit.codes).sum()):
            cause, level = (
                fit.whole.categories.name(each.cause, int(each.level))
                if each.is_label
                else (names[each.cause], each.level)
            )
            yield implied_value(names[each.column], each.value, count, cause, level)


TAILS = Check(name="tails", learn=_learn, find=_find, per_fit=True)
