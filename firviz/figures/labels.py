"""Put labels beside points so that none overlaps another."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_LABELS = 5

# The smallest plot that Compare draws, in pixels, and how many times larger one can be.
_SMALLEST, _GROWTH = (205.0, 185.0), 5.0
_LINE, _CHARACTER, _GAP = 13.5, 6.6, 3.5
_POSITIONS = (
    "top center",
    "middle right",
    "middle left",
    "bottom center",
    "top left",
    "bottom left",
    "top right",
    "bottom right",
)


@dataclass(frozen=True)
class _Span:
    """A label along one axis. Its anchor moves as the plot grows; its offset and length stay."""

    anchor: float
    offset: float
    length: float

    def holds(self, positions: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.abs(positions - self.anchor - self.offset - self.length / 2) < self.length / 2 + 1

    def within(self, size: float) -> bool:
        return 0 <= self.anchor + self.offset <= size - self.length

    def ever_meets(self, other: "_Span", growth: float) -> bool:
        least, most = sorted((other.anchor - self.anchor) * factor for factor in (1, growth))
        shift = other.offset - self.offset
        return least + shift < self.length and most + shift > -other.length


Box = tuple[_Span, _Span]


def place_labels(
    points: NDArray[np.float64],
    texts: Sequence[str],
    corners: Mapping[str, str],
    size: tuple[float, float] | None = None,
    most: int = MOST_LABELS,
) -> dict[int, str]:
    """Plotly's text position for each label that finds room; earlier ones choose first.

    `points` (n × 2) are shares of the plot's width and height. The first ones are labelled,
    each where it covers the fewest of the rest. `size` is the plot's in pixels, if that is known.
    """
    (width, height), growth = size or _SMALLEST, 1.0 if size else _GROWTH
    xs, ys = (points * (width, height)).T
    taken = [_corner_box(where, text, width, height) for where, text in corners.items()]

    def is_free(across: _Span, up: _Span) -> bool:
        clashes = (across.ever_meets(x, growth) and up.ever_meets(y, growth) for x, y in taken)
        return across.within(width) and up.within(height) and not any(clashes)

    places = {}
    for i, text in enumerate(texts):
        boxes = {
            position: _box(float(xs[i]), float(ys[i]), text, position) for position in _POSITIONS
        }
        covered = {
            position: int(np.sum(across.holds(xs) & up.holds(ys)))
            for position, (across, up) in boxes.items()
            if is_free(across, up)
        }
        if covered:
            places[i] = min(covered, key=covered.__getitem__)
            taken.append(boxes[places[i]])
        if len(places) == most:
            break
    return places


def _box(x: float, y: float, text: str, position: str) -> Box:
    vertical, horizontal = position.split()
    width = _width(text)
    left = {"right": _GAP, "left": -_GAP - width, "center": -width / 2}[horizontal]
    bottom = {"middle": -5.5, "top": 3, "bottom": -14}[vertical]  # as plotly sets 10 px text
    return _Span(x, left, width), _Span(y, bottom, _LINE)


def _corner_box(where: str, text: str, across: float, up: float) -> Box:
    right, top, width = "right" in where, "top" in where, _width(text)
    return _Span(right * across, right * -width, width), _Span(top * up, top * -_LINE, _LINE)


def _width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(c) == "W" or c in "MWmw%@…" for c in text)
    return _CHARACTER * (len(text) + 0.55 * wide)
