"""Ranking rows by the cell that disagrees most with the rest of its row."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.blame import cells_to_blame
from fir_core.checks.cells.causes.implied import Implied, find_implied, without_implied
from fir_core.checks.cells.circles import TURN, Circle, circles_in, unrolled
from fir_core.checks.cells.columns import Columns
from fir_core.checks.cells.law import DEGREES, ConditionalModel, Leverage, Residuals, room
from fir_core.checks.cells.learning import kept_by_fir, learn_law
from fir_core.checks.cells.levels import Levels
from fir_core.checks.cells.prediction import Prediction
from fir_core.checks.cells.scores import IMPOSSIBLE, LIMIT, THRESHOLD, allowance, log_p
from fir_core.methods.options import FitOptions
from fir_core.methods.reduction import is_wide
from fir_core.numerics.rows import at_most, spans
from fir_core.numerics.scales import HUGE
from fir_core.numerics.threads import one_blas_thread, threaded_map
from fir_core.preparing.ties import without_copies
from fir_core.progress import Progress, part, silent

_SAMPLE_ROWS, _SAMPLE_ROWS_A_COLUMN = 5000, 10
_IMPLYING_ROWS, _MOST_IMPLIED_A_ROW = 50_000, 3
_LEAST_WEIGHT = 0.25
_USUAL = 2.0  # in a column's spreads
_SECOND = 0.7  # the discount on a cell that stands out only once another is set aside
_UNSETTLED = 2.0  # times the usual squared distance of the rest of a row
_NEARLY = 1 - 1e-6  # leaves a bound room for rounding
_BLOCK_CELLS, _BLOCK_ROWS = 240_000, 2000


def can_check_cells(n: int, p: int) -> bool:
    """Say whether n rows are enough to learn how p columns predict one another."""
    return not is_wide(n, p)


@dataclass(frozen=True, eq=False)
class CellScores:
    log_p: Floats  #: (n): the lower, the more suspect; 0 for a row without numbers
    column: Indices  #: (n): the cell to blame; −1 for a row without numbers

    def suspect(self, threshold: float = THRESHOLD) -> Mask:
        return self.log_p < threshold


class Worst(NamedTuple):
    column: Indices
    deviation: Floats
    unsettled: Mask  #: whether the row is unusual even without that cell


@dataclass(frozen=True, eq=False)
class CellModel:
    """What to expect of each cell, as plain data. It holds none of the rows that made it."""

    columns: Columns
    levels: Levels
    law: ConditionalModel
    scales: Floats  #: (p): the size of a large yet ordinary error, in the law's widths
    circles: tuple[Circle, ...] = ()
    implied: tuple[Implied, ...] = ()

    def without_levels_of(self, hidden: Collection[int]) -> "CellModel":
        """Forget each level of these categories, for rows in which none of them is known."""
        places = [at for at, column in enumerate(self.levels.columns) if column in hidden]
        effects = self.law.effects.copy()
        effects[np.flatnonzero(np.isin(self.levels.owners, places))] = 0
        implied = tuple(e for e in self.implied if not (e.is_label and e.cause in hidden))
        return replace(self, law=replace(self.law, effects=effects), implied=implied)

    @classmethod
    @one_blas_thread()
    def learn(
        cls,
        numbers: Floats,
        categories: Indices | None = None,
        rows: Indices | None = None,
        options: FitOptions = FitOptions(),
        progress: Progress = silent,
    ) -> tuple["CellModel", CellScores]:
        """Learn a model from the given rows (default: all), and score every row of the table.

        `numbers` has NaN for a gap, and `categories` has codes from 0, with −1 for a gap.
        No row is scored by a fit that it had a part in.
        """
        categories = or_none(categories, len(numbers))
        given = np.arange(len(numbers)) if rows is None else np.asarray(rows)
        rows = _sample(numbers, given)
        # All rows tell, since those on the far side of north may have been left out as odd.
        circles = circles_in(numbers[at_most(np.arange(len(numbers)), _SAMPLE_ROWS)])
        sample = unrolled(numbers[rows].clip(-HUGE, HUGE), circles)
        levels = Levels.of(categories[rows])
        slots = levels.slots(categories[rows])
        columns = Columns.of(sample, levels.design(slots), [circle.column for circle in circles])
        impossible = columns.impossible(sample)
        possible = np.where(impossible, np.nan, sample)
        trusted = kept_by_fir(columns.apply(possible), options)
        progress(0.1)
        columns = columns.keeping_rules(possible, trusted)
        fit = learn_law(columns.apply(possible), levels, slots, trusted)
        model = cls(columns, levels, fit.law, fit.scales, circles)
        if len(rows) < len(numbers):
            scores = model.score(numbers, categories, part(progress, 0.2, 1))
        else:
            scores = CellScores(np.empty(len(rows)), np.empty(len(rows), dtype=np.intp))
        leverage = fit.leverage.only(np.count_nonzero(impossible, axis=1) == 0)
        scores.log_p[rows], scores.column[rows] = model._score(sample, slots, leverage)
        model = model._with_implied(numbers, categories, given, scores)
        progress(1.0)
        return model, scores

    def _with_implied(
        self, numbers: Floats, categories: Indices, rows: Indices, scores: CellScores
    ) -> "CellModel":
        """Learn which odd values of these rows are implied, and mend `scores` to match."""
        model, rows = self, at_most(rows, _IMPLYING_ROWS)
        for _ in range(_MOST_IMPLIED_A_ROW):  # one implied cell of a row hides the next
            if not (is_suspect := scores.suspect()[rows]).any():
                break
            own = without_implied(numbers[rows], categories[rows], model.implied)
            odd = np.zeros(own.shape, dtype=bool)
            odd[is_suspect] = self.columns.impossible(own[is_suspect])
            odd[is_suspect, scores.column[rows[is_suspect]]] = True
            if not (found := tuple(find_implied(own, categories[rows], odd))):
                break
            model = replace(model, implied=model.implied + found)
            changed = np.any([each.holds(numbers, categories) for each in found], axis=0)
            again = model.score(numbers[changed], categories[changed])
            scores.log_p[changed], scores.column[changed] = again.log_p, again.column
        return model

    def to_check(self, numbers: Floats, categories: Indices) -> Floats:
        """Give rows as the other methods take them: with circles unrolled, and no implied value."""
        numbers = without_implied(numbers, categories, self.implied)
        return unrolled(numbers.clip(-HUGE, HUGE), self.circles)

    def as_written(self, column: int, centers: Floats, widths: Floats) -> Prediction:
        """Make a prediction for the values of the table, whose circles are not unrolled."""
        shape = self.columns.shapes[column]
        if any(circle.column == column for circle in self.circles):
            centers = shape.apply(shape.undo(centers) % TURN)
        return Prediction(self.columns.summaries[column], shape, centers, widths)

    @one_blas_thread()
    def score(
        self, numbers: Floats, categories: Indices | None = None, progress: Progress = silent
    ) -> CellScores:
        """Score rows that the model was not learned from."""
        categories = or_none(categories, len(numbers))
        scores = CellScores(np.empty(len(numbers)), np.empty(len(numbers), dtype=np.intp))
        size = max(_BLOCK_ROWS, _BLOCK_CELLS // numbers.shape[1])

        def of_block(span: slice) -> None:
            block = self.to_check(numbers[span], categories[span])
            slots = self.levels.slots(categories[span])
            scores.log_p[span], scores.column[span] = self._score(block, slots)

        list(threaded_map(of_block, spans(len(numbers), size, progress), len(numbers) > 4 * size))
        return scores

    @one_blas_thread()
    def score_suspects(self, numbers: Floats, categories: Indices) -> CellScores:
        """Score only the rows that may be suspect, and give the others 0, in half the time."""
        bounds = np.empty(len(numbers))
        for span in spans(len(numbers), _BLOCK_CELLS // numbers.shape[1]):
            block = self.to_check(numbers[span], categories[span])
            bounds[span] = self.most_deviation(block, self.levels.slots(categories[span]))
        rows = np.flatnonzero(bounds > _NEARLY * LIMIT)
        found = self.score(numbers[rows], categories[rows])
        scores = CellScores(np.zeros(len(numbers)), np.zeros(len(numbers), dtype=np.intp))
        scores.log_p[rows], scores.column[rows] = found.log_p, found.column
        return scores

    def most_deviation(self, numbers: Floats, slots: Indices) -> Floats:
        """Bound each row's deviation, by giving every miss its full weight.

        The bound is infinite for a row with a gap, an impossible value, or a second wrong cell.
        """
        numbers, p, precision = np.asfortranarray(numbers), numbers.shape[1], self.law.precision
        offsets = (self.columns.apply(numbers) - self.law.means(slots)).T
        roots = np.sqrt(np.diag(precision))
        errors = (precision / roots).T @ offsets  # in standard deviations
        distances = np.einsum("j,ji,ji->i", roots, errors, offsets)
        rest = np.maximum(distances - np.abs(errors, out=errors).max(axis=0) ** 2, 0)
        errors /= self.scales[:, None] * allowance(p)
        is_possible = ~self.columns.impossible(numbers).any(axis=1)
        is_settled = rest < _NEARLY * _UNSETTLED * (DEGREES + p - 1)
        return np.where(is_possible & is_settled, errors.max(axis=0) / room(rest, p - 1), np.inf)

    def worst(self, numbers: Floats, slots: Indices, leverage: Leverage | None = None) -> Worst:
        """Find each row's cell without which the rest of it is most usual."""
        numbers = np.asfortranarray(numbers)  # most of the work goes column by column
        impossible = self.columns.impossible(numbers)
        ruled_out = np.flatnonzero(impossible.any(axis=1))
        first, shaped = impossible[ruled_out].argmax(axis=1), self.columns.apply(numbers)
        # A row's first impossible value is blamed, and its others predict nothing.
        impossible[ruled_out, first] = False
        if len(ruled_out):
            shaped[impossible] = np.nan
        residuals = self.law.residuals(shaped, slots, leverage)
        column = residuals.blamed()
        column[ruled_out] = first
        cells = np.arange(len(column)), column
        deviation = self._deviations(numbers, residuals.errors, residuals, cells)
        # Under a logarithm a 0 lies further out than any slip, though it is no more wrong.
        far = deviation[ruled_out]
        tamed = np.minimum(far, IMPOSSIBLE + np.log1p(far))
        deviation[ruled_out] = np.hypot(np.where(numbers[ruled_out, first], far, tamed), IMPOSSIBLE)
        unsettled = residuals.rest[cells] > _UNSETTLED * (DEGREES + residuals.others)
        return Worst(np.where(residuals.gaps[cells], -1, column), deviation, unsettled)

    def wrong_together(self, numbers: Floats, slots: Indices) -> Mask:
        """Mark the cells that account for their row only as a set of two or more."""
        law, shaped = self.law, self.columns.apply(numbers)
        offsets = shaped - law.means(slots)
        bars = LIMIT * allowance(numbers.shape[1]) * self.scales
        # Cells that agree with one another, and are usual in their columns, are hardly all slips.
        is_odd, together = np.abs(offsets) > _USUAL, np.zeros(numbers.shape, dtype=bool)
        # Two cells must take two squared bars off a row's distance, so it must have that much.
        distances = np.nansum(offsets * law.times_precision(offsets), axis=1)
        at = np.flatnonzero(is_odd.any(axis=1) & (distances > 2 * bars.min() ** 2))
        wrong = cells_to_blame(offsets[at], law.times_precision, np.diag(law.precision), bars)
        are_several = np.count_nonzero(wrong, axis=1) > 1
        at, wrong = at[are_several], wrong[are_several]
        residuals = law.residuals(np.where(wrong, np.nan, shaped[at]), slots[at])
        errors, (rows, columns) = offsets[at] - residuals.offsets, wrong.nonzero()
        sizes = self._deviations(numbers[at], errors, residuals, (rows, columns))
        wrong[rows, columns] = sizes > LIMIT
        is_kept = (wrong & is_odd[at]).any(axis=1) & (np.count_nonzero(wrong, axis=1) > 1)
        together[at] = wrong & is_kept[:, None]
        return together

    def predictions(
        self, numbers: Floats, slots: Indices, column: Indices
    ) -> Iterator[tuple[int, Indices, Prediction]]:
        """Predict one cell a row. Each column among them comes with its rows."""
        columns = self.columns
        residuals = self.law.residuals(columns.apply(blanked(numbers, column)), slots)
        cells = np.arange(len(column)), column
        centers, widths = residuals.expected(cells), residuals.widths(cells) * self.scales[column]
        for j in np.unique(column).tolist():
            rows = np.flatnonzero(column == j)
            summary, shape = columns.summaries[j], columns.shapes[j]
            yield j, rows, Prediction(summary, shape, centers[rows], widths[rows])

    def _deviations(
        self, numbers: Floats, errors: Floats, residuals: Residuals, cells: tuple[Indices, Indices]
    ) -> Floats:
        """Put these cells' errors on the scale of `LIMIT`."""
        columns, column = self.columns, cells[1]
        errors = np.abs(errors[cells]) / (residuals.widths(cells) * self.scales[column])
        errors /= allowance(numbers.shape[1])
        misses = np.abs(numbers[cells] - columns.undo(residuals.expected(cells), column))
        misses[np.isnan(misses)] = 0
        # A miss that is small beside its column's spread counts for less, and a trifle never.
        weights = np.maximum(misses / np.hypot(misses, columns.spreads[column]), _LEAST_WEIGHT)
        with np.errstate(over="ignore"):
            return np.minimum(errors * weights, LIMIT * misses / columns.trifles[column])

    def _score(
        self, numbers: Floats, slots: Indices, leverage: Leverage | None = None
    ) -> tuple[Floats, Indices]:
        column, deviation, unsettled = self.worst(numbers, slots, leverage)
        if len(rows := np.flatnonzero(unsettled)):  # two wrong cells make room for each other
            second = self.worst(blanked(numbers[rows], column[rows]), slots[rows])
            wins = _SECOND * second.deviation > deviation[rows]
            deviation[rows[wins]] = _SECOND * second.deviation[wins]
            column[rows[wins]] = second.column[wins]
        return log_p(deviation), column


def blanked(numbers: Floats, column: Indices) -> Floats:
    """Copy the rows, with a gap in each row's given column."""
    return np.where(np.arange(numbers.shape[1]) == column[:, None], np.nan, numbers)


def or_none(categories: Indices | None, n: int) -> Indices:
    return np.empty((n, 0), dtype=np.intp) if categories is None else categories


def _sample(numbers: Floats, rows: Indices) -> Indices:
    """Take a bounded number of rows: those with half their cells, and a much-copied one once."""
    p = numbers.shape[1]
    rows = at_most(np.asarray(rows), max(_SAMPLE_ROWS, _SAMPLE_ROWS_A_COLUMN * p))
    filled = 2 * np.count_nonzero(np.isnan(numbers[rows]), axis=1) <= p
    rows = rows[filled] if filled.any() else rows
    return rows[without_copies(numbers[rows], np.arange(len(rows)), silent)]
