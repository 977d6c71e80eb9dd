"""Which rows of one simulated table each robust method selects."""

from dataclasses import dataclass

import numpy as np

from fir_core import Simulation
from fir_core.arrays import Floats
from fir_core.preparing.prepared import prepare
from fir_core.progress import Progress, silent
from firviz.experiments.trial import ROBUST, Setup
from firviz.figures.base import Figure
from firviz.figures.experiments.rows import selection_figure
from firviz.wording import counted


@dataclass(frozen=True)
class SubsetPicture:
    method: str
    outliers: int
    figure: Figure

    @property
    def summary(self) -> str:
        return f"{counted(self.outliers, 'outlier') if self.outliers else 'no outlier'} selected"


def selections(setup: Setup, seed: int, progress: Progress = silent) -> list[SubsetPicture]:
    table = setup.draw(seed)
    prepared = prepare(table.X)
    points, found = _in_a_plane(table), []
    for method in ROBUST:
        subset = setup.fit(prepared, method, progress).subset
        figure = selection_figure(points, table.outliers, np.isin(np.arange(setup.n), subset))
        found.append(SubsetPicture(method, int(table.outliers[subset].sum()), figure))
    return found


def _in_a_plane(table: Simulation) -> Floats:
    """The rows along the clean ones' main axis, and across it towards the outliers."""
    across, along = np.linalg.eigh(table.covariance)[1].T[-2:]
    if table.outliers.any():
        across = table.X[table.outliers].mean(axis=0) - table.location
        across -= (across @ along) * along
    return table.X @ np.column_stack([along, across / np.linalg.norm(across)])
