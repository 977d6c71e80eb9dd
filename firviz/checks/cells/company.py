"""Takes off the list the odd values that the rows most like theirs bear out."""

from collections.abc import Iterator

import numpy as np

from fir_core.checks.cells import THRESHOLD
from fir_core.checks.cells.causes.company import in_company
from fir_core.notes import Note, note
from firviz.checks.cells.numbers import NUMBERS
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import FitInputs
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell
from firviz.wording import counted, listed


@note
def like_rows_agree(count: int, columns: tuple[str, ...], where: str) -> str:
    return (
        f"Not listed: {counted(count, 'odd value')} of {listed(columns, 6)}{where}, where similar "
        "rows lean the same way. A longer list has them."
    )


def _find(_: None, fit: FitInputs) -> Iterator[Note]:
    whole, names = fit.whole, fit.analysis.columns
    if whole.threshold > THRESHOLD or not (model := fit.learned(NUMBERS).cells):
        return
    found = whole.found(SuspectCell)
    is_found = np.isin(fit.rows, [cell.row for cell in found])
    places = dict(zip(fit.rows[is_found].tolist(), np.flatnonzero(is_found), strict=True))
    odd = [c for c in found if c.fault is WRONG_NUMBER and c.row in places and c.column in names]
    if not odd:
        return
    cells = np.array([(places[cell.row], names.index(cell.column)) for cell in odd]).T
    sound = np.flatnonzero(fit.open & ~fit.explained & ~is_found)
    is_right = in_company(model, fit.numbers, fit.codes, (cells[0], cells[1]), sound)
    if right := [cell for cell, is_so in zip(odd, is_right, strict=True) if is_so]:
        whole.take_off(right)
        where = f" where {whole.settings.by} is {fit.stratum.name}" * bool(whole.settings.by)
        yield like_rows_agree(len(right), tuple(dict.fromkeys(str(c.column) for c in right)), where)


#: New rows are held to the reference alone, or a drift would bear itself out.
COMPANY = Check(
    name="company",
    learn=learn_nothing,
    find=_find,
    per_fit=True,
    applies=lambda fit: not fit.whole.analysis.has_reference,
)
