"""The steps that take any rows to the values that a fit judges."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.model import RobustEstimate
from fir_core.notes import Note
from fir_core.preparing.gaps import Gaps
from fir_core.preparing.preprocessing import Preprocessing
from fir_core.preparing.scaling import rescale
from fir_core.preparing.transforms import Logs
from fir_core.preparing.wild_rows import Clipper
from fir_core.validation import as_table


@dataclass(frozen=True, eq=False)
class PreparedRows:
    """Every input row, in order: transformed, scaled, wild rows pulled in, gaps filled."""

    values: Floats
    judged: Mask  #: False for rows left out, and for those with over half their cells missing
    notes: tuple[Note, ...]
    #: the rows that had a gap
    filled: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp), kw_only=True)

    @property
    def nbytes(self) -> int:
        """About how much memory the rows take, for a cache to count."""
        return self.values.nbytes


@dataclass(frozen=True, eq=False)
class Preparation:
    """What `prepare` learned from a table, so that new rows can go the same way."""

    logs: Logs
    offset: Floats
    scale: Floats
    fence: Clipper
    scaling: str  #: the rule that gave `offset` and `scale`
    preprocessing: Preprocessing | None = None  #: goes first; all else is in the units it gives

    @property
    def of_curves(self) -> bool:
        return bool(self.preprocessing and self.preprocessing.of_curves)

    @property
    def zeros(self) -> Floats:
        """What 0 becomes in each column; NaN on a log scale."""
        is_logged = np.isin(np.arange(len(self.offset)), list(self.logs.shifts))
        return np.where(is_logged, np.nan, -self.offset / self.scale)

    def apply(self, X: ArrayLike, filler: RobustEstimate) -> PreparedRows:
        table = self.preprocessing.apply(as_table(X)) if self.preprocessing else as_table(X)
        if table.shape[1] != len(self.offset):
            raise ValueError(
                f"X has {table.shape[1]} columns, but the fitted table has {len(self.offset)}."
            )
        gaps = Gaps.of(table)
        judged = gaps.judged()
        scaled = rescale(self.logs.apply(table), self.offset, self.scale)
        values, wild = self.fence.enclose(scaled, judged)
        if len(gaps.rows):
            filler.normal.fill(values, gaps.cells, gaps.rows)
        return PreparedRows(values, judged, (*gaps.notes(judged), *wild), filled=gaps.rows)

    def to_original_units(self, values: Floats) -> Floats:
        return self.logs.undo(values * self.scale + self.offset)
