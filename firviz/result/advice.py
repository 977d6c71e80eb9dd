"""Why so many rows are flagged, and what to try."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fir_core.checks.cells import can_check_cells
from fir_core.detector import set_limits
from fir_core.methods.model import fit_model
from fir_core.numerics import special
from fir_core.preparing.prepared import prepare
from fir_core.preparing.transforms import log_shift
from firviz.model.analysis import Analysis
from firviz.model.levels import columns_with_levels, levels_of
from firviz.model.time_index import is_of_the_calendar
from firviz.wording import listed

# The trial of a log transform runs on at most this many cells, so that advice stays quick.
_TRIAL_CELLS = 200_000
_FEWEST_TRIAL_ROWS = 1_000


@dataclass(frozen=True)
class Advice:
    rule: str
    text: str
    columns: tuple[str, ...] = ()  # to take the log of, or to fit within


RULES = ("too-many", "log", "group")


def advise(analysis: Analysis, rules: Sequence[str] = RULES) -> list[Advice]:
    if not analysis.fits:
        return []
    finders = {"too-many": _too_many, "log": _log_transform, "group": _named_group}
    found = (finders[rule](analysis) for rule in rules)
    return [advice for advice in found if advice]


def suits_fitting_within(analysis: Analysis, name: str) -> bool:
    """Whether nearly every row's level is large enough to have its cells checked alone."""
    if analysis.strata or analysis.model.origin or name not in analysis.model.table.names:
        return False
    if name in analysis.inputs.chosen:  # an amount, such as a price, names no kind of row
        return False
    if is_of_the_calendar(column := analysis.model.table.column(name)):
        return False
    codes = levels_of(column).codes
    sizes = np.bincount(codes[codes >= 0]).tolist()
    checked = sum(size for size in sizes if can_check_cells(size, len(analysis.columns)))
    return checked >= 0.97 * len(codes)


def _too_many(analysis: Analysis) -> Advice | None:
    strong, judged = analysis.lead.result.strong.sum(), analysis.rows.judged.sum()
    if strong < 10 or strong < judged / 10 or analysis.settings.time:
        return None
    return Advice(
        "too-many",
        f"{strong / judged:.0%} of the rows are strongly flagged, too many to be isolated errors. "
        "The table probably holds a second population, or skewed columns.",
    )


def _log_transform(analysis: Analysis) -> Advice | None:
    if analysis.has_reference or analysis.strata:
        return None
    if analysis.lead.result.strong.sum() < 5 or analysis.inputs.preprocessing:
        return None
    rows = np.flatnonzero(analysis.rows.judged)
    budget = max(_FEWEST_TRIAL_ROWS, _TRIAL_CELLS // len(analysis.columns))
    if rows.size > budget:
        rows = np.sort(np.random.default_rng(0).choice(rows, budget, replace=False))
    values, logged = analysis.values(rows), analysis.inputs.logged
    skewed = [
        name
        for name, column in zip(analysis.columns, values.T, strict=True)
        if name not in logged
        and _log_would_help(column[~np.isnan(column)])
        and not (analysis.table.numbers(name) < 0).any()
    ]
    if not skewed:
        return None

    settings = analysis.settings
    options = replace(settings.fit_options, batch_size=None)
    log = [analysis.columns.index(name) for name in (*logged, *skewed)]
    prepared = prepare(values, scaling=settings.scaling, options=options, log=log)
    k = analysis.fit().result.n_components if settings.n_components else None
    model = fit_model(prepared, analysis.lead_method, options)
    _, trial = set_limits(model, prepared, k, settings.level, limits=settings.limits)
    flagged = analysis.lead.result.flagged[rows].sum()
    strong = analysis.lead.result.strong[rows].sum()
    if trial.flagged.sum() > 0.75 * flagged or trial.strong.sum() > min(strong / 2, strong - 5):
        return None
    return Advice(
        "log",
        f"{listed(skewed)} {'is' if len(skewed) == 1 else 'are'} skewed. On a log scale, "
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
    for column in columns_with_levels(analysis.table):
        if column.values is not None and np.any(column.values % 1 > 0):  # an amount names no group
            continue
        levels, is_number = levels_of(column), column.values is not None
        tests += len(levels.names)
        sizes, hits = (
            np.bincount(levels.codes[mask] + 1, minlength=len(levels.names) + 1)[1:].tolist()
            for mask in (judged, flagged)
        )
        for level, size, hit in zip(levels.names, sizes, hits, strict=True):
            if not 10 <= size < n:
                continue
            others = (flags - hit) / (n - size)
            if hit / size >= max(0.5, 3 * others) and hit >= flags / 3:
                log_p = _log_chance_of_at_least(hit, n, flags, size)
                level = re.sub(r"[.,]0{1,2}$", "", level) if is_number else level
                candidates.append((log_p, is_number, column.name, level, size, hit, others))
    if not candidates or min(candidates)[0] + np.log(tests) >= np.log(0.001):
        return None
    *_, name, level, size, hit, others = min(candidates)  # a label before a number that it settles
    return Advice(
        "group",
        f"Where {name} is {level}, {hit:,} of {size:,} rows are flagged, against {others:.0%} "
        "elsewhere. That group may need an analysis of its own.",
        (name,),
    )


def _log_chance_of_at_least(hits: int, n: int, flags: int, size: int) -> float:
    """The hypergeometric tail, without the half second that importing scipy.stats takes."""

    def log_choose(total: int, chosen: int | NDArray[np.int64]) -> NDArray[np.float64]:
        return (
            special.gammaln(total + 1)
            - special.gammaln(chosen + 1)
            - special.gammaln(total - chosen + 1)
        )

    counts = np.arange(hits, min(flags, size) + 1)
    ways = log_choose(flags, counts) + log_choose(n - flags, size - counts)
    return float(special.logsumexp(ways) - log_choose(n, size))
