"""Takes off the list the values of a long tail."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

import numpy as np

from fir_core.checks.cells import THRESHOLD, CellScores
from fir_core.checks.cells.causes.tails import Tail, find_tails
from fir_core.notes import Note, note
from firviz.checks.cells.company import like_rows_agree
from firviz.checks.cells.implied import implied_value
from firviz.checks.cells.numbers import NUMBERS, row_scores
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell, spelled
from firviz.checks.time.timeline import steady_rows
from firviz.wording import counted, listed

_TIMES_AS_MANY, _BY_CHANCE = 3, 3


@note
def long_tail(column: str, count: int, stretches: tuple[str, ...], where: str) -> str:
    return (
        f"Not listed: {counted(count, 'value')} of {column}{where} ({listed(stretches)}), in a "
        "long tail that runs on from the others without a break. A longer list has them."
    )


def passed_over(whole: TableInputs) -> tuple[Note, ...]:
    """Give the notes on the odd values that are not listed."""
    kinds = implied_value, long_tail, like_rows_agree
    return tuple(each for each in whole.found(Note) if each.kind in kinds)


@lasting
def _learn(fit: FitInputs) -> tuple[Tail, ...]:
    if not (model := fit.learned(NUMBERS).cells):
        return ()
    scores = fit.once(row_scores)
    assert scores.blamed is not None
    own = CellScores(scores.log_p, scores.blamed)
    return tuple(find_tails(model, fit.numbers, fit.codes, own, steady_rows(fit)))


def _find(tails: tuple[Tail, ...], fit: FitInputs) -> Iterator[Note]:
    whole, names = fit.whole, fit.analysis.columns
    if not tails or whole.threshold > THRESHOLD:
        return
    rows = set(fit.rows.tolist())
    cells = [c for c in whole.found(SuspectCell) if c.fault is WRONG_NUMBER and c.row in rows]
    where = f" where {whole.settings.by} is {fit.stratum.name}" * bool(whole.settings.by)
    for j, both in groupby(tails, attrgetter("column")):
        own = [cell for cell in cells if cell.column == names[j] and not (cell.hint or cell.rule)]
        values, count, stretches = np.array([cell.value for cell in own], dtype=float), 0, []
        for tail in both:
            inside = np.flatnonzero((tail.low <= values) & (values <= tail.high))
            # New rows that crowd into a tail have changed. A batch is too little to tell that by.
            most = np.inf if whole.overall else _TIMES_AS_MANY * tail.share * len(rows) + _BY_CHANCE
            if 0 < len(inside) <= most:
                whole.take_off([own[i] for i in inside])
                ends = dict.fromkeys(np.sort(values[inside])[[0, -1]].tolist())
                stretches.append(" to ".join(spelled(end, names[j]) for end in ends))
                count += len(inside)
        if count:
            yield long_tail(names[j], count, tuple(stretches), where)


TAILS = Check(name="tails", learn=_learn, find=_find, per_fit=True)
