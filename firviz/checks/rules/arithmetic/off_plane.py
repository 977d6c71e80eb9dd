"""Lists the rows that break an exact relation which the fit follows, and no rule puts in words."""

from collections.abc import Iterator

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.numerics.rows import spans
from firviz.checks.check import Check
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import FitInputs
from firviz.checks.rules.arithmetic.sums import is_exact
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.suspect_cell import Fault, SuspectCell, spelled
from firviz.wording import listed

OFF_THE_PLANE = Fault(
    "relation", "In most rows, {figures} follow exactly from one another. Here they do not"
)

_MOST_OFF, _LEAST_PART, _BLOCK_ROWS = 0.25, 1e-3, 10_000


def _learn(fit: FitInputs) -> bool:
    """Tell whether nearly all rows lie on the plane. If many are off it, they are another kind."""
    is_typed_in = not fit.analysis.inputs.preprocessing
    return is_typed_in and is_exact(fit) and bool(fit.once(_is_off).mean() <= _MOST_OFF)


def _across(fit: FitInputs, rows: slice | int) -> Floats:
    """Return how far each cell of these rows is from the plane."""
    bulk = fit.analysis.fit().detector.bulk
    centred = fit.analysis.rows.values[rows] - bulk.center
    return centred - centred @ bulk.axes @ bulk.axes.T


def _is_off(fit: FitInputs) -> Mask:
    blocks = spans(len(fit.rows), _BLOCK_ROWS)
    distances = np.concatenate([np.linalg.norm(_across(fit, each), axis=1) for each in blocks])
    is_whole = ~np.isnan(fit.numbers).any(axis=1)
    return is_whole & (distances > fit.analysis.fit().detector.bulk.tolerance)


def _find(is_on_a_plane: bool, fit: FitInputs) -> Iterator[SuspectCell]:
    if not is_on_a_plane:
        return
    whole, analysis = fit.whole, fit.analysis
    told = {cell.row for cell in whole.found(SuspectCell)}
    told.update(*(group.rows.tolist() for group in whole.found(RowGroup) if group.absorbs))
    ruled = [set(each.columns) for each in whole.found(RuleOutcome) if each.columns[1:]]
    for row in np.flatnonzero(fit.once(_is_off)).tolist():
        if fit.rows[row] in told:
            continue
        across = np.abs(_across(fit, row))
        parts = np.flatnonzero(across > _LEAST_PART * across.max())
        names = [analysis.columns[j] for j in parts]
        # One column alone only has a usual value, and a rule knows its own columns better.
        if names[1:] and not any(set(names) == columns for columns in ruled):
            values = map(spelled, fit.numbers[row, parts].tolist(), names)
            figures = [f"{name} ({value})" for name, value in zip(names, values, strict=True)]
            facts = {"figures": listed(figures, 40)}
            yield SuspectCell(OFF_THE_PLANE, int(fit.rows[row]), THRESHOLD, facts=facts)


OFF_PLANE = Check(name="off_plane", learn=_learn, find=_find, per_fit=True)
