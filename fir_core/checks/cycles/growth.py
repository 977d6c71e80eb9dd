"""Growth that goes on year after year, which is normal. A drift that sets in is not."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cycles.dials import YEAR, Calendar, Dial, nearest_knots
from fir_core.checks.cycles.medians import means_by, middle
from fir_core.numerics.rows import at_most

_FEWEST_YEARS, _MOST_YEARS, _MONTHS = 2.7, 30, 12  # twelve quarters span 2.75 years
_STEADY = 1 / 3  # of the whole record's rate, which each half must show
_MOST_LEFT = 0.75  # of the difference between the years
_LEAST_FACTOR = 0.05


@dataclass(frozen=True, eq=False)
class Growth:
    """Plain data, in the units of the prepared values."""

    origin: float  #: the time at which it changes nothing, in seconds
    rates: Floats  #: a year, for each column: an amount, or a share if it has a zero
    zeros: Floats  #: from which a column grows in proportion, cycles and all; NaN for none
    compounds: bool = False  #: the share is of the last year's level, not of that at the origin

    def removed(self, values: Floats, calendar: Calendar) -> Floats:
        factors, shifts = self._at(calendar)
        return (values - shifts) / factors

    def restored(self, values: Floats, calendar: Calendar) -> Floats:
        factors, shifts = self._at(calendar)
        return values * factors + shifts

    def _at(self, calendar: Calendar) -> tuple[Floats, Floats]:
        gains = np.outer((calendar.seconds - self.origin) / YEAR, self.rates)
        factors = np.exp(gains.clip(-30, 30)) if self.compounds else (1 + gains).clip(_LEAST_FACTOR)
        adds = np.isnan(self.zeros)
        return np.where(adds, 1, factors), np.where(adds, gains, self.zeros * (1 - factors))


def learn_growth(values: Floats, calendar: Calendar, zeros: Floats) -> Growth | None:
    """Compare each month with itself in other years. `zeros` is what 0 became in each column."""
    if np.ptp(calendar.seconds) < _FEWEST_YEARS * YEAR:
        return None
    years = np.unique(calendar.periods("season"), return_inverse=True)[1]
    cells = years * _MONTHS + nearest_knots((Dial.through(calendar, "season", _MONTHS),), calendar)
    n, p = int(years.max()) + 1, values.shape[1]
    cube = means_by(cells, np.column_stack([calendar.seconds, values]), n * _MONTHS)
    cube = cube.reshape(n, _MONTHS, -1)[at_most(np.arange(n), _MOST_YEARS)]
    if (n := len(cube)) < 3:
        return None
    origin = float(np.nanmedian(cube[:, :, 0]))
    times, cube = (cube[:, :, :1] - origin) / YEAR, cube[:, :, 1:]
    months = Calendar(np.nan_to_num(times).ravel() * YEAR + origin)

    def left(growth: Growth) -> Floats:
        """Measure how far the years differ once the growth is out, in the values' own units."""
        level = growth.removed(cube.reshape(-1, p), months).reshape(cube.shape)
        usual = growth.restored(np.tile(middle(level), (n, 1)), months)
        return middle(np.abs(cube.reshape(-1, p) - usual)) + 1e-9

    zeros = np.where(np.fmin.reduce(values) >= zeros - 1e-9, zeros, np.nan)
    sizes = np.where(cube > zeros, cube - zeros, np.nan)
    logs, none = np.log(sizes), np.full(p, np.nan)
    zeros = np.where(np.isnan(logs).all(axis=(0, 1)), np.nan, zeros)
    slopes, shares = _slopes(times, cube), _slopes(times, logs)
    plain_shares = _slopes(times, sizes / _levels(times, sizes))
    forms = [Growth(origin, slopes, none)] + [
        Growth(origin, np.where(np.isnan(zeros), slopes, rates), zeros, compounds)
        for rates, compounds in ((plain_shares, False), (shares, True))
    ]
    lefts = np.array([left(each) for each in forms]) / left(Growth(origin, np.zeros(p), none))
    grows = (_is_steady(times, cube) | _is_steady(times, logs)) & (lefts.min(axis=0) < _MOST_LEFT)
    if not grows.any():
        return None
    # One form serves all columns, which keeps their relations.
    best = forms[np.log(lefts[:, grows]).sum(axis=1).argmin()]
    return Growth(origin, np.where(grows, best.rates, 0), best.zeros, best.compounds)


def _slopes(times: Floats, cube: Floats, by_month: bool = False) -> Floats:
    """Give the median slope between any two years of a month, which a bad year hardly moves."""
    earlier, later = np.triu_indices(len(cube), 1)
    slopes = (cube[later] - cube[earlier]) / (times[later] - times[earlier])
    return np.nan_to_num(middle(slopes if by_month else slopes.reshape(-1, cube.shape[2])))


def _is_steady(times: Floats, cube: Floats) -> Mask:
    """Tell which columns grow in both halves of the record, as a step or a late drift does not."""
    whole, n = _slopes(times, cube), len(cube)
    first, last = (_slopes(times[own], cube[own]) for own in (slice(-(-n // 2)), slice(n // 2, n)))
    return np.minimum(first * whole, last * whole) > _STEADY * whole**2


def _levels(times: Floats, sizes: Floats) -> Floats:
    """Give each month's size at the origin, if it grows along a straight line."""
    levels = middle(sizes - times * _slopes(times, sizes, by_month=True))
    return np.where(levels > 0, levels, np.nan)
