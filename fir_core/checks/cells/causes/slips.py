"""Weighing the slips that could have put a value in a cell.

Each slip gets the chance that it would write just this value: how common it is, times how likely
the value is that was meant. The slips include those that deserve no hint, and a hint is offered
only if it outweighs all others together, several times over.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.causes import hints
from fir_core.checks.cells.causes.hints import Hint
from fir_core.checks.cells.prediction import Prediction
from fir_core.checks.cells.summary import Summary, is_multiple
from fir_core.numerics.scales import HUGE

FITS = 1.5  # the largest deviation that a corrected value may keep
_SURE = 0.7  # the share of all chances that a hint needs
_OFF_STEP = 0.003  # the share of true values with more decimals than their column's
_MOST_DIGITS = 6  # a slip further into a number changes it too little to be found
_PLACES = np.array([[10.0**k] for k in range(-1, _MOST_DIGITS - 1)])  # after the first digit

# How common each slip is.
_POINT = {1: 0.1, 2: 0.02, 3: 0.02}
_DIGITS, _DOUBLED, _SIGN, EXCHANGE = 0.06, 0.01, 0.05, 0.1
_UNIT, _TEMPERATURE = 0.03, 0.005
_WRONG_DIGIT, _OTHER_ROW, _ANYTHING, _NO_SLIP = 0.15, 0.15, 0.15, 3.0

#: Units as (first, second, factor, offset), where second = first × factor + offset.
_UNITS = (
    ("inches", "centimetres", 2.54, 0.0),
    ("kilograms", "pounds", 2.20462, 0.0),
    ("Celsius", "Fahrenheit", 1.8, 32.0),
)
_COLDEST, _HOTTEST = -40.0, 45.0  # in Celsius, of weather, rooms and bodies


class Exchanges(NamedTuple):
    """For each cell, the one of its row with which it most likely changed places."""

    partner: Indices
    meant: Floats  #: the partner's value
    chance: Floats

    def of(self, cells: Indices) -> "Exchanges":
        return Exchanges(self.partner[cells], self.meant[cells], self.chance[cells])


_Kind = Callable[[int, float], Hint] | None


class _Slips(NamedTuple):
    """Some slips, each with a line in the arrays (slips × cells)."""

    kinds: list[_Kind]  #: of the hint that each deserves
    meant: Floats
    weights: Floats | float  #: 0 where a slip cannot have happened


def likeliest(
    column: int, values: Floats, prediction: Prediction, exchanges: Exchanges | None = None
) -> list[Hint | None]:
    """The hint for each wrong value of a column, where one slip is far likelier than the rest."""
    summary, cells = prediction.summary, np.arange(len(values))
    # Numbers at the ends of the float range overflow here, and get no hint.
    with np.errstate(all="ignore"):
        slips = [*_typing(values, summary), *_units(values, summary)]
        kinds = [kind for each in slips for kind in each.kinds]
        meant = np.vstack([each.meant for each in slips]).clip(-HUGE, HUGE)
        weights = np.vstack([np.broadcast_to(each.weights, each.meant.shape) for each in slips])
        meant[np.isnan(meant)] = 0
        deviations = prediction.deviation(meant)
        chances = weights * prediction.chance(meant, deviations)
        chances[~np.isfinite(chances)] = 0
        offered = (deviations < FITS) & summary.can_hold(meant)
        offered[[kind is None for kind in kinds]] = False
        if exchanges:
            meant, chances = (
                np.vstack([meant, exchanges.meant]),
                np.vstack([chances, exchanges.chance]),
            )
            offered = np.vstack([offered, exchanges.chance > 0])
        best = (chances * offered).argmax(axis=0)
        fixes = meant[best, cells]
        agreeing = np.abs(meant - fixes) <= 1e-9 * np.abs(fixes)
        total = chances.sum(axis=0) + _unexplained(values, prediction)
        sure = offered[best, cells] & ((chances * agreeing).sum(axis=0) > _SURE * total)

    def hint(cell: int, slip: int, fix: float, is_sure: bool, is_code: bool) -> Hint | None:
        if is_code:
            return hints.Unknown(column, code=values.item(cell))
        if not is_sure:
            return None
        if exchanges and slip == len(kinds):
            partner = exchanges.partner.item(cell)
            return hints.ExchangedCells(column, fix, partner, values.item(cell))
        kind = kinds[slip]
        return kind(column, float(f"{fix:.12g}")) if kind else None

    facts = cells, best, fixes, sure, summary.is_code(values)
    return list(map(hint, *(each.tolist() for each in facts)))


def _unexplained(values: Floats, prediction: Prediction) -> Floats:
    """The chance of a value that is right after all, or from another row, or from nowhere."""
    summary = prediction.summary
    any_row = Prediction(summary, prediction.shape, np.zeros(1), np.full(1, 1.9))
    anything = summary.step / (5 * np.maximum(np.abs(values), summary.spread / 10))
    anything[summary.clip(values) != values] *= 0.1
    return (
        _NO_SLIP * prediction.chance(values)
        + _OTHER_ROW * any_row.chance(values)
        + _ANYTHING * anything
    )


def _typing(values: Floats, summary: Summary) -> Iterator[_Slips]:
    rounded = summary.step > summary.spread * 1e-6
    # A value with more decimals than its column's is one of that many more that could be written.
    extra = sum(~is_multiple(values, summary.step / 10**k) for k in range(3)) if rounded else 0
    finer = 10.0**extra

    def slips(kinds: list[_Kind], meant: Floats, weights: Floats | float) -> _Slips:
        on_step = is_multiple(meant, summary.step) if rounded else True
        return _Slips(kinds, meant, weights * finer * np.where(on_step, 1, _OFF_STEP))

    moves = [moved for places in _POINT for moved in (places, -places)]
    factors, weights = np.array([[10.0**moved, _POINT[abs(moved)]] for moved in moves]).T[..., None]
    kinds = [_moved(moved, summary) for moved in moves]
    yield slips(kinds, values * factors, weights * (1 if rounded else factors))
    yield slips([hints.WrongSign], -values[None], _SIGN)

    sizes, signs = np.abs(values), np.sign(values)
    first = 10.0 ** np.floor(np.log10(sizes) + 1e-12)  # the place of the first digit that is not 0

    def digit(place: Floats) -> Floats:
        return np.floor(sizes / place + 1e-7) % 10

    left = first / _PLACES
    right, difference = left / 10, digit(left / 10) - digit(left)
    # Before the first digit, only the 0s of a fraction are written.
    written: Mask = (right > summary.step / finer / 2) & ((_PLACES >= 1) | (left < 2))
    exchanged = values + signs * difference * (left - right)
    starts_with_zero = (left == first) & (left > 2) & (digit(right) == 0)  # nobody means 0108
    differ = written & (difference != 0) & ~starts_with_zero
    yield slips([hints.ExchangedDigits] * len(left), exchanged, _DIGITS * differ)
    shortened = signs * (sizes // (10 * left) * left + sizes % left)
    doubled = written & (difference == 0) & (right > 0.5)
    yield slips([hints.DoubledDigit] * len(left), shortened, _DOUBLED * doubled)
    for place, weight in (first, _WRONG_DIGIT / 9), (first / 10, _WRONG_DIGIT / 18):
        typed = digit(place)
        others = (typed + np.arange(1, 10)[:, None]) % 10
        yield _Slips([None] * len(others), values + signs * (others - typed) * place, weight)


def _moved(places: int, summary: Summary) -> _Kind:
    if places == -2 and 0 <= summary.low <= summary.high <= 1:
        return partial(hints.OtherUnit, written_in="percent", usual="a share of 1")
    return hints.MovedPoint


def _units(values: Floats, summary: Summary) -> Iterator[_Slips]:
    for first, second, factor, offset in _UNITS:
        there, back = values * factor + offset, (values - offset) / factor
        for meant, celsius, (written_in, usual), stretch in (
            (there, values, (first, second), factor),
            (back, back, (second, first), 1 / factor),
        ):
            is_temperature = (celsius >= _COLDEST) & (celsius <= _HOTTEST)
            weight = _TEMPERATURE * is_temperature if offset else _UNIT * (not summary.signed)
            hint = partial(hints.OtherUnit, written_in=written_in, usual=usual)
            on_step = np.rint(meant[None] / summary.step) * summary.step
            yield _Slips([hint], on_step, weight * stretch)
