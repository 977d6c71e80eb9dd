"""Two heaps of rows that a fit has both taken in."""

import numpy as np

from fir_core.checks.groups.halves import SAMPLE_ROWS, splits
from fir_core.numerics.rows import at_most
from firviz.model.analysis import Analysis


def may_have_heaps(analysis: Analysis) -> bool:
    """Heaps that a reference has too are nothing new, and one gene or band says little."""
    return not (analysis.has_reference or analysis.inputs.preprocessing)


def columns_in_two_heaps(analysis: Analysis) -> list[str]:
    """Name the column that plainly parts the rows of each fit, where one does."""
    names = []
    for own in filter(may_have_heaps, (part.analysis for part in analysis.parts)):
        rows = at_most(np.flatnonzero(own.rows.judged), SAMPLE_ROWS)
        found = splits(own.values(rows), own.rows.values[rows], own.rows.judged[rows])
        if split := next(found, None):
            names.append(own.columns[split.column])
    return list(dict.fromkeys(names))
