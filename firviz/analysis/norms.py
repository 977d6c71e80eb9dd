"""What the findings learn from the fitted rows, in the form that a saved model keeps."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.detector import Detector
from fir_core.findings.cells import CellModel, LoneColumn
from fir_core.findings.episodes import Monitor
from fir_core.findings.groups.outline import Outline, Side
from fir_core.findings.labels import LabelModel
from fir_core.findings.spikes import SpikeModel
from firviz.wording import number

#: Distances over the limit, at which the reference's tail is measured.
SEVERITIES = 2 ** np.arange(0, 20, 0.5)


@dataclass(frozen=True)
class Band:
    """The middle 95% of the regular rows, a column at a time, in the original units."""

    low: Floats
    median: Floats
    high: Floats

    def spell(self, j: int, value: float) -> str:
        """A value of column j as it was measured; computed ones lose their tail of digits."""
        if float(f"{value:.7g}") == value:
            return number(value)
        return number(value, min(1.0, (self.high[j] - self.low[j]) / 1000))


@dataclass(frozen=True)
class FlatColumn:
    """A column that the reference holds too steady to fit. Outside `low` to `high`, it moves."""

    low: float
    high: float
    share: float = 0.0  # of the reference's rows in which it moved
    run: int = 0  # the most of those in a row

    @classmethod
    def between(cls, low: float, high: float) -> "FlatColumn":
        """From the ends of nearly all its values, with room for rounding."""
        margin = high - low + 1e-6 * abs(high)
        return cls(low - margin, high + margin)

    def moved(self, values: Floats) -> Mask:
        return (values < self.low) | (values > self.high)


@dataclass(frozen=True, eq=False)
class Habits:
    """What is usual in the reference. Arrays by column have the fitted ones, then the flat ones."""

    n_rows: int
    empty: float  # the share of rows too empty to judge
    unfitted: float  # the share of the whole table's rows whose level of `by` has no fit
    padded: bool  # whether most of the file's lines held separators alone
    gaps: Floats  # each column's share of gaps in the other rows
    gap_runs: Floats  # the most gaps in a row that it usually has
    repeats: Floats | None  # its longest run of one value; None where that says nothing
    flat: Mapping[str, FlatColumn]
    tail: Floats  # the share of rows beyond each of `SEVERITIES`
    ends: Floats  # nearly all of each fitted column's prepared values lie between these (2 × p)


@dataclass(frozen=True, eq=False)
class Norms:
    """Of one fit."""

    band: Band
    cells: CellModel | None  # None where the rows were too few
    calibrated: Detector | None  # what judges whole rows then, unless the fit's own limits do
    labels: LabelModel
    monitor: Monitor
    habits: Habits
    spikes: SpikeModel | None = None  # of curves


@dataclass(frozen=True, eq=False)
class TableNorms:
    """Of the fitted table as a whole."""

    categories: Mapping[str, Mapping[str, int]]  # each one's levels, with their counts of rows
    amounts: tuple[str, ...]  # those categories that name no class
    lone: Mapping[str, LoneColumn]
    watched: tuple[str, ...]  # columns beside the fitted ones that may stick
    date_order: str | None  # as its dates prove it
    by_labels: LabelModel | None = None  # what tells the levels of `by` apart
    pooled: CellModel | None = None  # of all levels of `by`, for rows whose own has no fit


@dataclass(frozen=True, eq=False)
class KnownGroup:
    outline: Outline | Side
    gist: str
    absorbs: bool


@dataclass(frozen=True, eq=False)
class Overall:
    """What a batch of a larger table must not settle for itself, or the cuts would matter."""

    cutoff: float  # a cell with a higher log p may be chance
    groups: tuple[KnownGroup, ...]
