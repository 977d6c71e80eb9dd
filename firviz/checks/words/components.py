"""Says what each component of a fit stands for: its columns, and the categories along it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.numerics import special
from fir_core.numerics.rows import at_most
from firviz.checks.words import vocabulary
from firviz.model.analysis import Analysis, Rows
from firviz.model.spectrum import as_spectrum
from firviz.wording import counted, listed

_MOST_COLUMNS, _MOST_BANDS, _MOST_CATEGORIES, _MOST_LEVELS = 4, 3, 2, 2
_MOST_OPENED = 30  # of the columns behind "6 more"
_STRONG = 0.4  # of a component's largest loading
_CLIP, _APART = 3.0, 0.6  # in standard deviations of the scores
_LEAST_EXPLAINED, _LEAST_CORRELATION, _FALSE_ALARM = 0.1, 0.5, 0.01
_SAMPLE_ROWS, _FEWEST_ROWS = 20_000, 3


class ColumnName(str):
    """A part of a sentence that names a column, so that a page can make a link of it."""


Phrase = list[str]  # parts, to be joined with nothing between them


class More(str):
    """A part of a sentence that only counts some columns. A page can show `rest` in its place."""

    rest: Phrase


@dataclass(frozen=True)
class Component:
    name: str
    share: float  # of the variance
    made_of: Phrase  # follows "PC1 (35%) "
    company: list[Phrase]  # sentences on what was not fitted, and yet goes with it

    def __str__(self) -> str:
        first = [f"{self.name} ({self.share:.0%}) ", *self.made_of]
        return " ".join(map("".join, [first, *self.company]))


def components(analysis: Analysis, method: str | None = None) -> list[Component]:
    """Describe the components of the one fit that judged these rows."""
    result, rows = analysis.fit(method).result, np.flatnonzero(analysis.rows.judged)
    rows = at_most(rows, _SAMPLE_ROWS)
    # Far rows are pulled in, so that they cannot speak for their whole category.
    scores = (result.scores[rows] / np.sqrt(result.variances)).clip(-_CLIP, _CLIP)
    is_regular = ~result.flagged[rows]
    return [
        Component(
            f"PC{j + 1}",
            float(result.explained[j]),
            _made_of(analysis, result.loadings[:, j]),
            list(_company(analysis, rows, scores[:, j], is_regular)),
        )
        for j in range(result.n_components)
    ]


def _joined(phrases: Iterable[Phrase], last: str = " and ") -> Phrase:
    first, *rest = phrases
    for place, phrase in enumerate(rest, 1):
        first = [*first, last if place == len(rest) else ", ", *phrase]
    return first


def _made_of(analysis: Analysis, loadings: Floats) -> Phrase:
    sizes = np.abs(loadings)
    order = np.argsort(-sizes, kind="stable")
    strong = order[sizes[order] >= _STRONG * sizes.max()]
    if is_curve := bool(as_spectrum(analysis)):
        bands = _bands(loadings, strong)
        strong = np.array(list(bands))
    sides = {"rises": strong[loadings[strong] > 0], "falls": strong[loadings[strong] < 0]}
    clauses = []
    for side, own in sides.items():
        if len(own) and is_curve:
            clauses.append([f"{side} with ", *_in_bands(analysis, {j: bands[j] for j in own})])
        elif len(own):
            clauses.append([f"{side} with ", *_in_columns(analysis, own)])
    return [*_joined(clauses, ", and "), "."]


def _bands(loadings: Floats, strong: Rows) -> dict[int, range]:
    """Give the bands of the largest loadings, by their peaks."""
    bands, taken = dict[int, range](), set[int]()
    for j in strong.tolist():
        if j not in taken and len(bands) < _MOST_BANDS:
            if not taken.intersection(band := vocabulary.band_around(loadings, j)):
                bands[j] = band
            taken.update(band)
    return bands


def _in_bands(analysis: Analysis, bands: dict[int, range]) -> Phrase:
    names = analysis.columns
    for peak, band in bands.items():
        if len(band) >= 0.9 * len(names):
            return ["the whole spectrum, most at ", ColumnName(names[peak])]
    spelled = [vocabulary.band_name(names, bands[peak]) for peak in sorted(bands)]
    return [f"the band{'s' * (len(bands) > 1)} {listed(spelled)}"]


def _in_columns(analysis: Analysis, columns: Rows) -> Phrase:
    named: list[Phrase] = [[ColumnName(analysis.columns[j])] for j in columns[:_MOST_OPENED]]
    if len(columns) <= _MOST_COLUMNS:
        return _joined(named)
    first, rest = named[: _MOST_COLUMNS - 1], named[_MOST_COLUMNS - 1 :]
    if not analysis.table.traits.shows_cells:
        noun = analysis.table.dialect.measured
        return [f"{counted(len(columns), noun)}, led by ", *_joined(first)]
    more, unnamed = More(f" and {len(columns) - len(first):,} more"), len(columns) - len(named)
    more.rest = _joined([[], *rest, *[[f"{unnamed:,} more"]] * bool(unnamed)])
    return [*_joined(first, ", "), more]


def _company(analysis: Analysis, rows: Rows, scores: Floats, is_regular: Mask) -> Iterator[Phrase]:
    if len(rows) <= _FEWEST_ROWS or not scores.std():
        return
    scores = (scores - scores.mean()) / scores.std()
    amounts = vocabulary.amounts(analysis)
    along = sorted(_levels_along(analysis, rows, scores, amounts), reverse=True)
    yield from (sentence for _, sentence in along[:_MOST_CATEGORIES])
    if not (along or analysis.table.traits.shows_cells):  # samples are few, and known by name
        low, high = analysis.labels(rows[[scores.argmin(), scores.argmax()]])
        if low and high:
            yield [f"Of the samples, {high} lies highest on it and {low} lowest."]
    # Outliers would hide what a component means for the other rows.
    rows, scores = rows[is_regular], scores[is_regular]
    found = {
        n: _correlation(analysis.table.numbers(n)[rows], scores, len(amounts)) for n in amounts
    }
    names = sorted((n for n in amounts if found[n]), key=lambda n: -abs(found[n]))[:2]
    if names:
        words = (["higher " if found[name] > 0 else "lower ", ColumnName(name)] for name in names)
        yield ["It also goes with ", *_joined(words), "."]
    clock = vocabulary.clock(analysis)
    if clock and (r := _correlation(clock.times[rows], scores, 1)):
        side = "later" if r > 0 else "earlier"
        yield ["By ", ColumnName(clock.columns[0]), f", the {side} rows lie higher on it."]


def _levels_along(
    analysis: Analysis, rows: Rows, scores: Floats, amounts: list[str]
) -> Iterator[tuple[float, Phrase]]:
    """Give each category that goes with the scores: the share that it explains, and a sentence."""
    categories, n = vocabulary.categories(analysis.table), len(rows)
    for name, levels in categories.items():
        codes, size = levels.codes[rows] + 1, len(levels.names) + 1
        counts = np.bincount(codes, minlength=size)
        if name in amounts or not 1 < (k := np.count_nonzero(counts)) < n:
            continue
        means = np.bincount(codes, scores, size) / counts.clip(1)
        left = max(1 - counts @ means**2 / n, 1e-12)
        chance = special.fdtrc(k - 1, n - k, (1 - left) / (k - 1) / (left / (n - k)))
        explained = 1 - left * (n - 1) / (n - k)
        if explained < _LEAST_EXPLAINED or chance > _FALSE_ALARM / len(categories):
            continue
        # A level of few rows must lie further out to be named.
        sure = (np.abs(means) - np.sqrt(left / counts.clip(1)))[1:] * (counts[1:] >= _FEWEST_ROWS)
        order, column = np.argsort(-sure, kind="stable"), analysis.table.column(name)
        ends = {}
        for end, sign in ("high", 1), ("low", -1):
            own = order[(sign * means[1:][order] >= _APART) & (sure[order] > 0)][:_MOST_LEVELS]
            if len(own):
                ends[end] = [vocabulary.level_name(column, levels.names[i]) for i in own]
        if ends:
            (end, first), *rest = ends.items()
            other = "".join(f", and {listed(own)} {end}" for end, own in rest)
            verb = "lie" if len(first) > 1 else "lies"
            yield (
                explained,
                ["By ", ColumnName(name), f", {listed(first)} {verb} {end} on it{other}."],
            )


def _correlation(values: Floats, scores: Floats, tests: int) -> float:
    """Give the correlation of a column's ranks with the scores, or 0 unless it is high and sure."""
    known = ~np.isnan(values)
    ordered, scores = np.sort(values[known]), scores[known]
    if len(ordered) <= _FEWEST_ROWS or ordered[0] == ordered[-1] or not scores.std():
        return 0
    ranks = ordered.searchsorted(values[known]) + ordered.searchsorted(values[known], "right")
    r = float(np.corrcoef(ranks, scores)[0, 1])
    chance = special.betainc(len(ranks) / 2 - 1, 0.5, max(1 - r**2, 0))
    return r if abs(r) >= _LEAST_CORRELATION and chance < _FALSE_ALARM / tests else 0
