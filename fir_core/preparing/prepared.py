"""All that is done to a table once, before any method sees it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fir_core import notes
from fir_core.arrays import Indices
from fir_core.methods.model import RobustEstimate
from fir_core.methods.options import MIN_ROWS, FitOptions
from fir_core.methods.reduction import Reduced, is_wide, reduce
from fir_core.numerics.rounding import Rounding
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.gaps import Gaps, are_enough, learn_by_turns, learn_filler
from fir_core.preparing.preparation import Preparation, PreparedRows
from fir_core.preparing.preprocessing import Preprocessing
from fir_core.preparing.scaling import SCALINGS, column_units, rescale
from fir_core.preparing.ties import has_few_values, without_copies
from fir_core.preparing.transforms import Logs
from fir_core.preparing.wild_rows import Clipper
from fir_core.progress import Progress, part, silent
from fir_core.validation import Unfittable, as_table, check_choice, writable


@dataclass(frozen=True, eq=False)
class Prepared(Reduced, PreparedRows):
    """A table that is ready to fit."""

    preparation: Preparation
    filler: RobustEstimate | None  #: the fit that filled its gaps, if it had any
    learned_rows: Indices  #: the judged rows of the reference, copies and gappy ones included


@one_blas_thread()
def prepare(
    X: ArrayLike,
    *,
    scaling: str = "none",
    options: FitOptions = FitOptions(),
    log: Sequence[int] = (),
    leave_out: Sequence[int] | Indices = (),
    reference: Indices | None = None,
    merge_copies: bool = True,
    preprocessing: Preprocessing | None = None,
    progress: Progress = silent,
) -> Prepared:
    """Transform and scale X, pull in its wild rows, fill its gaps, and choose the rows to fit.

    With `reference`, all is learned from those rows, and the others go the way of new ones.
    `log` counts among the columns that `preprocessing` leaves.
    """
    check_choice("scaling", scaling, SCALINGS)
    table = preprocessing.apply(as_table(X)) if preprocessing else as_table(X)
    logs = Logs.of(table if reference is None else table[reference], log)
    table = logs.apply(table)
    gaps = Gaps.of(table)
    judged = gaps.judged()
    judged[np.asarray(leave_out, dtype=np.intp)] = False
    usable = np.flatnonzero(judged) if reference is None else reference[judged[reference]]
    _check_usable(usable, gaps)
    rows = without_copies(table, usable, part(progress, 0, 0.1)) if merge_copies else usable
    copies = len(usable) - len(rows)
    noted: list[notes.Note] = [notes.copies_merged(copies, len(rows))] if copies else []
    ratings = (
        [notes.few_values_found()] if not preprocessing and has_few_values(table, usable) else []
    )

    offset, scale = column_units(table, rows, scaling, part(progress, 0.1, 0.4))
    values = np.ascontiguousarray(table) if scaling == "none" else rescale(table, offset, scale)
    fence = Clipper.around(values, rows)
    values, wild = fence.enclose(values, judged)
    noted += wild

    rounding = Rounding.of(X, offset / scale)
    filler = None
    if len(gaps.rows):
        learning = part(progress, 0.45, 0.7)
        complete = rows[~np.isin(rows, gaps.rows)]
        if are_enough(complete, rows, table.shape[1]):
            rows = complete
            gapless = reduce(values, rows, rounding, part(progress, 0.4, 0.45))
            filler = learn_filler(gapless, options, learning)
            noted += gaps.notes(judged, len(complete))
        else:
            filler = learn_by_turns(values, rows, fence.medians, rounding, options, learning)
            noted += gaps.notes(judged)
        values = writable(values)
        filler.normal.fill(values, gaps.cells, gaps.rows, part(progress, 0.7, 0.85))

    reduced = reduce(values, rows, rounding, part(progress, 0.85 if filler else 0.4, 1))
    progress(1.0)
    return Prepared(
        **vars(reduced),
        judged=judged,
        filled=gaps.rows,
        notes=(*noted, *_shape_notes(reduced, preprocessing is not None), *ratings),
        preparation=Preparation(logs, offset, scale, fence, scaling, preprocessing),
        filler=filler,
        learned_rows=usable,
    )


def _check_usable(usable: Indices, gaps: Gaps) -> None:
    if len(usable) < MIN_ROWS:
        which = " with at least half their cells filled" if len(gaps.too_empty) else ""
        raise Unfittable(f"it needs at least {MIN_ROWS} rows{which}, but has {len(usable)}")
    if len(gaps.rows) and (empty := gaps.cells[usable].all(axis=0)).any():
        raise Unfittable("is empty in all the rows to be fitted", int(empty.argmax()))


def _shape_notes(table: Reduced, is_preprocessed: bool) -> list[notes.Note]:
    n, p = len(table.fit_rows), table.values.shape[1]
    noted: list[notes.Note] = [notes.one_column()] if p == 1 else []
    if table.rank < min(p, n - 1) and not is_preprocessed:  # most steps cost a direction
        noted.append(notes.columns_collinear(p, table.rank))
    if is_wide(n, table.rank):
        noted.append(notes.few_rows(n, p, table.space.rank))
    return noted
