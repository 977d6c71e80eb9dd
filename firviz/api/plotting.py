"""From the arguments of `Result.plot` to a figure."""

from collections.abc import Collection

from firviz.errors import UserError
from firviz.figures.base import Figure, standing_alone
from firviz.figures.catalogue import SCATTERS, any_figure
from firviz.figures.cloud import GROUND, ROWS
from firviz.figures.colouring import BY_AGREEMENT, BY_KIND
from firviz.figures.scatter import Axis, Scatter, usual_axes
from firviz.model import Analysis
from firviz.result import Answer
from firviz.tables import Column
from firviz.wording import counted, listed

_MOST_IN_SVG = 20_000


def asked_figure(
    answer: Answer,
    name: str,
    within: str | None,
    axes: tuple[str | int | None, str | int | None],
    colour: str | None,
    size: str | None,
    log: Collection[str],
) -> Figure:
    """Draw a plot by its name. Columns are given by theirs, and components as "PC3" or 3."""
    names, table = [each.name for each in answer.analysis.strata], answer.analysis.table
    if within is not None and (within := str(within)) not in names:
        raise UserError(
            f"No fit was made within “{within}”; there are {listed(names, 8) or 'none'}."
        )
    if not (isinstance(log, Collection) and set(log) <= {"x", "y"}):
        raise UserError('“log” must be "x", "y" or "xy".')
    chosen = None
    if name.rpartition("-")[2] in SCATTERS:
        shown = answer.within(within).analysis
        x, y = (_axis(shown, *each) for each in zip(axes, usual_axes(shown), strict=True))
        chosen = (
            1 if x == y == 0 and axes[0] is None else x,
            0 if x == y == 1 and axes[1] is None else y,
        )
    elif axes != (None, None) or size or log:
        raise UserError(f"“x”, “y”, “size” and “log” are for {listed(list(SCATTERS))}.")
    by: str | Column = BY_KIND if colour is None else str(colour)
    if colour is not None and (table.has(str(by)) or by not in (BY_KIND, BY_AGREEMENT)):
        by = _variable(answer, within, colour)
    view = Scatter(
        axes=chosen,
        logs=("x" in log, "y" in log),
        colour=by,
        size=None if size is None else _variable(answer, within, size),
        all_named=True,
    )
    return _quickened(standing_alone(any_figure(answer, name, within, view)), table.n_rows)


def _variable(answer: Answer, within: str | None, asked: str) -> str | Column:
    """Find a column, or else a component such as "PC2"."""
    table, name = answer.analysis.table, str(asked)
    if table.has(name) or not name.startswith("PC"):
        return table.column(name)
    component = _axis(answer.within(within).analysis, name, None)
    assert isinstance(component, int)
    return f"PC{component + 1}"


def _axis(analysis: Analysis, asked: str | int | None, usual: Axis) -> Axis:
    if asked is None:
        return usual
    number, k = str(asked).removeprefix("PC"), analysis.fit().result.n_components
    if analysis.table.has(str(asked)) or not number.isdecimal():
        return analysis.table.column(str(asked))
    if not 1 <= int(number) <= k:
        raise UserError(f"There is no PC{number}; the fit has {counted(k, 'component')}.")
    return int(number) - 1


def _quickened(figure: Figure, n_rows: int) -> Figure:
    """Have WebGL draw many rows, unless they would then cover a biplot's arrows."""
    traces = figure["data"]
    if n_rows > _MOST_IN_SVG and not any("angleref" in each.get("marker", ()) for each in traces):
        for trace in traces:
            trace |= {"type": "scattergl"} if trace.get("meta") in (GROUND, ROWS) else {}
    return figure
