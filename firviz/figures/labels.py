"""Put labels beside points so that none overlaps another."""

import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

MOST_LABELS = 5

# Labels that are apart in the smallest plot that the page draws are apart in any larger one.
_WIDTH, _HEIGHT = 205.0, 185.0
_LINE, _CHARACTER, _GAP = 13.5, 6.6, 3.5

Box = tuple[float, float, float, float]  # left, bottom, right, top


def place_labels(
    points: NDArray[np.float64], texts: Sequence[str], corners: Mapping[str, str]
) -> dict[int, str]:
    """Plotly's text position for each label that finds room; earlier ones choose first.

    `points` (n × 2) are shares of the plot's width and height. The first ones are labelled,
    each where it covers the fewest of the rest.
    """
    xs, ys = (points * (_WIDTH, _HEIGHT)).T

    def covered(box: Box) -> int:
        left, bottom, right, top = box
        return int(np.sum((xs > left - 2) & (xs < right + 2) & (ys > bottom) & (ys < top)))

    taken = [_corner_box(where, text) for where, text in corners.items()]
    places = {}
    for i, text in enumerate(texts):
        free = {
            position: box
            for position, box in _candidates(float(xs[i]), float(ys[i]), _width(text)).items()
            if _within_plot(box) and not any(_overlap(box, other) for other in taken)
        }
        if free:
            places[i] = min(free, key=lambda position: covered(free[position]))
            taken.append(free[places[i]])
        if len(places) == MOST_LABELS:
            break
    return places


def _candidates(x: float, y: float, width: float) -> dict[str, Box]:
    lefts = {"right": x + _GAP, "left": x - _GAP - width, "center": x - width / 2}
    bottoms = {"middle": y - 5.5, "top": y + 3, "bottom": y - 14}  # as plotly sets 10 px text
    order = (
        "top center",
        "middle right",
        "middle left",
        "bottom center",
        "top left",
        "bottom left",
    )
    boxes = {}
    for position in order:
        vertical, horizontal = position.split()
        left, bottom = lefts[horizontal], bottoms[vertical]
        boxes[position] = (left, bottom, left + width, bottom + _LINE)
    return boxes


def _corner_box(where: str, text: str) -> Box:
    left = _WIDTH - _width(text) if "right" in where else 0
    bottom = _HEIGHT - _LINE if "top" in where else 0
    return (left, bottom, left + _width(text), bottom + _LINE)


def _width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(c) == "W" or c in "MWmw%@…" for c in text)
    return _CHARACTER * (len(text) + 0.55 * wide)


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _within_plot(box: Box) -> bool:
    return box[0] >= 0 and box[1] >= 0 and box[2] <= _WIDTH and box[3] <= _HEIGHT
