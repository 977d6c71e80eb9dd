"""What was on show in Explore, for the report to picture."""

from dataclasses import dataclass

from firviz.figures.scatter import Scatter
from firviz.model import Analysis


@dataclass(frozen=True)
class Explored:
    scatter: Scatter = Scatter()  # its `picked` rows are the selection
    alone: Analysis | None = None  # the fit of some rows by themselves, if the plot is of that
