"""Put labels beside points so that none overlaps another."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence

# Labels that are apart in the smallest plot that the page draws are apart in any larger one.
_WIDTH, _HEIGHT = 205.0, 185.0
_LINE, _CHARACTER, _GAP = 13.0, 6.6, 4.0

Box = tuple[float, float, float, float]  # left, bottom, right, top


def place_labels(
    xs: Iterable[float], ys: Iterable[float], texts: Sequence[str], corners: Mapping[str, str]
) -> dict[int, str]:
    """Plotly's text position for each label that finds room; earlier ones choose first.

    Points are given as shares of the plot's width and height.
    """
    points = [(x * _WIDTH, y * _HEIGHT) for x, y in zip(xs, ys, strict=True)]
    taken = [_corner_box(where, text) for where, text in corners.items()]
    taken += [(x - 2, y - 2, x + 2, y + 2) for x, y in points]
    places = {}
    for i, ((x, y), text) in enumerate(zip(points, texts, strict=True)):
        for position, box in _candidates(x, y, _width(text)).items():
            fits = box[0] >= 0 and box[1] >= 0 and box[2] <= _WIDTH and box[3] <= _HEIGHT
            if fits and not any(_overlap(box, other) for other in taken):
                places[i] = position
                taken.append(box)
                break
    return places


def _candidates(x: float, y: float, width: float) -> dict[str, Box]:
    lefts = {"right": x + _GAP, "left": x - _GAP - width, "center": x - width / 2}
    bottoms = {"middle": y - _LINE / 2, "top": y + _GAP, "bottom": y - _GAP - _LINE}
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
