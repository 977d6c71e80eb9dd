"""Columns of degrees, in which 359 lies next to 1."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask

TURN = 360.0

_ENDS, _OVERSHOOT = (10.0, 45.0), 10.0  # in degrees
_LAST_POINT = 337  # of a compass with sixteen
_ON_IT, _AT_AN_END, _FEWEST_AT_AN_END, _LOPSIDED = 0.95, 0.02, 3, 10
_FEWEST_VALUES = 12
_ALL_ROUND, _IN_STEP = 0.7, 0.8  # mean resultant lengths


@dataclass(frozen=True)
class Circle:
    column: int
    middle: float  #: its mean direction
    leader: int  #: an earlier circle that it goes all round with, or −1
    lead: float  #: by how much it is usually ahead of that one


def circles_in(numbers: Floats) -> tuple[Circle, ...]:
    """Find the columns whose values pile up at both 0 and 360."""
    found: list[Circle] = []
    for j, values in enumerate(numbers.T):
        if not _is_circle(values[~np.isnan(values)]):
            continue
        own, leader, lead = _mean_direction(values), -1, 0j
        for other in found if abs(own) < _ALL_ROUND else ():
            ahead = _mean_direction(values - numbers[:, other.column])
            if abs(ahead) > max(abs(lead), _IN_STEP):
                leader, lead = other.column, ahead
        middle, by = np.angle([own, lead], deg=True).tolist()
        found.append(Circle(j, middle, leader, by))
    return tuple(found)


def unrolled(numbers: Floats, circles: tuple[Circle, ...]) -> Floats:
    """Add whole turns to directions, so that those which are alike are near as numbers too."""
    numbers = numbers.copy() if circles else numbers
    for circle in circles:
        values, near = numbers[:, circle.column], np.full(len(numbers), circle.middle)
        if circle.leader >= 0:
            led = numbers[:, circle.leader] + circle.lead
            near = np.where(np.abs(led - near) < 2 * TURN, led, near)
        # What is no direction must not pass for one, so it moves further off.
        turns = np.where(
            _is_direction(values), np.rint((near - values) / TURN), 4 * np.sign(values)
        )
        values += TURN * turns
    return numbers


def _is_direction(values: Floats) -> Mask:
    return (values >= 0) & (values <= TURN + _OVERSHOOT)


def _is_circle(present: Floats) -> bool:
    degrees = present[_is_direction(present)]
    return (
        len(degrees) >= _ON_IT * len(present)
        and any(_ends_meet(degrees, width) for width in _ENDS)
        and degrees.max() >= _LAST_POINT
        and len(np.unique(degrees)) >= _FEWEST_VALUES
    )


def _ends_meet(degrees: Floats, width: float) -> bool:
    ends = degrees[degrees <= width], degrees[degrees >= TURN - width]
    fewer, more = sorted(map(len, ends))
    enough = max(_FEWEST_AT_AN_END, _AT_AN_END * len(degrees), more / _LOPSIDED)
    return fewer >= enough and all(np.ptp(end) > width / 4 for end in ends)


def _mean_direction(degrees: Floats) -> complex:
    """Average directions as unit vectors. The more they agree, the nearer its length is to 1."""
    present = degrees[~np.isnan(degrees)]
    return complex(np.exp(1j * np.radians(present)).sum() / max(len(present), 1))
