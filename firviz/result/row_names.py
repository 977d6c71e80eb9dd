"""Names the rows of a panel for its plots, which are drawn before the findings are there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firviz.checks.inputs import TableInputs
from firviz.checks.panel import Layout, Panel, clock_in
from firviz.model.analysis import Analysis, Rows


@dataclass(frozen=True, eq=False)
class RowNames:
    """Gives names such as "Peru, 1987". The times are read only once a name is asked for."""

    analysis: Analysis
    layout: Layout

    @cached_property
    def _panel(self) -> Panel:
        clock = clock_in(TableInputs(self.analysis), self.layout.order)
        assert clock
        return Panel(self.layout, clock, np.arange(0))

    def __call__(self, rows: Rows) -> list[str]:
        return self._panel.names(self.analysis.table, rows)
