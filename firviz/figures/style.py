"""One name, colour and symbol for each method and each kind of row."""

from dataclasses import dataclass

from fir_core.methods.table import METHODS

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

ACCENT = "#12998f"

FINDING_MARKS = {
    "suspect": Mark("Looks wrong", "#e0367a", "x"),
    "expected": Mark("Expected, with its range", ACCENT, "circle-open"),
    "group": Mark("In the group", "#7a5cc7", "pentagon"),
    "other": Mark("Other rows", KIND_MARKS["regular"].colour, "circle"),
}

EPISODE = Mark("Episode", "#d9662b", "square")

# The methods take these in their order in the table; FIR, the fourth, has the accent.
_METHOD_LOOKS = (
    ("#8f9bab", "circle"),
    ("#b765c9", "square"),
    ("#e69f00", "triangle-up"),
    (ACCENT, "diamond"),
    ("#2f86d6", "star"),
    ("#8c6d46", "circle"),
)


def method_mark(method: str) -> Mark:
    place = list(METHODS).index(method) % len(_METHOD_LOOKS)
    return Mark(METHODS[method].name, *_METHOD_LOOKS[place])
