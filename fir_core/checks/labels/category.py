"""A category whose levels the numbers tell apart, and the labels in it that are in doubt."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.labels.level_fits import LevelFit
from fir_core.numerics import chi2, special
from fir_core.numerics.scales import HUGE

NEAR_MISS = float(np.log(0.2))
FAR = 1e3  # in a column's spreads; beyond this a cell is only "far"

_WITHIN = 0.999
_MOST_FROM_LABELS = 2.0  # log odds
_TAIL_WEIGHT = 1.5
#: Where levels overlap, a row must be this far from its own, and this ordinary in the other.
_FAR_FROM_OWN, _ORDINARY = 1e-4, 5e-3
_AS_LIKELY = float(np.log(20))


@dataclass(frozen=True, eq=False)
class Category:
    index: int
    codes: Indices  #: (levels), rising
    columns: Indices  #: (q): the columns that the fits use
    offset: Floats  #: (q)
    scale: Floats  #: (q)
    fits: tuple[LevelFit, ...]
    distinct: Mask  #: (levels): whether nearly all of a level's rows are likeliest under its fit
    tails: Floats  #: (levels): far rows' squared distance over that in a normal law, from 1
    company: dict[int, Floats]  #: by other category, (levels × its codes): the log share of each
    apart: Mask | None = None  #: (levels × levels): pairs told apart, though not from all others

    def rivals(self, level: int) -> Indices:
        """The levels that a row with this label may be said to look like."""
        rivals = self.distinct & self.distinct[level]
        if self.apart is not None:
            rivals |= self.apart[level]
        rivals[level] = False
        return np.flatnonzero(rivals)

    def suits_a_level(self, numbers: Floats) -> Mask:
        """Whether each row is ordinary in any level."""
        values = scaled(numbers[:, self.columns], self.offset, self.scale)
        nearest = np.full(len(values), np.inf)
        for fit in self.fits:
            nearest = np.minimum(nearest, fit.squared_distances(values))
        return nearest < chi2.quantile(len(self.columns), _WITHIN)

    def doubts(
        self, numbers: Floats, categories: Indices, rows: Indices, level: int
    ) -> tuple[Indices, Indices, Indices, Floats]:
        """Those of a level's rows that look like another.

        Gives the rows, that level's place, the place of one that suits as well or −1, and log p.
        """
        values = scaled(numbers[rows][:, self.columns], self.offset, self.scale)
        own, others = self.fits[level], self.rivals(level)
        q, clear = len(self.columns), self.distinct[others] & self.distinct[level]
        known, squared = np.count_nonzero(~np.isnan(values), axis=1), own.squared_distances(values)
        # Few rows are both outside their own level and near another, and only those are weighed.
        least = known if clear.any() else chi2.quantile(q // 2 + 1, _WITHIN)
        at = np.flatnonzero((2 * known >= q) & (squared > self.tails[level] * least))
        if not len(at):
            return at, at, at, np.empty(0)
        outside = values[at]
        distances = np.array([self.fits[j].squared_distances(outside) for j in others])
        near = distances.min(axis=0) < chi2.quantile(q, _WITHIN)
        at, distances = at[near], distances[:, near]
        if not len(at):
            return at, at, at, np.empty(0)
        rows, values, known, squared = rows[at], values[at], known[at], squared[at]

        densities = np.array([self.fits[j].log_density(values) for j in others])
        best, every = densities.argmax(axis=0), np.arange(len(rows))
        as_labelled = np.logaddexp(own.log_density(values), own.log_density_with_slip(values))
        # Among many levels that overlap, some one suits nearly any row, so all have a say.
        on_average = np.logaddexp.reduce(densities) - np.log(len(others))
        as_other = np.where(clear[best], densities[best, every], on_average)
        odds = (as_labelled - as_other) / self.tails[level]
        odds += self._company_odds(categories[rows], level, others[best])
        # However well it suits another level, a row that suits its own is in no doubt.
        tail = np.log(np.maximum(special.chdtrc(known, squared / self.tails[level]), 1e-300))
        log_p = np.maximum(odds, _TAIL_WEIGHT * tail)
        suits = special.chdtrc(known, distances[best, every])
        plain = (suits > _ORDINARY) & (tail < np.log(_FAR_FROM_OWN))
        doubtful = np.where(clear[best], suits > 1 - _WITHIN, plain) & (log_p < NEAR_MISS)
        second = self._as_likely(values, level, others[best], densities[best, every])
        return rows[doubtful], others[best[doubtful]], second[doubtful], log_p[doubtful]

    def _as_likely(self, values: Floats, level: int, best: Indices, density: Floats) -> Indices:
        """For rows whose best level overlaps others, the next that suits about as well, or −1."""
        second = np.full(len(values), -1)
        if len(at := np.flatnonzero(~self.distinct[best])):
            densities = np.array([fit.log_density(values[at]) for fit in self.fits])
            densities[level] = densities[best[at], np.arange(len(at))] = -np.inf
            close = densities.max(axis=0) > density[at] - _AS_LIKELY
            second[at[close]] = densities.argmax(axis=0)[close]
        return second

    def _company_odds(self, categories: Indices, level: int, others: Indices) -> Floats:
        """What the rows' other labels say. As those overlap, only each side's best is heard."""
        said = [np.zeros(len(others))]
        for index, shares in self.company.items():
            codes = categories[:, index].clip(-1, shares.shape[1] - 1)
            said.append(shares[level, codes] - shares[others, codes])
        return np.max(said, axis=0) + np.maximum(np.min(said, axis=0), -_MOST_FROM_LABELS)

    def telling_columns(self, level: int, other: int) -> tuple[int, int]:
        """The two columns in whose plane two levels lie furthest apart."""
        a, b = self.fits[level], self.fits[other]
        covariance = (a.covariance + b.covariance) / 2
        spreads = np.sqrt(covariance.diagonal())
        gaps, r = (a.center - b.center) / spreads, covariance / np.outer(spreads, spreads)
        np.fill_diagonal(r, 0)
        # A thin slanting band parts levels by numbers but not to the eye, hence the margin.
        apart = (gaps**2 + gaps[:, None] ** 2 - 2 * r * np.outer(gaps, gaps)) / (1.05 - r**2)
        np.fill_diagonal(apart, -1)
        pair = sorted(divmod(int(apart.argmax()), len(gaps)), key=lambda j: -abs(gaps[j]))
        return int(self.columns[pair[0]]), int(self.columns[pair[1]])


def scaled(numbers: Floats, offset: Floats, scale: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return ((numbers.clip(-HUGE, HUGE) - offset) / scale).clip(-FAR, FAR)
