"""What normal running looks like, and how far from it a row of a record may be."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.episodes.alarms import RUN_LENGTH, Order, find_alarms, under_alarm
from fir_core.checks.episodes.stuck import StuckRule
from fir_core.methods.model import RobustEstimate
from fir_core.methods.reduction import wide_components
from fir_core.numerics.normal import Normal
from fir_core.numerics.pca import classical_pca, leading_pca
from fir_core.numerics.rows import at_most, blocks, median
from fir_core.numerics.scales import fallback_scale, mad
from fir_core.numerics.threads import one_blas_thread
from fir_core.progress import silent

BAND_SDS = 3.0
_STRETCHES = 5
_LIMIT_MADS = 3.1
_ROWS_A_COLUMN = 2  # from which every axis is estimated; the held-out limit allows for their error
_SAMPLE_ROWS = 50_000
_AS_ODD = 0.7


@dataclass(frozen=True, eq=False)
class Monitor:
    """Plain data, in the units of the prepared values. It holds none of the rows that made it."""

    normal: Normal
    limit: float  #: on the distance from `normal`
    column_limit: float  #: on any one column's; many columns and few rows would drown its step
    stuck: StuckRule

    @classmethod
    @one_blas_thread()
    def learn(
        cls, values: Floats, stuck: StuckRule, order: Order, kept: Indices, bulk: RobustEstimate
    ) -> tuple["Monitor", Indices]:
        """From the reference's rows in `order`; and those of them that are in no episode.

        `kept` are the rows behind the robust fit `bulk`. Neighbours in time are alike, so whole
        stretches are held out.
        """
        every_axis = len(kept) * (1 - 1 / _STRETCHES) >= _ROWS_A_COLUMN * bulk.rank
        axes = len(bulk.center) if every_axis else wide_components(bulk.n)

        def fit(rows: Indices) -> Normal:
            if len(rows := at_most(rows, _SAMPLE_ROWS)) <= 2:
                return bulk.normal
            leading = leading_pca(values, rows, 0, silent) if bulk.rest and not every_axis else None
            if not (pca := leading or classical_pca(values, rows)).rank:
                return bulk.normal
            return Normal.of(pca.mean, pca.axes * pca.spreads, axes, pca.rest)

        def held_out(trusted: Mask) -> Floats:
            found = np.empty((2, len(order.rows)))
            for stretch in np.array_split(np.arange(len(order.rows)), _STRETCHES):
                others = trusted.copy()
                others[order.rows[stretch]] = False
                normal = fit(np.flatnonzero(others))
                found[:, stretch] = _measure(normal, values[order.rows[stretch]])
            return found

        trusted = np.zeros(len(values), dtype=bool)
        trusted[kept] = True
        first = held_out(trusted)
        over = np.logical_or(*(_limits(first) < first.T).T)
        calm = ~under_alarm(find_alarms(over, order.after_gap, RUN_LENGTH), len(over))
        # A rule for single rows drops whole stretches of normal running, so those are taken back.
        trusted[order.rows] = calm & ~over
        limits = _limits(held_out(trusted)[:, calm] if calm.any() else first)
        monitor = cls(fit(np.flatnonzero(trusted)), *limits, stuck)
        return monitor, np.sort(order.rows[calm])

    def excess(self, values: Floats) -> Floats:
        """Each row's distance over its limit."""
        whole, column = _measure(self.normal, values)
        return np.maximum(whole / self.limit, column / self.column_limit)

    def oddest_cells(self, values: Floats) -> Mask:
        """In each row, those that are about as far from what the others predict as any is."""
        normal = self.normal
        misses = np.abs(values - normal.expected_values(values)) / normal.conditional_spreads()
        return misses >= _AS_ODD * misses.max(axis=1, keepdims=True)

    def band(self) -> Floats:
        """Each column's lowest, usual and highest normal value (3 × p)."""
        return self.normal.center + BAND_SDS * np.outer([-1, 0, 1], self.normal.units)


def _measure(normal: Normal, values: Floats) -> Floats:
    """Each row's distance along every axis, and that of its furthest column alone (2 × n)."""
    found = np.empty((2, len(values)))
    for span, block in blocks(values):
        standardised = (block - normal.center) / normal.units
        squares = np.vecdot(standardised, normal.times_precision(standardised))
        found[:, span] = np.sqrt(np.maximum(squares, 0)), np.abs(standardised).max(axis=1)
    return found


def _limits(held_out: Floats) -> tuple[float, float]:
    """A distance to the power 2/3 is close to normal (Wilson and Hilferty)."""
    whole, column = (
        float((median(powers) + _LIMIT_MADS * (mad(powers) or fallback_scale(powers))) ** 1.5)
        for powers in np.cbrt(held_out) ** 2
    )
    return whole, max(column, 2 * BAND_SDS)
