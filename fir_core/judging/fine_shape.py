"""A check of spectra for a shape that no other has, such as a foreign band.

Two components hold nearly all of the variance of spectra, and what they leave of a clean one is
larger than such a band. A dozen leave far less. But limits at the usual level then flag many clean
spectra, so this rule has a wide margin, and the k components do the rest of the judging.
"""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.judging.distances import measure
from fir_core.judging.held_out import hold_out
from fir_core.methods.model import MethodFit, RobustEstimate
from fir_core.numerics.rows import at_most, median
from fir_core.preparing.preparation import PreparedRows
from fir_core.preparing.prepared import Prepared

_FEWEST_ROWS, _MOST_ROWS, _MOST_PLACES = 10, 500, 200
_MAIN_AXES, _FIRST_AXES, _AXES, _COLUMNS_AN_AXIS = 2, 4, 12, 5
_USUAL_SCORE = 2.0  # standard deviations
_TAKEN = 5.0  # times the upper quartile of the misfits
_MARGIN = 3.6  # times their ninth decile
_FEW_ROWS = 30  # with so many the margin is doubled, since their decile is unsure
_LEAST_MARGIN, _TAIL_POWER = 2.5, 5  # where little but noise is left, both factors fall to this
_LEAST = 0.01  # of the typical distance from two components; less is not worth a look


@dataclass(frozen=True, eq=False)
class FineShape:
    """The regular spectra's first dozen components, and how badly a spectrum may fit them."""

    bulk: RobustEstimate
    spreads: Floats  #: (p): of what the components leave of a regular spectrum
    limit: float

    def excess(self, rows: PreparedRows) -> Floats:
        """Each new row's misfit over the limit; 0 with a gap, whose filling has its own shape."""
        off = measure(self.bulk, len(self.bulk.variances), rows.values).orthogonal
        excess = off / _sizes(self.bulk, rows.values) / self.limit
        excess[rows.filled] = 0
        return excess

    def likeliest_band(self, spectrum: Floats) -> Floats:
        """The Gaussian band that best explains what the components leave of it.

        They take up most of a broad band, so what they leave may peak far from it.
        """
        axes, centred = self.bulk.axes, spectrum - self.bulk.center
        along, widths = np.arange(len(centred)), len(centred) * np.geomspace(0.003, 0.1, 8)
        offsets = along - at_most(along, _MOST_PLACES)[:, None]
        best = []
        for width in widths:
            bands = np.exp(-0.5 * (offsets / width) ** 2)
            left = bands - bands @ axes @ axes.T
            products, squares = left @ centred, np.maximum(np.vecdot(left, left), 1e-12)
            gains = products**2 / squares
            j = gains.argmax()
            best.append((gains[j], bands[j] * products[j] / squares[j]))
        return max(best, key=lambda each: each[0])[1]


def learn_fine_shape(
    model: MethodFit, prepared: Prepared, near: Indices
) -> tuple[FineShape | None, Floats]:
    """Also each row's held-out excess. `near` are the fitted rows that are not plainly outliers."""
    sample = at_most(np.setdiff1d(near, prepared.filled), _MOST_ROWS)
    every, rows = np.arange(len(sample)), np.flatnonzero(np.isin(sample, model.kept))
    own = replace(prepared, values=prepared.values[sample], fit_rows=every)
    # Reweighting may keep a few spectra with one band, which hide one another at greater depths.
    # It also drops the clean ones at the ends of the range, and those are taken back at the end.
    rows = _without_pull(own, rows)
    for depth, takes_back in ((_FIRST_AXES, False), (8, False), (_AXES, True), (_AXES, False)):
        if len(rows) < _FEWEST_ROWS or not (fit := own.full_pca(rows)).rank:
            return None, np.zeros(len(prepared.values))
        whole = RobustEstimate(
            fit.mean, fit.axes, fit.spreads**2, model.bulk.tolerance, len(sample), own.rank, None
        )
        k = max(min(depth, len(rows) // 2, len(fit.mean) // _COLUMNS_AN_AXIS, fit.rank), 1)
        bulk = replace(whole, axes=whole.axes[:, :k].copy(), variances=whole.variances[:k])
        off = hold_out(whole, k, own, rows).distances.orthogonal
        misfits = off / _sizes(bulk, own.values)
        most = _margin(off[rows], _TAKEN) * np.quantile(misfits, 0.75)
        taken = np.flatnonzero(misfits <= most)
        rows = taken if takes_back else np.intersect1d(rows, taken)
    margin = _margin(off[rows], _MARGIN * (1 + (_FEW_ROWS / len(rows)) ** 2))
    least = _LEAST * median(measure(whole, min(2, k), own.values).orthogonal)
    limit = float(np.max([margin * np.quantile(misfits[rows], 0.9), least, bulk.tolerance]))
    shape = FineShape(bulk, np.sqrt(whole.column_variances(k)), limit)
    excess = shape.excess(prepared)
    excess[sample] = misfits / limit
    return shape, excess


def _without_pull(own: Prepared, rows: Indices) -> Indices:
    """Leave out the rows far along the first minor components, which may follow their band."""
    if len(rows) <= _FEWEST_ROWS:
        return rows
    fit, minor = own.full_pca(rows), slice(_MAIN_AXES, _FIRST_AXES)
    scores = (own.values[rows] - fit.mean) @ fit.axes[:, minor]
    usual = rows[(np.abs(scores) <= _USUAL_SCORE * fit.spreads[minor]).all(axis=1)]
    return usual if len(usual) >= _FEWEST_ROWS else rows


def _sizes(bulk: RobustEstimate, values: Floats) -> Floats:
    """How many times the usual misfit to allow each row, for lying far along the main components.

    A minor one may follow noise or the band itself, and the band would then be its own excuse.
    """
    scores = (values - bulk.center) @ bulk.axes[:, :_MAIN_AXES]
    return np.sqrt(1 + np.mean(scores**2 / bulk.variances[:_MAIN_AXES], axis=1))


def _margin(distances: Floats, widest: float) -> float:
    """Only distances with a long tail need the widest."""
    middle, high = np.quantile(distances, [0.5, 0.9])
    if not middle:
        return widest
    return float(np.clip((high / middle) ** _TAIL_POWER, _LEAST_MARGIN, widest))
