"""Preparation: all that is done to a table once, before any method sees it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fir_core import _notes
from fir_core._checks import Unfittable, as_table, check_choice
from fir_core._conditional import Normal
from fir_core._gaps import are_enough, learn_by_turns, learn_filler
from fir_core._options import DEFAULT_OPTIONS, MIN_ROWS, FitOptions, is_wide
from fir_core._rounding import Rounding
from fir_core._scaling import SCALINGS, Fence, column_units, rescale
from fir_core._space import Reduced, reduce
from fir_core._threads import one_blas_thread
from fir_core._ties import has_few_values, without_copies
from fir_core._types import Floats, Indices, Mask, Progress, silent, stage


@dataclass(frozen=True, eq=False)
class Recipe:
    """How a table's cells became its prepared values. New rows go the same way."""

    offset: Floats
    scale: Floats
    fence: Fence
    filler: Normal | None  #: None until a gap calls for one


@dataclass(frozen=True, eq=False)
class Prepared(Reduced):
    """Every input row, in order: scaled, wild rows pulled in, gaps filled."""

    recipe: Recipe
    options: FitOptions
    judged: Mask  #: False for rows left out, and for those with over half their cells missing
    few_values: bool  #: some column is like a rating, so counts expected by chance do not apply
    notes: tuple[str, ...]

    @property
    def offset(self) -> Floats:
        return self.recipe.offset

    @property
    def scale(self) -> Floats:
        return self.recipe.scale


@dataclass(frozen=True, eq=False)
class _Gaps:
    """Where a table's cells are missing."""

    cells: Mask
    rows: Indices  #: rows with any gap
    too_empty: Indices  #: rows with over half their cells missing

    @classmethod
    def of(cls, table: Floats) -> "_Gaps":
        cells = np.isnan(table)
        counts = cells.sum(axis=1) if cells.any() else np.zeros(0)
        return cls(cells, np.flatnonzero(counts), np.flatnonzero(2 * counts > table.shape[1]))

    def judged(self) -> Mask:
        judged = np.ones(len(self.cells), dtype=bool)
        judged[self.too_empty] = False
        return judged

    def notes(self, judged: Mask, complete: int | None = None) -> list[str]:
        notes = [_notes.not_judged(self.too_empty)] if len(self.too_empty) else []
        filled = self.rows[judged[self.rows]]
        return [*notes, _notes.filled(filled, complete)] if len(filled) else notes


@one_blas_thread()
def prepare(
    X: ArrayLike,
    *,
    scaling: str = "none",
    options: FitOptions = DEFAULT_OPTIONS,
    leave_out: ArrayLike | None = None,
    merge_copies: bool = True,
    progress: Progress | None = None,
) -> Prepared:
    """Scale X, pull in its wild rows, fill its gaps, and choose the rows to fit."""
    check_choice("scaling", scaling, SCALINGS)
    progress = progress or silent
    table = as_table(X)
    gaps = _Gaps.of(table)
    judged = gaps.judged()
    if leave_out is not None:
        judged[_as_rows(leave_out, len(table))] = False
    usable = np.flatnonzero(judged)
    _check_usable(usable, gaps)
    rows = without_copies(table, usable, stage(progress, 0, 0.1)) if merge_copies else usable
    notes = [_notes.copies(len(usable) - len(rows), len(rows))] if len(rows) < len(usable) else []

    offset, scale = column_units(table, rows, scaling, stage(progress, 0.1, 0.4))
    values = table if scaling == "none" else rescale(table, offset, scale)
    fence = Fence.around(values, rows)
    values = _tame(values, fence, judged, notes)

    rounding = Rounding.of(X, offset / scale)
    filler = None
    if len(gaps.rows):
        learning = stage(progress, 0.45, 0.7)
        complete = rows[~np.isin(rows, gaps.rows)]
        if are_enough(complete, rows, table.shape[1]):
            rows = complete
            gapless = reduce(values, rows, rounding, stage(progress, 0.4, 0.45))
            filler = learn_filler(gapless, options, learning)
            notes += gaps.notes(judged, len(complete))
        else:
            filler = learn_by_turns(values, rows, fence.medians, rounding, options, learning)
            notes += gaps.notes(judged)
        values = _writable(values)
        filler.fill(values, gaps.cells, gaps.rows, stage(progress, 0.7, 0.85))

    reduced = reduce(values, rows, rounding, stage(progress, 0.85, 1))
    few_values = has_few_values(table, usable)
    notes += _shape_notes(reduced, few_values)
    progress(1.0)
    return Prepared(
        **vars(reduced),
        recipe=Recipe(offset, scale, fence, filler),
        options=options,
        judged=judged,
        few_values=few_values,
        notes=tuple(notes),
    )


@one_blas_thread()
def prepare_new(prepared: Prepared, X_new: ArrayLike) -> Prepared:
    """Put new rows through the first table's scaling, bound and gap model. None is fitted."""
    table = as_table(X_new)
    recipe = prepared.recipe
    if recipe.filler is None and np.isnan(table).any():
        recipe = complete_recipe(prepared)
    values, judged, notes = follow_recipe(recipe, table)
    no_rows = np.empty(0, dtype=np.intp)
    return replace(
        prepared, values=values, fit_rows=no_rows, recipe=recipe, judged=judged, notes=notes
    )


def complete_recipe(prepared: Prepared) -> Recipe:
    """The table's recipe, able to fill gaps even if the table had none."""
    filler = prepared.recipe.filler or learn_filler(prepared, prepared.options)
    return replace(prepared.recipe, filler=filler)


def follow_recipe(recipe: Recipe, table: Floats) -> tuple[Floats, Mask, tuple[str, ...]]:
    """New rows' prepared values, which of them can be judged, and notes."""
    if table.shape[1] != len(recipe.offset):
        raise ValueError(
            f"X_new has {table.shape[1]} columns, but the fitted table has {len(recipe.offset)}."
        )
    gaps = _Gaps.of(table)
    judged = gaps.judged()
    notes = gaps.notes(judged)
    values = _tame(rescale(table, recipe.offset, recipe.scale), recipe.fence, judged, notes)
    if recipe.filler and len(gaps.rows):
        recipe.filler.fill(values, gaps.cells, gaps.rows)
    return values, judged, tuple(notes)


def _as_rows(leave_out: ArrayLike, n: int) -> Indices:
    rows = np.asarray(leave_out)
    if rows.size and (rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= n):
        raise ValueError(f"leave_out must hold row indices from 0 to {n - 1}.")
    return rows.astype(np.intp)


def _check_usable(usable: Indices, gaps: _Gaps) -> None:
    if len(usable) < MIN_ROWS:
        which = " with at least half their cells filled" if len(gaps.too_empty) else ""
        raise Unfittable(f"it needs at least {MIN_ROWS} rows{which}, but has {len(usable)}")
    if len(gaps.rows) and (empty := gaps.cells[usable].all(axis=0)).any():
        raise Unfittable("is empty in all the rows to be fitted", int(empty.argmax()))


def _tame(values: Floats, fence: Fence, judged: Mask, notes: list[str]) -> Floats:
    """The values with wild rows pulled in. Adds a note if there were any."""
    wild = fence.wild_rows(values)
    if len(wild):
        values = _writable(values)
        fence.pull_in(values, wild)
    if judged[wild].any():
        notes.append(_notes.pulled_in(wild[judged[wild]]))
    return values


def _writable(values: Floats) -> Floats:
    """The caller's table is read-only here, and is copied only once a cell has to change."""
    return values if values.flags.writeable else values.copy()


def _shape_notes(table: Reduced, few_values: bool) -> list[str]:
    n, p = len(table.fit_rows), table.values.shape[1]
    notes = [_notes.ONE_COLUMN] if p == 1 else []
    if table.rank < min(p, n - 1):
        notes.append(_notes.collinear(p, table.rank))
    if is_wide(n, table.rank):
        notes.append(_notes.wide(n, p, table.space.rank))
    if few_values:
        notes.append(_notes.FEW_VALUES)
    return notes
