"""Find each label a place near its point, in a plot whose size is known. All is in pixels."""

import unicodedata
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats

_GAP = np.array([1, 0])  # that plotly leaves between a text and its anchor
_STEPS = (0, 8, 16, 26, 38, 52, 68)  # how far from its mark a label may stand
_MARK = 3  # how far a row's mark reaches
_ANGLES = np.radians(np.arange(0, 360, 22.5))
_WAYS = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
# A text runs on from its anchor, away from the mark: -1, 0 or 1 across, and up.
_SIDES = np.sign(_WAYS) * (np.abs(_WAYS) > (0.2, 0.6))
_ACROSS, _UP = ("center", "right", "left"), ("middle", "top", "bottom")
# What a fault costs, as pixels of distance from the mark.
_BACKWARDS, _ON_A_LINE, _MISLEADING, _ON_ROWS, _HIDING = 7, 34, 15, 4, 12


class Place(NamedTuple):
    anchor: Floats
    position: str  # of the text, as plotly names it
    leader: Floats | None  # where a line to the anchor starts, if the label needs one


class Placer:
    """Keeps labels apart and inside the frame, and where it can, off lines and rows.

    The `striking` rows, flagged or ringed, are the last that it would cover.
    """

    def __init__(self, frame: Floats, rows: Floats, striking: Floats) -> None:
        self._frame, self._rows, self._striking = frame, rows, striking
        self._marks, self._lines = np.empty((0, 2)), np.empty((0, 2))
        self._radii = np.empty(0)  # of the marks
        self._taken = np.empty((0, 2, 2))  # each box's middle, and half its size

    def keep_clear(self, marks: Floats, radius: float) -> None:
        self._marks = np.r_[self._marks, marks]
        self._radii = np.r_[self._radii, np.full(len(marks), radius)]
        self._taken = np.r_[self._taken, np.stack([marks, np.full_like(marks, radius)], 1)]

    def take(self, middle: Floats, half: Floats) -> None:
        self._taken = np.r_[self._taken, [[middle, half]]]

    def avoid_line(self, start: Floats, end: Floats) -> None:
        count = int(min(np.hypot(*(end - start)) / 8, 80)) + 2
        self._lines = np.r_[self._lines, np.linspace(start, end, count)]

    def place(
        self,
        point: Floats,
        size: Floats,
        radius: float,
        reach: float = 0,
        heading: Floats | None = None,
        may_hide: bool = True,
    ) -> Place | None:
        """Take the best free place within `reach` of a mark. An arrow's is on its `heading`.

        It hides a striking row only if every place would, and it `may_hide`.
        """
        if not ((point >= 0) & (point <= self._frame)).all():
            return None
        allowed = [step for step in _STEPS if step <= reach]
        steps = np.repeat(allowed, len(_WAYS))
        ways, sides = (np.tile(each, (len(allowed), 1)) for each in (_WAYS, _SIDES))
        anchors, half = point + (radius + 2 + steps[:, None]) * ways, size / 2
        middles = anchors + sides * (half + _GAP)
        taken = self._taken[(self._taken[:, 0] != point).any(axis=1)]
        is_free = ((middles >= half) & (middles <= self._frame - half)).all(axis=1)
        is_free &= ~_meet(middles, taken[:, 0], half + taken[:, 1]).any(axis=1)
        is_other = (self._marks != point).any(axis=1)
        if heading is None:  # a name that is nearer to another large mark would seem to be its own
            large = self._marks[is_other & (self._radii > 5)]
            apart = np.linalg.norm((np.abs(middles[:, None] - large) - half).clip(min=0), axis=2)
            is_free &= (apart > np.minimum(radius + 4 + steps, 20)[:, None]).all(axis=1)
        lines, rows, striking = (
            each[(np.abs(each - point) < size + radius + reach + 4 + _MARK).all(axis=1)]
            for each in (self._lines, self._rows, self._striking)
        )
        striking = striking[np.hypot(*(striking - point).T) > 1]  # any nearer look like its own
        hidden = _meet(middles, striking, half + _MARK).sum(axis=1)
        if not may_hide or (is_free & (hidden == 0)).any():
            is_free &= hidden == 0
        if not is_free.any():
            return None
        steps, ways, sides, anchors, middles, hidden = (
            each[is_free] for each in (steps, ways, sides, anchors, middles, hidden)
        )
        misleads = _meet(middles, self._marks[is_other], half + radius + 4).any(axis=1)
        costs = steps + _MISLEADING * misleads + 2.0 * sides.all(axis=1)
        costs += _ON_A_LINE * _meet(middles, lines, half).any(axis=1)
        costs += _ON_ROWS * np.log2(1 + _meet(middles, rows, half).sum(axis=1))
        costs += _HIDING * hidden
        if heading is not None:
            costs += _BACKWARDS * (1 - ways @ heading)
        # A leader through another label would seem to be its own.
        stops = point + np.multiply.outer((0.25, 0.5, 0.75), anchors - point).reshape(-1, 2)
        crosses = _meet(stops, taken[:, 0], taken[:, 1]).any(axis=1).reshape(3, -1).sum(axis=0)
        costs += _ON_A_LINE * crosses * (steps > 0)
        best = costs.argmin()
        if steps[best] and crosses[best] and not may_hide:
            return None
        self.take(middles[best], half + 3 * _GAP)
        leader = point + radius * ways[best] if steps[best] else None
        if leader is not None:
            self.avoid_line(leader, anchors[best])
        across, up = sides[best].astype(int)
        return Place(anchors[best], f"{_UP[up]} {_ACROSS[across]}", leader)


def text_size(text: str, font: float, is_bold: bool) -> Floats:
    """Estimate a text's width and height in the widest of the usual fonts."""
    return font * np.array([sum(map(_ems, text)) * (1 if is_bold else 0.9) + 0.3, 1.25])


def _ems(letter: str) -> float:
    if letter in "MWmw%@…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.46 if letter in " .,:;!'()-/_Iijlftr" else 0.8 if letter.isupper() else 0.7


def _meet(these: Floats, those: Floats, within: Floats) -> np.ndarray:
    """Say of each pair of points whether they lie so near, both across and up."""
    across, up = (np.abs(these[:, None, j] - those[:, j]) < within[..., j] for j in (0, 1))
    return across & up
