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


class _Slip(NamedTuple):
    hint: Callable[[int, float], Hint] | None
    meant: Floats
    weight: Floats | float  #: 0 where this slip cannot have happened


def likeliest(
    column: int, values: Floats, prediction: Prediction, exchanges: Exchanges | None = None
) -> list[Hint | None]:
    """The hint for each wrong value of a column, where one slip is far likelier than the rest."""
    summary, cells = prediction.summary, np.arange(len(values))
    # Numbers at the ends of the float range overflow here, and get no hint.
    with np.errstate(all="ignore"):
        slips = [*_typing(values, summary), *_units(values, summary)]
        meant = np.nan_to_num([slip.meant for slip in slips]).clip(-HUGE, HUGE)
        weights = np.array([np.broadcast_to(slip.weight, len(values)) for slip in slips])
        chances = np.nan_to_num(weights * prediction.chance(meant), posinf=0)
        offered = (prediction.deviation(meant) < FITS) & summary.can_hold(meant)
        offered[[slip.hint is None for slip in slips]] = False
        if exchanges:
            meant, chances = (
                np.vstack([meant, exchanges.meant]),
                np.vstack([chances, exchanges.chance]),
            )
            offered = np.vstack([offered, exchanges.chance > 0])
        best = (chances * offered).argmax(axis=0)
        agreeing = np.isclose(meant, meant[best, cells], rtol=1e-9, atol=0)
        total = chances.sum(axis=0) + _unexplained(values, prediction)
        sure = offered[best, cells] & ((chances * agreeing).sum(axis=0) > _SURE * total)

    def hint(cell: int, is_code: bool) -> Hint | None:
        value, slip = float(values[cell]), best[cell]
        if is_code:
            return hints.Unknown(column, code=value)
        if not sure[cell]:
            return None
        if exchanges and slip == len(slips):
            other, partner = float(exchanges.meant[cell]), int(exchanges.partner[cell])
            return hints.ExchangedCells(column, other, partner, value)
        kind = slips[slip].hint
        return kind(column, float(f"{meant[slip, cell]:.12g}")) if kind else None

    return [hint(cell, is_code) for cell, is_code in enumerate(summary.is_code(values))]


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


def _typing(values: Floats, summary: Summary) -> Iterator[_Slip]:
    rounded = summary.step > summary.spread * 1e-6
    # A value with more decimals than its column's is one of that many more that could be written.
    extra = sum(~is_multiple(values, summary.step / 10**k) for k in range(3)) if rounded else 0
    finer = 10.0**extra

    def slip(hint: Callable[[int, float], Hint], meant: Floats, weight: Floats | float) -> _Slip:
        on_step = is_multiple(meant, summary.step) if rounded else True
        return _Slip(hint, meant, weight * finer * np.where(on_step, 1, _OFF_STEP))

    for places, weight in _POINT.items():
        for moved in (places, -places):
            factor = 10.0**moved
            yield slip(_moved(moved, summary), values * factor, weight * (1 if rounded else factor))
    yield slip(hints.WrongSign, -values, _SIGN)

    sizes, signs = np.abs(values), np.sign(values)
    first = 10.0 ** np.floor(np.log10(sizes) + 1e-12)  # the place of the first digit that is not 0

    def digit(place: Floats) -> Floats:
        return np.floor(sizes / place + 1e-7) % 10

    for k in range(-1, _MOST_DIGITS - 1):
        left = first / 10.0**k
        right, difference = left / 10, digit(left / 10) - digit(left)
        # Before the first digit, only the 0s of a fraction are written.
        written: Mask = (right > summary.step / finer / 2) & ((k >= 0) | (left < 2))
        exchanged = values + signs * difference * (left - right)
        yield slip(hints.ExchangedDigits, exchanged, _DIGITS * (written & (difference != 0)))
        shortened = signs * (sizes // (10 * left) * left + sizes % left)
        doubled = written & (difference == 0) & (right > 0.5)
        yield slip(hints.DoubledDigit, shortened, _DOUBLED * doubled)
    for place, weight in (first, _WRONG_DIGIT / 9), (first / 10, _WRONG_DIGIT / 18):
        typed = digit(place)
        for change in range(1, 10):
            yield _Slip(None, values + signs * ((typed + change) % 10 - typed) * place, weight)


def _moved(places: int, summary: Summary) -> Callable[[int, float], Hint]:
    if places == -2 and 0 <= summary.low <= summary.high <= 1:
        return partial(hints.OtherUnit, written_in="percent", usual="a share of 1")
    return hints.MovedPoint


def _units(values: Floats, summary: Summary) -> Iterator[_Slip]:
    for first, second, factor, offset in _UNITS:
        there, back = values * factor + offset, (values - offset) / factor
        for meant, celsius, (written_in, usual), stretch in (
            (there, values, (first, second), factor),
            (back, back, (second, first), 1 / factor),
        ):
            is_temperature = (celsius >= _COLDEST) & (celsius <= _HOTTEST)
            weight = _TEMPERATURE * is_temperature if offset else _UNIT * (not summary.signed)
            hint = partial(hints.OtherUnit, written_in=written_in, usual=usual)
            yield _Slip(hint, np.rint(meant / summary.step) * summary.step, weight * stretch)
