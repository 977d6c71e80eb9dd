"""What Explore's plot is to show, and where that puts the rows."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.figures.base import escape, shortened
from firviz.figures.cloud import Cloud, Range, Scale, Window
from firviz.figures.colouring import BY_KIND, Colouring
from firviz.figures.score_plot import component_title, edge_note, row_number_scale
from firviz.figures.variables import Variable
from firviz.model import Analysis
from firviz.tables import Column

Axis = int | Column | None  # a component, from 0; a column; or None for the rows' numbers

LAYERS = ("arrows", "centres", "ellipses")
_MOST_NAMED_LEVELS = 40
_ELLIPSE_REACH = 2.75  # standard deviations; the axes of components have room for it


@dataclass(frozen=True)
class Scatter:
    """One view of the rows."""

    axes: tuple[Axis, Axis] | None = None  # None: `usual_axes`
    logs: tuple[bool, bool] = (False, False)
    colour: str | Column = BY_KIND
    size: Column | None = None
    method: str | None = None  # whose components and verdicts; None: the leading one's
    within: str | None = None  # with `by`, whose rows a report shows
    layers: tuple[str, ...] = LAYERS
    shows_far: bool = False  # else far rows are held at the edge
    levels: tuple[int, ...] = ()  # the only colours to draw, by their codes
    window: Window | None = None
    picked: tuple[int, ...] = ()  # rows to label, from 0
    all_named: bool = False  # as in `Display`

    def axes_in(self, analysis: Analysis) -> tuple[Axis, Axis]:
        return self.axes or usual_axes(analysis)


def usual_axes(analysis: Analysis) -> tuple[Axis, Axis]:
    """Choose the first two components; with only one, that or the one column against the rows."""
    if analysis.fit().result.n_components > 1:
        return 0, 1
    return None, analysis.table.column(analysis.columns[0]) if len(analysis.columns) == 1 else 0


def scatter_cloud(analysis: Analysis, scatter: Scatter, coloured: Colouring) -> Cloud:
    """Place the rows. Those of the colours that are filtered out still decide the axes."""
    method = scatter.method or analysis.lead_method
    x, y = (
        _scale(analysis, scatter, method, axis, side)
        for side, axis in enumerate(scatter.axes_in(analysis))
    )
    rows = analysis.rows.judged & np.isfinite(x.positions) & np.isfinite(y.positions)
    if len(kept := [code for code in scatter.levels if code < len(coloured.marks)]):
        rows &= np.isin(coloured.codes, kept)
    return Cloud(method, rows, x, y, [], edge_note(rows, x, y))


def has_own_ellipse(analysis: Analysis) -> bool:
    """Say whether the fit's variances are those of its scores. A wide fit's allow for new rows."""
    return analysis.is_new or not analysis.fit().detector.bulk.wide


def raw_positions(analysis: Analysis, method: str, axis: Axis, log: bool) -> Floats | None:
    """Give each row's place on an axis of numbers, with none held at the edge; else None."""
    if isinstance(axis, int):
        return analysis.fit(method).result.scores[:, axis]
    if axis is None or not (variable := Variable.of(analysis, axis)).is_number:
        return None
    return _logarithms(variable.values) if log else variable.values


def _scale(analysis: Analysis, scatter: Scatter, method: str, axis: Axis, side: int) -> Scale:
    result, judged = analysis.fit(method).result, analysis.rows.judged
    if axis is None:
        return row_number_scale(len(judged))
    reach = 0.0
    if isinstance(axis, int):
        title, log, positions = component_title(result, axis), False, result.scores[:, axis]
        regular = positions[judged & ~analysis.flagged]
        is_empirical = len(regular) > 2 and not has_own_ellipse(analysis)
        reach = _ELLIPSE_REACH * float(
            regular.std() if is_empirical else result.variances[axis] ** 0.5
        )
    else:
        variable, title = Variable.of(analysis, axis), escape(shortened(axis.name, 60))
        if variable.levels is not None:
            return _strips(variable, title, side)
        title += ", as fitted" * (bool(analysis.inputs.steps) and axis.name in analysis.columns)
        log = (
            scatter.logs[side] and variable.is_number and bool((variable.values[judged] > 0).any())
        )
        positions = _logarithms(variable.values) if log else variable.values
    known = judged & np.isfinite(positions)
    if not known.any():
        return Scale(title, positions, (0, 1))
    low, high = float(positions[known].min()), float(positions[known].max())
    if not scatter.shows_far:
        low, high = _bulk(positions[known], positions[known & ~analysis.flagged], (low, high))
    if reach:
        low, high = min(low, -reach), max(high, reach)
    margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    scale = Scale(title, positions, (low - margin, high + margin), log)
    if not scatter.window:
        is_held = (positions < low) | (positions > high)
        edges = np.where(positions < low, low - 0.6 * margin, high + 0.6 * margin)
        scale = replace(scale, positions=np.where(is_held, edges, positions), held=is_held)
    if isinstance(axis, Column) and variable.clock:
        span = scatter.window[side] if scatter.window else scale.range
        scale = replace(scale, ticks=variable.date_ticks(*span))
    return scale


def _logarithms(values: Floats) -> Floats:
    """Values at or below 0 go to minus infinity, and so to the edge."""
    with np.errstate(divide="ignore"):
        return np.log10(values.clip(min=0))


def _bulk(values: Floats, regular: Floats, whole: Range) -> Range:
    """Find the range of the values, less any so far out that they would squeeze the rest.

    A twentieth of the rows is a group worth room, unless it lies very far from the regular ones.
    """
    fences = [whole]
    for each, reach in ((values, 0.75), (regular, 2.5)):
        if len(each):
            ordered, tail = np.sort(each), len(each) // 20 + (len(each) > 7)
            low, high = ordered[tail], ordered[-1 - tail]
            fences += [(low - reach * (high - low), high + reach * (high - low))] * int(high > low)
    lows, highs = zip(*fences, strict=True)
    near = values[(values >= max(lows)) & (values <= min(highs))]
    if not len(near) or not 0 < 1.3 * np.ptp(near) < whole[1] - whole[0]:
        return whole
    return float(near.min()), float(near.max())


def _strips(variable: Variable, title: str, side: int) -> Scale:
    """Give each category a strip, over which its rows are spread."""
    everywhere: Mask = np.ones(len(variable.values), dtype=bool)
    classes = variable.classes(_MOST_NAMED_LEVELS, everywhere)
    spread = np.random.default_rng(side).uniform(-0.3, 0.3, len(everywhere))
    positions = np.where(classes.codes < 0, np.nan, classes.codes + spread)
    ticks = {float(place): name for place, name in enumerate(classes.names)}
    return Scale(title, positions, (-0.6, len(ticks) - 0.4), ticks=ticks)
