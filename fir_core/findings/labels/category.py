"""A category whose levels the numbers tell apart, and the labels in it that are in doubt."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.labels.level_fits import LevelFit
from fir_core.numerics import chi2, special
from fir_core.numerics.scales import HUGE

NEAR_MISS = float(np.log(0.2))
FAR = 1e3  # in a column's spreads; beyond this a cell is only "far"

_WITHIN = 0.999
_MOST_FROM_LABELS = 2.0  # log odds
_TAIL_WEIGHT = 1.5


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

    def doubts(
        self, numbers: Floats, categories: Indices, rows: Indices, level: int
    ) -> tuple[Indices, Indices, Floats]:
        """Those of a level's rows that look like another: rows, that level's place, and log p."""
        values = scaled(numbers.take(rows, axis=0)[:, self.columns], self.offset, self.scale)
        own, others = self.fits[level], np.flatnonzero(self.distinct)
        others, q = others[others != level], len(self.columns)
        known, squared = np.count_nonzero(~np.isnan(values), axis=1), own.squared_distances(values)
        # Few rows are both outside their own level and near another, and only those are weighed.
        at = np.flatnonzero((2 * known >= q) & (squared > self.tails[level] * known))
        outside = values[at]
        distances = np.array([self.fits[j].squared_distances(outside) for j in others])
        near = distances.min(axis=0) < chi2.quantile(q, _WITHIN)
        at, distances = at[near], distances[:, near]
        if not len(at):
            return at, at, np.empty(0)
        rows, values, known, squared = rows[at], values[at], known[at], squared[at]

        densities = np.array([self.fits[j].log_density(values) for j in others])
        best, every = densities.argmax(axis=0), np.arange(len(rows))
        as_labelled = np.logaddexp(own.log_density(values), own.log_density_with_slip(values))
        odds = (as_labelled - densities[best, every]) / self.tails[level]
        odds += self._company_odds(categories[rows], level, others[best])
        # However well it suits another level, a row that suits its own is in no doubt.
        tail = np.log(np.maximum(special.chdtrc(known, squared / self.tails[level]), 1e-300))
        log_p = np.maximum(odds, _TAIL_WEIGHT * tail)
        within = special.chdtrc(known, distances[best, every]) > 1 - _WITHIN
        doubtful = within & (log_p < NEAR_MISS)
        return rows[doubtful], others[best[doubtful]], log_p[doubtful]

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
