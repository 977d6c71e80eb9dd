"""What the findings learn from the fitted rows, in the form that a saved model keeps."""

from collections.abc import Mapping
from dataclasses import dataclass

from fir_core.arrays import Floats
from fir_core.detector import Detector
from fir_core.findings.cells import CellModel, LoneColumn
from fir_core.findings.episodes import Monitor
from fir_core.findings.groups.outline import Outline
from fir_core.findings.labels import LabelModel
from fir_core.findings.spikes import SpikeModel
from firviz.wording import number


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


@dataclass(frozen=True, eq=False)
class Norms:
    """Of one fit."""

    band: Band
    cells: CellModel | None  # None where the rows were too few
    calibrated: Detector | None  # what judges whole rows then, unless the fit's own limits do
    labels: LabelModel
    monitor: Monitor
    spikes: SpikeModel | None = None  # of curves


@dataclass(frozen=True, eq=False)
class TableNorms:
    """Of the fitted table as a whole."""

    categories: Mapping[str, Mapping[str, int]]  # each one's levels, with their counts of rows
    amounts: tuple[str, ...]  # those categories that name no class
    lone: Mapping[str, LoneColumn]
    watched: tuple[str, ...]  # columns beside the fitted ones that may stick
    day_first: bool | None


@dataclass(frozen=True, eq=False)
class KnownGroup:
    outline: Outline
    gist: str
    absorbs: bool


@dataclass(frozen=True, eq=False)
class Overall:
    """What a batch of a larger table must not settle for itself, or the cuts would matter."""

    cutoff: float  # a cell with a higher log p may be chance
    groups: tuple[KnownGroup, ...]
