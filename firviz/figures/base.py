"""What every figure shares. Figures are plain dictionaries: `go.Figure` validates too slowly."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from firviz.figures.style import FONT, GRID, INK, MUTED
from firviz.tables import Table

Figure = dict[str, Any]

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def escape(text: str) -> str:
    """Users' text for plotly, which would otherwise obey tags, `%{x}` and `$…$`."""
    return " ".join(text.split()).translate(_ENTITIES)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def packed(values: ArrayLike, dtype: str = "f8") -> dict[str, str]:
    """Numbers in plotly's binary form, smaller than JSON and quicker to write."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    return {"dtype": dtype, "bdata": base64.b64encode(array.data).decode()}


def unpacked(values: dict[str, str]) -> NDArray[Any]:
    return np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}")


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 11.5}, "standoff": 6},
        "gridcolor": GRID,
        "linecolor": "#dde2e8",
        "zeroline": False,
        "ticks": "",
        "tickfont": {"size": 10.5},
        "exponentformat": "SI",
        **options,
    }


def name_ticks(names: Sequence[str], **options: Any) -> dict[str, Any]:
    """An axis with users' names at 0, 1, 2…; as categories, plotly would merge or parse them."""
    texts = [escape(shortened(name, 22)) for name in names]
    options |= {"tickvals": list(range(len(names))), "ticktext": texts}
    return axis(showgrid=False, automargin=True, ticklabelstandoff=4, **options)


def layout(xaxis: dict[str, Any], yaxis: dict[str, Any], **options: Any) -> dict[str, Any]:
    return {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "font": {"family": FONT, "size": 11.5, "color": MUTED},
        "margin": {"l": 50, "r": 10, "t": 10, "b": 40},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": INK,
            "bordercolor": MUTED,
            "font": {"family": FONT, "size": 12, "color": "white"},
            "align": "left",
        },
        "dragmode": False,
        **options,
    }


def with_marks_of(table: Table, figure: Figure) -> Figure:
    """Have plotly write a figure's numbers with the file's decimal mark."""
    figure["layout"]["separators"] = table.dialect.marks
    return figure


def key_above() -> dict[str, Any]:
    """Layout options for a legend in one line over the plot."""
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
        "font": {"size": 11},
        "traceorder": "normal",
    }
    return {"showlegend": True, "legend": legend}


def titled(figure: Figure, title: str) -> Figure:
    """Put a title over a figure, which grows by as much."""
    own, font = figure["layout"], {"size": 14, "color": INK}
    place = {"x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 12}}
    options = {"title": {"text": escape(shortened(title, 110)), "font": font, **place}}
    # A key over the plot needs a line too.
    more = 24 if "height" in own else 52
    grown = {"height": own["height"] + more} if "height" in own else {}
    margin = own["margin"] | {"t": own["margin"]["t"] + more}
    return figure | {"layout": own | options | grown | {"margin": margin}}


def standing_alone(figure: Figure) -> Figure:
    """With its own key and room for it, which a page puts outside the plot."""
    named = any(trace.get("name") and trace.get("showlegend", True) for trace in figure["data"])
    is_keyed = named and "width" not in figure["layout"]  # one for paper has its key beside it
    own = {"template": "none", "dragmode": "zoom", **(key_above() if is_keyed else {})}
    return {"data": figure["data"], "layout": {**figure["layout"], **own}}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
