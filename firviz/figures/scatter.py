"""What Explore's plot is to show, and where that puts the rows."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.methods.table import METHODS
from firviz.figures.base import escape, shortened
from firviz.figures.cloud import Cloud, Scale, Window
from firviz.figures.colouring import BY_KIND, Colouring
from firviz.figures.score_plot import CLASSICAL, bulk_range, component_title, row_number_scale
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
    colour: str | Column = BY_KIND  # as `colouring` takes it
    size: str | Column | None = None  # a component, such as "PC2", or a column
    method: str | None = None  # whose components and verdicts; None: the leading one's
    within: str | None = None  # with `by`, whose rows a report shows
    layers: tuple[str, ...] = LAYERS
    far: bool | None = None  # whether to show far rows where they lie; None: as `shows_far` says
    levels: tuple[str, ...] = ()  # the only colours to draw, by their short labels
    window: Window | None = None
    picked: tuple[int, ...] = ()  # the selected rows, from 0
    all_named: bool = False  # as in `Display`

    @property
    def shows_far(self) -> bool:
        """Classical PCA opens on all rows, since it is there to show what the far ones do."""
        return self.method == CLASSICAL if self.far is None else self.far

    def axes_in(self, analysis: Analysis) -> tuple[Axis, Axis]:
        return self.axes or usual_axes(analysis)

    def columns_in(self, analysis: Analysis) -> list[str]:
        """Name the columns on the axes."""
        return [axis.name for axis in self.axes_in(analysis) if isinstance(axis, Column)]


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
    if scatter.levels:
        rows &= coloured.kept(scatter.levels, analysis.rows.judged)
    return Cloud(method, rows, x, y, [], {})


def whose(analysis: Analysis, scatter: Scatter) -> str:
    """Name the kind of PCA that gives the components."""
    method = scatter.method or analysis.lead_method
    if method == CLASSICAL:
        return "classical"
    return "robust" if method == analysis.lead_method else METHODS[method].name


def edge_note(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> str:
    """Count the rows that are held at the edge, and say why they are."""
    held, too_low = np.zeros((2, len(cloud.rows)), dtype=bool)
    for axis, scale in zip(scatter.axes_in(analysis), (cloud.x, cloud.y), strict=True):
        if scale.held is not None:
            held |= scale.held & cloud.rows
        if scale.log and isinstance(axis, Column):
            too_low |= analysis.numbers(axis.name) <= 0
    counts = {"further out": (held & ~too_low).sum(), "at 0 or below": (held & too_low).sum()}
    said = " and ".join(f"{count:,} {why}" for why, count in counts.items() if count)
    return said and f"{said}, on the edge"


def middle_and_reach(analysis: Analysis, scatter: Scatter, component: int) -> tuple[float, float]:
    """Give the middle of a component's axis, and the room that an ellipse needs to each side."""
    result = analysis.fit(scatter.method).result
    regular = result.scores[analysis.rows.judged & ~analysis.flagged, component]
    if len(regular) > 2:
        # Far rows pull the classical mean and variance away from the bulk.
        if scatter.method == CLASSICAL and not scatter.shows_far:
            return float(regular.mean()), _ELLIPSE_REACH * float(regular.std())
        if not has_own_ellipse(analysis):
            return 0.0, _ELLIPSE_REACH * float(regular.std())
    return 0.0, _ELLIPSE_REACH * float(result.variances[component] ** 0.5)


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
    middle = reach = 0.0
    if isinstance(axis, int):
        kind, log, positions = whose(analysis, scatter), False, result.scores[:, axis]
        title = (
            f"{kind[0].upper()}{kind[1:]} {component_title(result, axis, analysis.table.dialect)}"
        )
        middle, reach = middle_and_reach(analysis, scatter, axis)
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
        low, high = bulk_range(positions[known], positions[known & ~analysis.flagged], (low, high))
    if reach:
        low, high = min(low, middle - reach), max(high, middle + reach)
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


def _strips(variable: Variable, title: str, side: int) -> Scale:
    """Give each category a strip, over which its rows are spread."""
    everywhere: Mask = np.ones(len(variable.values), dtype=bool)
    classes = variable.classes(_MOST_NAMED_LEVELS, everywhere)
    spread = np.random.default_rng(side).uniform(-0.3, 0.3, len(everywhere))
    positions = np.where(classes.codes < 0, np.nan, classes.codes + spread)
    ticks = {float(place): name for place, name in enumerate(classes.names)}
    return Scale(title, positions, (-0.6, len(ticks) - 0.4), ticks=ticks)
