"""Why so many rows are flagged, and what to try."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, logsumexp

from fir_core import fit_pca
from firviz.analysis.groups import grouping_columns, groups_of
from firviz.analysis.inputs import log_shift, transformed
from firviz.analysis.results import Analysis
from firviz.wording import listed

# The trial of a log transform runs on at most this many cells, so that advice stays quick.
_TRIAL_CELLS = 200_000
_FEWEST_TRIAL_ROWS = 1_000


@dataclass(frozen=True)
class Advice:
    rule: str
    text: str
    columns: tuple[str, ...] = ()  # to take the log of, or to colour by


def advise(analysis: Analysis) -> list[Advice]:
    found = (_too_many(analysis), _log_transform(analysis), _named_group(analysis))
    return [advice for advice in found if advice]


def _too_many(analysis: Analysis) -> Advice | None:
    strong, judged = analysis.lead.result.strong.sum(), analysis.rows.judged.sum()
    if strong < 10 or strong < judged / 10:
        return None
    return Advice(
        "too-many",
        f"{strong / judged:.0%} of the rows are strongly flagged, too many to be isolated errors. "
        "The table probably holds a second population, or skewed columns.",
    )


def _log_transform(analysis: Analysis) -> Advice | None:
    if analysis.reference or analysis.lead.result.strong.sum() < 5:
        return None
    rows = np.flatnonzero(analysis.rows.judged)
    budget = max(_FEWEST_TRIAL_ROWS, _TRIAL_CELLS // len(analysis.columns))
    if rows.size > budget:
        rows = np.sort(np.random.default_rng(0).choice(rows, budget, replace=False))
    values, logged = analysis.values(rows), analysis.inputs.log_shifts
    skewed = {
        name: log_shift(column)
        for name, column in zip(analysis.columns, values.T, strict=True)
        if name not in logged
        and _log_would_help(column[~np.isnan(column)])
        and not (analysis.table.numbers(name) < 0).any()
    }
    if not skewed:
        return None

    settings = analysis.settings
    trial = fit_pca(
        transformed(values, analysis.columns, {**logged, **skewed}),
        analysis.lead_method,
        n_components=settings.n_components
        and min(settings.n_components, analysis.lead.result.n_components),
        level=settings.level,
        scaling=settings.scaling,
        **vars(replace(settings.fit_options, batch_size=None)),
    )
    flagged = analysis.lead.result.flagged[rows].sum()
    strong = analysis.lead.result.strong[rows].sum()
    if trial.flagged.sum() > 0.75 * flagged or trial.strong.sum() > min(strong / 2, strong - 5):
        return None
    return Advice(
        "log",
        f"{listed(list(skewed))} {'is' if len(skewed) == 1 else 'are'} skewed. On a log scale, "
        f"the flagged rows fall from {flagged / rows.size:.0%} to {trial.flagged.mean():.0%}.",
        tuple(skewed),
    )


def _log_would_help(values: NDArray[np.float64]) -> bool:
    if np.unique(values).size <= 10 or values.min() < 0:
        return False
    skew = _decile_skew(values)
    return bool(
        skew > max(0.25, 2.5 / np.sqrt(values.size))
        and abs(_decile_skew(np.log(values + log_shift(values)))) <= 0.75 * skew
    )


def _decile_skew(values: NDArray[np.float64]) -> float:
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9])
    return float((high + low - 2 * median) / (high - low)) if high > low else 0.0


def _named_group(analysis: Analysis) -> Advice | None:
    judged, flagged = analysis.rows.judged, analysis.lead.result.flagged
    n, flags = int(judged.sum()), int(flagged.sum())
    candidates, tests = [], 0
    for column in grouping_columns(analysis.table):
        groups = groups_of(column)
        tests += len(groups.names)
        sizes, hits = (
            np.bincount(groups.codes[mask] + 1, minlength=len(groups.names) + 1)[1:].tolist()
            for mask in (judged, flagged)
        )
        for level, size, hit in zip(groups.names, sizes, hits, strict=True):
            if not 10 <= size < n:
                continue
            others = (flags - hit) / (n - size)
            if hit / size >= max(0.5, 3 * others) and hit >= flags / 3:
                log_p = _log_chance_of_at_least(hit, n, flags, size)
                candidates.append((log_p, column.name, level, size, hit, others))
    if not candidates or min(candidates)[0] + np.log(tests) >= np.log(0.001):
        return None
    _, name, level, size, hit, others = min(candidates)
    return Advice(
        "group",
        f"Where {name} is {level}, {hit:,} of {size:,} rows are flagged, against {others:.0%} "
        "elsewhere. That group may need an analysis of its own.",
        (name,),
    )


def _log_chance_of_at_least(hits: int, n: int, flags: int, size: int) -> float:
    """The hypergeometric tail, without the half second that importing scipy.stats takes."""

    def log_choose(total: int, chosen: int | NDArray[np.int64]) -> NDArray[np.float64]:
        return gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)

    counts = np.arange(hits, min(flags, size) + 1)
    ways = log_choose(flags, counts) + log_choose(n - flags, size - counts)
    return float(logsumexp(ways) - log_choose(n, size))
