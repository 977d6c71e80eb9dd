"""A column in two heaps that a fit has both taken in."""

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.findings.groups import Group
from fir_core.findings.groups.halves import SAMPLE_ROWS, absorbed_heap
from fir_core.numerics.rows import at_most
from firviz.analysis.results import Analysis


def heap_of(analysis: Analysis, numbers: Floats, judged: Mask, grouped: Mask) -> Group | None:
    """Find the smaller heap among one fit's rows, unless the `grouped` ones account for it."""
    if not _may_have_heaps(analysis):
        return None
    return absorbed_heap(numbers, analysis.rows.values, judged, grouped)


def columns_in_two_heaps(analysis: Analysis) -> list[str]:
    """Name such a column of each fit, where the flags account for neither heap."""
    names = []
    for own in filter(_may_have_heaps, (part.analysis for part in analysis.parts)):
        rows = at_most(np.flatnonzero(own.rows.judged), SAMPLE_ROWS)
        masks = own.rows.judged[rows], own.lead.result.flagged[rows]
        if heap := absorbed_heap(own.values(rows), own.rows.values[rows], *masks):
            names.append(own.columns[np.abs(heap.shifts).argmax()])
    return list(dict.fromkeys(names))


def _may_have_heaps(analysis: Analysis) -> bool:
    """Heaps that a reference has too are nothing new, and one gene or band says little."""
    has_reference = analysis.reference or analysis.settings.reference_rows
    return not (has_reference or analysis.inputs.preprocessing)
