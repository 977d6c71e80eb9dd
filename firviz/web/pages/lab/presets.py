"""The paper's figures and tables as Lab links."""

from dataclasses import dataclass

from firviz.experiments.paper.setups import (
    BATCH_SIZES,
    COLUMN_COUNTS,
    ROW_COUNTS,
    SETS,
    contaminated,
)
from firviz.experiments.trial import Setup
from firviz.web.pages.lab.choices import FIELDS, KINDS
from firviz.web.view import View


@dataclass(frozen=True)
class Preset:
    title: str
    source: str
    variants: dict[str, View]  # by label; the first is the preset itself


def _link(setup: Setup, quantity: str, values: tuple[float, ...] = (), **more: object) -> View:
    numbers = {field.key: getattr(setup, name) for name, field in FIELDS.items()}
    return View({}).changed(
        sweep=quantity,
        values=",".join(f"{value:g}" for value in values),
        kind=setup.kind,
        **{key: f"{value:g}" for key, value in numbers.items() if value is not None},
        **more,
    )


def _times(n: int, p: int, quantity: str, values: tuple[int, ...]) -> View:
    return _link(contaminated(n, p), quantity, values, runs=5, show="seconds")


PRESETS = (
    Preset(
        "More outliers", "Figure 4", {"Point": _link(contaminated(1_000, 5, share=0.4), "share")}
    ),
    Preset(
        "Who is selected",
        "Figure 2",
        {
            KINDS[kind]: _link(
                contaminated(1_000, 10, kind, 0.4),
                *("share", (0.1, 0.2, 0.3, 0.4)),
                show="outliers_in_subset",
            )
            for kind in ("point", "cluster")
        },
    ),
    Preset(
        "More columns",
        "Figure 3",
        {
            KINDS[kind]: _link(contaminated(1_000, 10, kind), "p", COLUMN_COUNTS, runs=10)
            for kind in ("point", "cluster", "radial")
        },
    ),
    Preset(
        "Nearer outliers",
        "Table 2, over r",
        {
            name: _link(contaminated(n, p, share=0.4), "distance", runs=10)
            for name, (n, p) in SETS.items()
        },
    ),
    Preset(
        "Low rank",
        "Figure 5",
        {
            "Rank 2": _link(
                contaminated(300, 10, "low-rank"), "share", (0, 0.05, 0.1, 0.15, 0.2), hide="none"
            )
        },
    ),
    Preset(
        "Run time",
        "Figure 6",
        {
            "p = 5": _times(1_000, 5, "n", ROW_COUNTS),
            "p = 40": _times(1_000, 40, "n", ROW_COUNTS),
            "By p": _times(1_000, 10, "p", COLUMN_COUNTS),
        },
    ),
    Preset(
        "Batch size",
        "Table 3",
        {"n = 800": _link(contaminated(800, 5), "batch_size", BATCH_SIZES, show="seconds")},
    ),
)
