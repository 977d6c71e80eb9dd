"""Groups: flagged rows that are off in the same way, and parted from the regular rows."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.groups.search import SAMPLE_ROWS, Candidate, GroupSearch
from fir_core.checks.groups.valleys import MIN_GROUP
from fir_core.checks.groups.whitening import Whitening
from fir_core.detector import Detector
from fir_core.judging.result import PCAResult
from fir_core.numerics.rows import at_most, blocks, median, squared_norms
from fir_core.numerics.scales import HUGE, mad
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.preparation import PreparedRows

MOST_GROUPS = 6
_MOST_SLIPS, _LONG_RUN = 0.15, 0.1  # of all rows
_ONE_COLUMN = 0.8  # the share of a squared offset from which one column is its whole cause
_LOOSE, _TIGHT = 2.0, 0.7  # a spread, over that of the regular rows
_SHRUNK = 0.55  # a value, over the usual one
_HANDFUL = 10, 30  # rows: a hundredth of the table, within these bounds
_NEARLY_ALL = 0.9
_SHARED = 0.75  # the share of members from which a way of being off is the group's


@dataclass(frozen=True, eq=False)
class Group:
    """Some flagged rows, and how their median row stands to the fit."""

    rows: Indices  #: sorted
    copies: bool  #: whether they are all the same
    center: Floats  #: (p): the fit's, in prepared values
    direction: Floats  #: (p): the weights of the prepared values that best set the group apart
    usual: Floats  #: (p): the fit's centre, in the user's units
    shifts: Floats  #: (p): from the centre, in the fit's standard deviations
    residuals: Floats  #: (p): from what the other columns predict, in standard deviations
    suggested: Floats  #: (p): that prediction, in the user's units; NaN for a column that is sound
    of_slips: bool = False  #: a run of rows with the same slip, each of which is still to be listed

    def project(self, values: Floats) -> Floats:
        """Prepared rows' places on the way to the group, in the fit's standard deviations."""
        return (values - self.center) @ self.direction


@one_blas_thread()
def find_groups(
    detector: Detector,
    rows: PreparedRows,
    result: PCAResult,
    numbers: Floats,
    suspect: Mask | None = None,
) -> list[Group]:
    """The groups among the flagged rows, largest first. No row is in two.

    Many copies of a `suspect` row are a group even where they are not flagged.
    """
    suspect = result.flagged if suspect is None else suspect & rows.judged
    if np.count_nonzero(result.flagged | suspect) < MIN_GROUP:
        return []
    search = GroupSearch(detector.bulk, rows, result.flagged, suspect, numbers)

    def as_group(found: Candidate) -> Group | None:
        sample = rows.values[at_most(found.rows, SAMPLE_ROWS)]
        group = _describe(found, sample, detector, search.whitening)
        few = _may_be_slips(found, suspect)
        if not (few and _are_slips(group, sample, numbers, detector, search.whitening)):
            return group
        # A long stretch that was entered in another way is news in itself.
        is_long = len(found.rows) >= max(_HANDFUL[0], int(_LONG_RUN * len(suspect)))
        is_run = len(found.rows) > _NEARLY_ALL * np.ptp(found.rows)
        return replace(group, of_slips=True) if is_long and is_run else None

    groups = []
    for found in search.candidates():
        if (group := as_group(found)) and not found.copies:
            members = _without_own_slips(found.rows, rows.values, suspect, search.whitening)
            if len(members) < max(MIN_GROUP, len(found.rows) / 2):
                continue
            if len(members) < len(found.rows):
                group = as_group(found._replace(rows=members))
        if group:
            groups.append(group)
    return sorted(groups, key=lambda group: -len(group.rows))[:MOST_GROUPS]


def _without_own_slips(
    members: Indices, values: Floats, suspect: Mask, whitening: Whitening
) -> Indices:
    """Leave out the suspects that are off by one cell alone, in a way that most members are not.

    Slips in several columns lie beyond one valley, as a group does, and have nothing in common.
    """
    theirs = whitening.residuals(values[at_most(members, SAMPLE_ROWS)] - whitening.center)
    high, low = ((side * theirs > 1).mean(axis=0) >= _SHARED for side in (1, -1))
    own = np.zeros(len(members), dtype=bool)
    for span, block in blocks(values, members):
        residuals = whitening.residuals(offsets := block - whitening.center)
        column = np.abs(residuals).argmax(axis=1)
        worst = residuals[np.arange(len(block)), column]
        excess = squared_norms(whitening.scale(offsets)) - whitening.dimensions
        is_shared = np.where(worst > 0, high[column], low[column])
        own[span] = (worst**2 >= _ONE_COLUMN * excess) & ~is_shared
    return members[~(own & suspect[members])]


def _describe(found: Candidate, sample: Floats, detector: Detector, whitening: Whitening) -> Group:
    bulk = detector.bulk
    offset = median(sample.T) - bulk.center
    towards = whitening.scale(offset) if found.towards is None else found.towards
    spreads = _column_spreads(detector)
    return Group(
        rows=found.rows,
        copies=found.copies,
        center=bulk.center,
        direction=whitening.scale(towards / (np.linalg.norm(towards) or 1)),
        usual=detector.preparation.to_original_units(bulk.center),
        shifts=offset / np.where(spreads > bulk.tolerance, spreads, whitening.rest),
        residuals=whitening.residuals(offset),
        suggested=detector.preparation.to_original_units(bulk.center + whitening.suggested(offset)),
    )


def _column_spreads(detector: Detector) -> Floats:
    return np.sqrt(detector.bulk.column_variances())


def _may_be_slips(found: Candidate, suspect: Mask) -> bool:
    """Whether the rows are few, and either strewn over the table or suspect one by one."""
    in_runs = 2 * np.count_nonzero(np.diff(found.rows) == 1) >= len(found.rows)
    parted = found.towards is not None and not found.copies
    are_few = len(found.rows) <= _MOST_SLIPS * len(suspect)
    return parted and are_few and (not in_runs or suspect[found.rows].mean() >= _NEARLY_ALL)


def _are_slips(
    group: Group, sample: Floats, numbers: Floats, detector: Detector, whitening: Whitening
) -> bool:
    """Whether the rows are off in one column alone, and by no common shift.

    A moved decimal point or another unit multiplies the column's spread along with its values.
    A handful of rows may lie close together by chance, and so shows no common shift.
    """
    middle, column = median(sample.T), int(np.abs(group.residuals).argmax())
    whitened = whitening.scale(middle - group.center)
    noise = 1.5 * (whitening.dimensions - 1) / len(sample)  # what the median's own error adds
    if group.residuals[column] ** 2 < _ONE_COLUMN * (whitened @ whitened - noise):
        return False
    if len(sample) < np.clip(len(numbers) / 100, *_HANDFUL) or mad(group.project(sample)) > _LOOSE:
        return True
    # As written, too: a logarithm hides a multiplied spread, and so does pulling in wild rows.
    written, spreads = numbers[group.rows, column].clip(-HUGE, HUGE), _column_spreads(detector)
    width = (detector.preparation.to_original_units(group.center + spreads) - group.usual)[column]
    if len(written := written[~np.isnan(written)]) and mad(written) > _LOOSE * width:
        return True
    value = detector.preparation.to_original_units(middle)[column]
    tight = sample[:, column].std() < _TIGHT * spreads[column]
    return bool(tight and abs(value) < _SHRUNK * abs(group.usual[column]))
