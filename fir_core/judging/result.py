"""The verdicts, as users of the package get them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Mask
from fir_core.judging.chance import Chance
from fir_core.judging.limits import KINDS


@dataclass(frozen=True, eq=False)
class RowVerdicts:
    """The verdict on each of n rows, which several fits may have given."""

    scores: Floats  #: (n × k)
    score_distances: Floats  #: (n): along the components, in standard deviations
    orthogonal_distances: Floats  #: (n): from the components
    flagged: Mask  #: (n)
    strong: Mask  #: (n): flagged even at a level that allows for there being n rows
    kind_codes: NDArray[np.int8]  #: (n): `kinds` as small integers
    severity: Floats  #: (n): distance over limit, above 1 exactly where a row is flagged
    #: for each fit, its chance of flagging a clean row, and how many rows it judged
    chances: tuple[tuple[Chance, int], ...] = field(repr=False)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """(n): regular, good leverage, orthogonal, bad leverage, hidden or not judged."""
        return np.array(KINDS)[self.kind_codes]

    @cached_property
    def expected_by_chance(self) -> float:
        """How many of the judged rows would be flagged if all were clean and normal."""
        return sum(chance.share() * judged for chance, judged in self.chances)


@dataclass(frozen=True, eq=False)
class PCAResult(RowVerdicts):
    """A PCA with k components, and its verdict on each of n rows.

    Lengths are in scaled units, (X − offset) / scale. Nothing is NaN or infinite.
    """

    center: Floats  #: (p)
    loadings: Floats  #: (p × k), orthonormal
    variances: Floats  #: (k)
    explained: Floats  #: (k): each component's share of the variance
    offset: Floats  #: (p)
    scale: Floats  #: (p)
    score_cutoff: float
    orthogonal_cutoff: float
    has_orthogonal: bool  #: False where the components span the data; ODs and cutoff are then 0
    notes: tuple[str, ...]  #: what was done about anything unusual in the table

    @property
    def n_components(self) -> int:
        return len(self.variances)
