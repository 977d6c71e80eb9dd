"""Checking the labels of every category of a table."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.labels.category import Category, scaled
from fir_core.checks.labels.learning import MIN_LEVEL_ROWS, learn_category
from fir_core.methods.options import FitOptions
from fir_core.numerics.rows import at_most, spans
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.scaling import column_units
from fir_core.progress import silent

_MOST_TRIED, _MOST_CATEGORIES = 40, 6
_SAMPLE_ROWS, _SAMPLE_CELLS, _BLOCK_ROWS = 10_000, 1_000_000, 5000


@dataclass(frozen=True, eq=False)
class WrongLabels:
    """One entry for each doubtful label, the surest first. A row may have several."""

    rows: Indices
    categories: Indices
    looks_like: Indices  #: a level's code
    or_like: Indices  #: that of another that suits about as well, or −1
    log_p: Floats  #: on the scale of `CellScores.log_p`; near misses are included
    columns: Indices  #: (m × 2): those that best tell the two levels apart; equal if p is 1


@dataclass(frozen=True, eq=False)
class LabelModel:
    """What each level's numbers look like, as plain data. It holds none of the rows."""

    categories: tuple[Category, ...]

    @classmethod
    @one_blas_thread()
    def learn(
        cls,
        numbers: Floats,
        categories: Indices,
        rows: Indices | None = None,
        options: FitOptions = FitOptions(),
        only: int | None = None,
    ) -> "LabelModel":
        """Learn from the given rows (default: all). Codes are from 0, with −1 for a gap.

        With `only`, that category alone is checked, even if some of its levels overlap, and the
        others just lend their evidence.
        """
        rows = np.arange(len(numbers)) if rows is None else rows
        rows = at_most(rows, int(np.clip(_SAMPLE_CELLS // numbers.shape[1], 500, _SAMPLE_ROWS)))
        if len(rows) < 2 * MIN_LEVEL_ROWS or not categories.shape[1]:
            return cls(())
        sample = numbers[rows]
        offset, scale = column_units(sample, np.arange(len(rows)), "robust", silent)
        values = scaled(sample, offset, scale)
        found = []
        codes = categories[rows, : max(_MOST_TRIED, (only or 0) + 1)]
        alpha, in_pairs = options.share, only is not None
        for index in range(codes.shape[1]) if only is None else [only]:
            if category := learn_category(index, codes, values, offset, scale, alpha, in_pairs):
                found.append(category)
            if len(found) == _MOST_CATEGORIES:
                break
        return cls(tuple(found))

    def without_levels_of(self, hidden: Collection[int]) -> "LabelModel":
        """Forget each level of these categories, for rows in which none of them is known."""
        kept = (each for each in self.categories if each.index not in hidden)
        return LabelModel(
            tuple(
                replace(
                    each, company={j: own for j, own in each.company.items() if j not in hidden}
                )
                for each in kept
            )
        )

    @one_blas_thread()
    def check(self, numbers: Floats, categories: Indices) -> WrongLabels:
        """The doubtful labels of any rows, whose codes mean what they did in learning."""
        entries, log_ps = [np.empty((0, 6), dtype=np.intp)], [np.empty(0)]
        for category in self.categories:
            codes = np.ascontiguousarray(categories[:, category.index])
            for level in range(len(category.codes)):
                if not len(category.rivals(level)):
                    continue
                labelled = np.flatnonzero(codes == category.codes[level])
                for span in spans(len(labelled), _BLOCK_ROWS):
                    rows, others, second, log_p = category.doubts(
                        numbers, categories, labelled[span], level
                    )
                    entry = np.empty((len(rows), 6), dtype=np.intp)
                    entry[:, 0], entry[:, 1] = rows, category.index
                    entry[:, 2] = category.codes[others]
                    entry[:, 3] = np.where(second < 0, -1, category.codes[second])
                    for other in np.unique(others):
                        entry[others == other, 4:] = category.telling_columns(level, other)
                    entries.append(entry)
                    log_ps.append(log_p)
        entry, log_p = np.vstack(entries), np.concatenate(log_ps)
        order = np.lexsort((entry[:, 0], log_p))
        rows, which, best, second = entry[order, :4].T
        return WrongLabels(rows, which, best, second, log_p[order], entry[order, 4:])
