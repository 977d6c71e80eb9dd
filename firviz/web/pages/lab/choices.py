"""What a Lab link asks for, checked against ranges and a bound on the work."""

from dataclasses import dataclass

import numpy as np

from firviz.errors import UserError
from firviz.experiments.paper.setups import DISTANCES, ROW_COUNTS, SHARES
from firviz.experiments.results import MEASURES
from firviz.experiments.sweep import QUANTITIES, Sweep
from firviz.experiments.trial import METHODS, ROBUST, Setup, total_cost
from firviz.web.view import View

KINDS = {"point": "Point", "cluster": "Cluster", "radial": "Radial", "low-rank": "Low rank"}
DEFAULT_SETUP = Setup(1_000, 5, "point", share=0.4, alpha=0.5)
DEFAULT_QUANTITY, DEFAULT_RUNS = "share", 20
MOST_VALUES, MOST_RUNS, MOST_SECONDS = 12, 200, 300
_ROWS_PER_COLUMN = 5  # with fewer, the methods do not estimate a full covariance
_MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class LinkNumber:
    """A number in the link. The keys differ from those of the visitor's own analysis."""

    key: str
    low: float
    high: float
    whole: bool
    usual: tuple[float, ...] = ()  # swept where the link lists no values

    def read(self, view: View, default: float) -> float:
        if self.whole:
            return view.integer(self.key, int(default), int(self.low), int(self.high))
        return view.real(self.key, default, self.low, self.high)


FIELDS = {
    "n": LinkNumber("n", 20, 20_000, True, ROW_COUNTS),
    "p": LinkNumber("p", 2, 200, True, (2, 5, 10, 20, 40)),
    "share": LinkNumber("share", 0, 0.49, False, SHARES),
    "distance": LinkNumber("r", 0, 1_000, False, DISTANCES),
    "alpha": LinkNumber("subset", 0.5, 0.99, False, (0.5, 0.55, 0.6, 0.7, 0.8, 0.9)),
    "batch_size": LinkNumber("batch", 0, 20_000, True),  # 0 is automatic
}


@dataclass(frozen=True)
class CurveView:
    """How the results are shown. None of it changes what is run."""

    measure: str
    hidden: tuple[str, ...]
    log: bool
    # The chosen table: a value of the sweep, a run there, and the method whose point it was.
    value: float
    seed: int
    method: str


def read_sweep(view: View) -> Sweep:
    numbers: dict = {
        name: field.read(view, getattr(DEFAULT_SETUP, name) or 0) for name, field in FIELDS.items()
    }
    numbers["batch_size"] = numbers["batch_size"] or None
    setup = Setup(kind=view.choice("kind", DEFAULT_SETUP.kind, KINDS), **numbers)
    quantity = view.choice("sweep", DEFAULT_QUANTITY, QUANTITIES)
    values = _listed_values(view, quantity) or _usual_values(setup, quantity)
    sweep = Sweep(setup, quantity, values, view.integer("runs", DEFAULT_RUNS, 1, MOST_RUNS))
    for value in values:
        _check_shape(sweep.at(value))
    if (seconds := total_cost(sweep.trials)) > MOST_SECONDS:
        raise UserError(
            f"These runs would take about {np.ceil(seconds / 60):,.0f} minutes, and the Lab allows "
            f"{MOST_SECONDS // 60}; ask for fewer runs, values, rows or columns."
        )
    return sweep


def read_display(view: View, sweep: Sweep) -> CurveView:
    """A chosen table that the sweep no longer has gives way to the nearest that it has."""
    wanted = view.real("at", getattr(sweep.setup, sweep.quantity) or 0, 0, FIELDS["n"].high)
    hidden = view.params.get("hide", "cpca").split(",")
    return CurveView(
        measure=view.choice("show", "location_error", MEASURES),
        hidden=tuple(method for method in METHODS if method in hidden),
        log=view.choice("axis", "log", ("log", "linear")) == "log",
        value=min(sweep.values, key=lambda value: abs(value - wanted)),
        seed=min(view.integer("trial", 1, 1), sweep.runs),
        method=view.choice("of", ROBUST[-1], METHODS),
    )


def _listed_values(view: View, quantity: str) -> tuple[float, ...]:
    field = FIELDS[quantity]
    words = view.params.get("values", "").replace(",", " ").split()
    if len(words) > MOST_VALUES:
        raise UserError(f"A sweep takes at most {MOST_VALUES} values, not {len(words):,}.")
    try:
        return tuple(sorted({field.read(View({field.key: word}), 0) for word in words}))
    except UserError:
        raise UserError(
            f"The values to sweep must be {'whole ' * field.whole}numbers from {field.low:,} to "
            f"{field.high:,}, with commas between them."
        ) from None


def _usual_values(setup: Setup, quantity: str) -> tuple[float, ...]:
    """Those that suit the rest of the setup."""
    usual = FIELDS[quantity].usual
    if quantity == "batch_size":
        sizes = np.geomspace(setup.p + 1, int(setup.alpha * setup.n), 6)
        return tuple(sorted({round(size) for size in sizes.tolist()}))
    if quantity == "n":
        return tuple(n for n in usual if n >= _ROWS_PER_COLUMN * setup.p)
    if quantity == "p":
        return tuple(p for p in usual if setup.n >= _ROWS_PER_COLUMN * p)
    return usual


def _check_shape(setup: Setup) -> None:
    n, p = setup.n, setup.p
    if n < _ROWS_PER_COLUMN * p:
        raise UserError(
            f"The Lab needs {_ROWS_PER_COLUMN} rows for each column, so {p} columns need "
            f"{_ROWS_PER_COLUMN * p:,} rows, not {n:,}."
        )
    if n * p > _MOST_CELLS:
        raise UserError(f"A table in the Lab has at most {_MOST_CELLS:,} cells, not {n:,} × {p}.")
    subset = int(setup.alpha * n + 1e-9)
    if setup.batch_size is not None and not p < setup.batch_size <= subset:
        raise UserError(
            f"With {n:,} rows and {p} columns the batch size must be from {p + 1} to {subset:,}, "
            f"not {setup.batch_size:,}."
        )
