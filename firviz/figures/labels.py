"""Put labels beside points so that none overlaps another, or hides a flagged row."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_LABELS = 5
POSITIONS = (
    "top center",
    "middle right",
    "middle left",
    "bottom center",
    "top left",
    "bottom left",
    "top right",
    "bottom right",
)

# The smallest plot that Compare draws, in pixels, and how many times larger one can be.
_SMALLEST, _GROWTH = (205.0, 185.0), 5.0
_LINE, _CHARACTER = 13.5, 6.6  # of 10 px type
# A mark's radius, and the growth up to which labels keep off marks: that of a plot not enlarged.
_MARK, _USUAL_GROWTH = 2.0, 1.5


@dataclass(frozen=True)
class _Span:
    """A label along one axis. Its anchor moves as the plot grows; its offset and length stay."""

    anchor: float
    offset: float
    length: float

    def holds(self, positions: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.abs(positions - self.anchor - self.offset - self.length / 2) < self.length / 2 + 1

    def ever_hides(self, marks: NDArray[np.float64]) -> NDArray[np.bool_]:
        least, most = np.sort(np.outer((1, _USUAL_GROWTH), marks - self.anchor), axis=0)
        return (least - _MARK < self.offset + self.length) & (most + _MARK > self.offset)

    def within(self, size: float) -> bool:
        return 0 <= self.anchor + self.offset <= size - self.length

    def ever_meets(self, other: "_Span") -> bool:
        apart = other.anchor - self.anchor
        least, most = sorted((apart, apart * _GROWTH))
        shift = other.offset - self.offset
        return least + shift < self.length and most + shift > -other.length


class Room:
    """The room for labels of 10 px type in a plot. Points are shares of its width and height.

    Labels stay apart at every size that Compare draws, and keep off the `marks`.
    """

    def __init__(
        self, rows: NDArray[np.float64], marks: NDArray[np.float64], corners: Mapping[str, str]
    ) -> None:
        self.size = np.array(_SMALLEST)
        self._rows, self._marks = (rows * self.size).T, marks * self.size
        self._taken = []
        for where, text in corners.items():
            right, top, width = "right" in where, "top" in where, _width(text)
            x, y = self.size * (right, top)
            self._taken.append((_Span(x, right * -width, width), _Span(y, top * -_LINE, _LINE)))

    def place(self, point: NDArray[np.float64], text: str, must: bool = False) -> str | None:
        """Of plotly's text positions that are free, take the one that covers the fewest rows.

        Only a label that `must` be shown may hide marks, and then as few as it can.
        """
        (x, y), width, gap = (point * self.size).tolist(), _width(text), 3.5
        # A mark that lies under the point's own cannot be told from it anyway.
        others = self._marks[np.hypot(*(self._marks - (x, y)).T) > _MARK].T
        free = {}
        for position in POSITIONS:
            vertical, horizontal = position.split()
            left = {"right": gap, "left": -gap - width, "center": -width / 2}[horizontal]
            bottom = {"middle": -5.5, "top": gap - 0.5, "bottom": -gap - 10.5}[vertical]
            across, up = _Span(x, left, width), _Span(y, bottom, _LINE)
            hidden = int((across.ever_hides(others[0]) & up.ever_hides(others[1])).sum())
            if self._is_free(across, up) and (must or not hidden):
                covered = across.holds(self._rows[0]) & up.holds(self._rows[1])
                free[position] = (hidden, int(covered.sum())), (across, up)
        best = min(free, key=lambda position: free[position][0], default=None)
        if best:
            self._taken.append(free[best][1])
        return best

    def _is_free(self, across: _Span, up: _Span) -> bool:
        clashes = (across.ever_meets(x) and up.ever_meets(y) for x, y in self._taken)
        return across.within(self.size[0]) and up.within(self.size[1]) and not any(clashes)


def _width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(c) == "W" or c in "MWmw%@…" for c in text)
    return _CHARACTER * (len(text) + 0.55 * wide)
