"""What a link asks the plots of rows to show."""

import math
from urllib.parse import unquote

from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.figures.cloud import Window
from firviz.figures.comparison import Display
from firviz.figures.scatter import CLASSICAL, LAYERS, Axis, Scatter, usual_axes
from firviz.web.pages.shared.colours import BY_COLUMN, colour_key, colour_of, column_of
from firviz.web.state.page_state import PageState

AXES = {"free": "Free", "shared": "Shared"}
DISTANCES = {"auto": "Automatic", "linear": "Linear", "log": "Log"}
BY_ROW = "row"


def display_of(state: PageState) -> Display:
    view, k = state.view, state.analysis.fit().result.n_components
    first, second = (each if isinstance(each, int) else None for each in _axes(state))
    if first is None:
        first = int(second == 0 and k > 1)
    return Display(
        (first, int(first == 0) if second in (None, first) else second or 0),
        colour_of(state),
        view.choice("axes", "free", AXES) == "shared",
        {"linear": False, "log": True}.get(view.choice("distances", "auto", DISTANCES)),
        view.choice("loadings", CLASSICAL if _is_classical(state) else "fir", METHODS),
        on_bulk=True,
    )


def scatter_of(state: PageState) -> Scatter:
    view, axes = state.view, _axes(state)
    has_component = any(isinstance(axis, int) for axis in axes)
    return Scatter(
        axes=axes,
        logs=(view.switch("xlog", False), view.switch("ylog", False)),
        colour=colour_of(state),
        size=column_of(state, "size"),
        method=CLASSICAL if _is_classical(state) and has_component else None,
        within=view.params.get("within"),
        layers=tuple(name for name in LAYERS if view.switch(name, True)),
        far=view.switch("far", False) if "far" in view.params else None,
        levels=tuple(unquote(each) for each in view.params.get("levels", "").split(",") if each),
        window=_window(view.params["window"]) if "window" in view.params else None,
    )


def axis_key(axis: Axis) -> str:
    """Spell an axis as a link does."""
    return BY_ROW if axis is None else str(axis + 1) if isinstance(axis, int) else colour_key(axis)


def level_key(label: str) -> str:
    """Spell a line of the legend as a link does, in a list with commas."""
    return label.replace("%", "%25").replace(",", "%2C")


def _is_classical(state: PageState) -> bool:
    asked = state.view.choice("pca", "robust", ("robust", "classical"))
    return asked == "classical" and CLASSICAL in state.analysis.fits


def _axes(state: PageState) -> tuple[Axis, Axis]:
    """A column that this table lacks, or a component beyond its k, gives way to the usual one."""
    view, k = state.view, state.analysis.fit().result.n_components

    def axis(key: str, usual: Axis) -> Axis:
        value = view.params.get(key, BY_COLUMN)
        if value.startswith(BY_COLUMN):
            return column_of(state, key) or usual
        if value == BY_ROW:
            return None
        return number - 1 if (number := view.integer(key, 1, 1)) <= k else usual

    across, up = usual_axes(state.analysis)
    x, y = axis("x", across), axis("y", up)
    return x, int(x == 0) if isinstance(x, int) and x == y and k > 1 else y


def _window(text: str) -> Window:
    try:
        left, right, bottom, top = map(float, text.split(","))
    except ValueError:
        left = right = bottom = top = 0.0
    if not (0 < right - left < math.inf and 0 < top - bottom < math.inf):
        raise UserError("The link's “window” is not whole; copy the link again.")
    return (left, right), (bottom, top)
