"""One name, colour and symbol for each method and each kind of row."""

from dataclasses import dataclass

INK = "#1b2430"
MUTED = "#596575"
GRID = "#e9edf1"
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


@dataclass(frozen=True)
class Mark:
    label: str
    colour: str
    symbol: str


# The colours hold on light and dark ground, and match the --kind-* variables of theme.css.
KIND_MARKS = {
    "regular": Mark("Regular", "#8f9bab", "circle"),
    "good leverage": Mark("Far along the components (good leverage)", "#2f86d6", "diamond"),
    "orthogonal": Mark("Far from the components (orthogonal)", "#e69f00", "triangle-up"),
    "bad leverage": Mark("Far both ways (bad leverage)", "#dc4333", "square"),
    "hidden": Mark("Breaks a pattern (hidden)", "#b765c9", "star"),
}

METHOD_MARKS = {
    "cpca": Mark("CPCA", "#8f9bab", "circle"),
    "detmcd": Mark("DetMCD", "#b765c9", "square"),
    "fdb": Mark("FDB", "#e69f00", "triangle-up"),
    "fir": Mark("FIR", "#12998f", "diamond"),
}
