"""Which columns moved in an episode, how, and which of them first."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.episodes.alarms import CLEARING_ROWS, RUN_LENGTH
from fir_core.checks.episodes.monitor import BAND_SDS
from fir_core.numerics.normal import Normal
from fir_core.numerics.rows import median

How = Literal["high", "low", "rising", "falling", "swinging", "stuck", "dead", "moving"]

_MOST_COLUMNS, _MOST_FREED = 5, 3
_TELLING = 2.2**2  # a mean square, in standard deviations
_SHARE_OF_BEST = 0.1
_ONE_SIDED = 0.7  # the mean over the root mean square
_FEWEST_DRIFTING = 15
_SAMPLE_ROWS, _ONSET_ROWS = 2000, 500


@dataclass(frozen=True)
class Movement:
    column: int
    how: How
    relative: bool = False  #: it keeps to its own band, but not to what the other columns suggest
    lasts: bool = False  #: it is still so in the episode's last rows
    onset: int = 0  #: how many rows into the episode it left its band
    value: float | None = None  #: at which it is stuck, as it was read
    shown_at: int = 0  #: how many rows into the episode it is off by as much as it typically is
    expected: float | None = None  #: there, if it is `relative`: in the units of the values
    share: float = 1.0  #: of the episode's rows, in which it is outside its band


@dataclass(frozen=True)
class Episode:
    """`first`, `raised` and `last` are places."""

    first: int
    raised: int
    last: int
    ongoing: bool  #: the record ends before it is cleared
    movements: tuple[Movement, ...]  #: the most telling first
    cut_off: bool = False  #: a gap in the record ends it
    over_limit: bool = True  #: False for sensors that fail while all else is normal


def describe(normal: Normal, values: Floats, gaps: Mask) -> tuple[Movement, ...]:
    """The most telling first, and at least one. `values` are an episode's rows, in order."""
    stride = 1 + len(values) // _SAMPLE_ROWS
    whole, start = (
        (rows - normal.center) / normal.units for rows in (values[::stride], values[:_ONSET_ROWS])
    )
    alone, misses = np.mean(whole**2, axis=0), _misses(normal, whole, start)
    scores = alone.copy()
    for j, miss in misses.items():
        scores[j] = max(scores[j], np.mean(miss.whole**2))
    scores[gaps.mean(axis=0) > 0.5] = -1  # such a column only follows those that fill it
    ranked = np.argsort(-scores, kind="stable")
    moved = ranked[: max(np.count_nonzero(scores >= _TELLING), 1)].tolist()

    # Where a column mostly keeps to its band, what is off is its relation to the others.
    relative = {
        j
        for j in misses
        if alone[j] < _TELLING or (scores[j] > 2 * alone[j] and _share_outside(whole[:, j]) < 0.5)
    }

    def series(j: int) -> tuple[Floats, Floats]:
        return misses[j][:2] if j in relative else (whole[:, j], start[:, j])

    onsets = {j: _onset(series(j)[1]) for j in moved}
    named = [j for j in moved[:_MOST_COLUMNS] if scores[j] >= _SHARE_OF_BEST * scores.max()]
    if (first := min(moved, key=onsets.__getitem__)) not in named:
        named = [*named[: _MOST_COLUMNS - 1], first]
    movements = []
    for j in named:
        how, lasts = _shape(own := series(j)[0])
        at, expected = _telling_place(np.where(gaps[::stride, j], np.nan, own), how), None
        if j in relative:
            expected = float(values[at * stride, j] - own[at] * misses[j].spread * normal.units[j])
        shown = at * stride, expected, _share_outside(own)
        movements.append(Movement(j, how, j in relative, lasts, onsets[j], None, *shown))
    return tuple(movements)


def _share_outside(series: Floats) -> float:
    return float(np.mean(np.abs(series) > BAND_SDS))


def _telling_place(series: Floats, how: How) -> int:
    """The middling one of the rows outside the band, if any are; of a drift, one near its end."""
    places = np.flatnonzero(~np.isnan(series))
    if how in ("rising", "falling"):
        places = places[-max(len(places) // 10, 3) :]
    sizes = np.abs(series) if how == "swinging" else series * (-1) ** (how in ("low", "falling"))
    if (outside := sizes[places] > BAND_SDS).any():
        places = places[outside]
    return int(places[np.argsort(sizes[places])[len(places) // 2]]) if len(places) else 0


class _Miss(NamedTuple):
    whole: Floats
    start: Floats
    spread: float  #: their unit, in the column's standard deviations


def _misses(normal: Normal, whole: Floats, start: Floats) -> dict[int, _Miss]:
    """The few columns that explain most of the distance, each against what the others predict.

    One is freed before the next is sought, or a sensor's sound partner would look as wrong.
    """
    pulls, diagonal = normal.times_precision(np.vstack([whole, start])), normal.precision_diagonal()
    found: dict[int, _Miss] = {}
    swept: list[Floats] = []
    for _ in range(min(_MOST_FREED, len(diagonal) - 1)):
        gains = np.mean(pulls[: len(whole)] ** 2, axis=0) / np.maximum(diagonal, 1e-12)
        gains[list(found)] = 0
        if gains[j := int(gains.argmax())] < _TELLING:
            break
        miss = pulls[:, j] / np.sqrt(diagonal[j])
        found[j] = _Miss(miss[: len(whole)], miss[len(whole) :], diagonal[j] ** -0.5)
        column = normal.times_precision(np.eye(1, len(diagonal), j))[0]
        column = (column - sum(earlier * earlier[j] for earlier in swept)) / np.sqrt(diagonal[j])
        pulls, diagonal = pulls - np.outer(miss, column), diagonal - column**2
        swept.append(column)
    return found


def _shape(series: Floats) -> tuple[How, bool]:
    """How a column moved, and whether it lasts."""
    mean, end = series.mean(), series[-CLEARING_ROWS:]
    # A column that is off only now and then, but always to one side, does not swing.
    outside = np.sign(series[np.abs(series) > BAND_SDS])
    is_one_sided = len(outside) >= RUN_LENGTH and np.mean(outside == np.sign(mean)) >= 0.95
    if abs(mean) < _ONE_SIDED * np.sqrt(np.mean(series**2)) and not is_one_sided:
        return "swinging", bool(np.mean(end**2) >= _TELLING)
    lasts = bool(np.sign(mean) * median(end) >= np.sqrt(_TELLING))
    if len(series) >= _FEWEST_DRIFTING:
        early, middle, late = (np.sign(mean) * median(x) for x in np.array_split(series, 3))
        rise = late - early
        if rise > max(1.5, 0.3 * late) and min(middle - early, late - middle) > rise / 5:
            return "rising" if mean > 0 else "falling", lasts
    return "high" if mean > 0 else "low", lasts


def _onset(series: Floats) -> int:
    """The first place outside the band that chance does not explain: far out, or one of two."""
    outside = np.abs(series) > BAND_SDS
    sure = (np.abs(series) > 1.5 * BAND_SDS) | (outside & np.append(outside[1:], True))
    return int(sure.argmax()) if sure.any() else len(series)
