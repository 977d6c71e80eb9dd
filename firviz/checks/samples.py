"""Checks of samples: those that are nearly empty, and how far each is from its replicates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.numerics.rows import at_most
from firviz.checks.cells.numbers import FAR_ROW
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import MOST_PEERS, FitInputs, TableInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of
from firviz.kinds import COUNTS, SPECTRA
from firviz.model.analysis import column_values
from firviz.tables.text import as_text
from firviz.wording import counted

_UNLIKE_ANY = Fault(
    "row", "No other sample is like it: the nearest is {times} times as far as usual"
)

_LEAST_TOTAL, _LEAST_SEEN = 0.1, 0.4  # of the usual sample's counts, and of its genes with any
_MADS = 4.5  # by which a sample must also fall short, as the cells of a plate vary widely
# Times the usual distance between replicates. Samples that failed alike are neighbours too, so
# those that no name joins get less room.
_AGREES, _AGREES_UNNAMED = 1.5, 1.25
_NEARER = 0.8  # a sample's distance to its replicates, over that to the others
_CLUMPED = 1.3  # the usual distance to the first sample beyond a clump, over that to the last in it
_SECLUDED = 1.5  # the same of one clump of three or more, where most samples are in none
_ALONE = 1.75  # times the usual distance to the nearest sample
_HARDLY = 1.1  # times the limit, and times the usual distance to the others
_FEWEST_SAMPLES, _MOST_SAMPLES, _FEWEST_MEASURED = 6, 2_000, 30


@dataclass(frozen=True, eq=False)
class Depths:
    """Each array has an entry for a sample's total count, and one for its genes with any."""

    usual: Floats
    least: Floats


def _depths(whole: TableInputs) -> Floats:
    counts = whole.table.matrix(whole.analysis.inputs.chosen)
    return np.array([np.nansum(counts, axis=1), (counts > 0).sum(axis=1)]).T


def _learn(whole: TableInputs) -> Depths | None:
    if whole.table.kind != COUNTS:
        return None
    depths = whole.once(_depths)[whole.reference]
    usual = np.median(depths, axis=0)
    spread = np.median(np.abs(np.log1p(depths) - np.log1p(usual)), axis=0)
    shares = np.minimum([_LEAST_TOTAL, _LEAST_SEEN], np.exp(-_MADS * spread))
    return Depths(usual, usual * shares)


def _has_samples(whole: TableInputs) -> bool:
    """Tell whether each row is a sample that was measured at one go, unlike a form's answers."""
    is_long = len(whole.analysis.columns) >= _FEWEST_MEASURED
    return not whole.table.traits.is_plain or (whole.table.dialect.transposed and is_long)


def _find_empty(learned: Depths | None, whole: TableInputs) -> Iterator[SuspectCell]:
    peers = Peers(at_most(np.arange(whole.analysis.peer_table.n_rows), MOST_PEERS))
    for row, (why, shortfall) in (_blank(whole) | _shallow(learned, whole)).items():
        log_p = min(whole.log_p[row], THRESHOLD * (2 + np.log1p(shortfall)))
        yield SuspectCell(FAR_ROW, row, float(log_p), peers, facts={"why": why})


def _blank(whole: TableInputs) -> dict[int, tuple[str, float]]:
    """Give the samples that are too blank to be judged: why, and how many times too few values."""
    names, rows = whole.analysis.columns, np.flatnonzero(~whole.analysis.rows.judged)
    if not (len(rows) and _has_samples(whole)):
        return {}
    blanks, p = np.isnan(column_values(whole.table, names, rows)).sum(axis=1), len(names)
    return {
        row: (f"Nearly empty: {count:,} of its {p:,} values are blank", p / (p - count + 1))
        for row, count in zip(rows.tolist(), blanks.tolist(), strict=True)
        if 2 * count > p
    }


def _shallow(learned: Depths | None, whole: TableInputs) -> dict[int, tuple[str, float]]:
    """Give the samples with too few counts: why, and how many times too few."""
    if not learned:
        return {}
    depths, found, noun = whole.once(_depths), {}, whole.table.dialect.measured
    for row in np.flatnonzero((depths < learned.least).any(axis=1)).tolist():
        (total, seen), (usual_total, usual_seen) = depths[row], learned.usual
        why = f"Nearly empty: its total is {total:,.0f} where {usual_total:,.0f} is usual"
        if not total:
            why = f"Empty: it has no counts, where a total of {usual_total:,.0f} is usual"
        elif seen < learned.least[1]:
            why += f", and it has {counted(int(seen), noun)} where {usual_seen:,.0f} are usual"
        found[row] = why, usual_total / (total + 1)
    return found


def _by_replicates(_: None, fit: FitInputs) -> list[SuspectCell]:
    """Clear samples that are far only as their condition is, and list those that have no like."""
    analysis, whole = fit.analysis, fit.whole
    judged, result = np.flatnonzero(analysis.rows.judged), analysis.lead.result
    listed = whole.found(SuspectCell)
    far = [cell for cell in listed if cell.fault is FAR_ROW]
    if not (_FEWEST_SAMPLES <= len(judged) <= _MOST_SAMPLES and (far or result.flagged.any())):
        return []
    values = analysis.rows.values[judged]
    products = values @ values.T
    squares = np.diag(products)
    distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * products, 0))
    np.fill_diagonal(distances, np.inf)
    others = np.sort(distances, axis=1)[:, :-1]

    # Over hundreds of columns, sound samples are so alike that a few per cent can pass a limit.
    middle = np.median(others, axis=1)
    is_sound = (middle < _HARDLY * _usual(middle)) & (result.severity[judged] < _HARDLY)
    is_sound &= whole.threshold <= THRESHOLD  # a longer list is asked for despite chance
    if fit.table.kind == COUNTS:
        is_sound |= _agree(fit, distances, others)
    sound = set(fit.rows[judged[is_sound]].tolist())
    whole.take_off([cell for cell in far if cell.row in sound])

    # Where many samples failed, they widen the limits, but each is still far from its nearest.
    apart = others[:, 0] / (_usual(others[:, 0]) or np.inf)
    is_alone = result.flagged[judged] & (apart > _ALONE) & ~is_sound
    is_alone &= ~np.isin(fit.rows[judged], [cell.row for cell in listed])
    return [
        SuspectCell(
            *(_UNLIKE_ANY, int(fit.rows[row]), float(THRESHOLD * result.severity[row])),
            peers=Peers(fit.once(peers_of).rows),
            facts={"times": f"{times:.1f}"},
        )
        for row, times in zip(judged[is_alone], apart[is_alone], strict=True)
    ]


def _agree(fit: FitInputs, distances: Floats, others: Floats) -> Mask:
    """Tell which judged samples are as near to their replicates as most samples are to theirs.

    `others` has each sample's distances in order.
    """
    judged, n = fit.analysis.rows.judged, len(distances)
    # The conditions are the prefix or annotation whose samples are most alike. Where none tells
    # them, and the samples come in small clumps, a sample's replicates are its nearest one or two.
    texts = (as_text(fit.table.column(name).cells).fill_null("") for name in fit.table.added)
    ways = [_to_replicates(distances, np.array(each.to_pylist())[judged]) for each in texts]
    usual = np.median(others[:, : len(others) // 3 + 1], axis=0)
    jumps = usual[1:] / np.maximum(usual[:-1], 1e-12)
    mates = int(jumps.argmax()) + 1
    nearest = others[:, min(mates, 2) - 1]
    own, room = min(ways, key=_usual, default=np.full(n, np.inf)), _AGREES
    if _usual(own) > _AGREES * _usual(nearest):
        own, room = nearest, _AGREES_UNNAMED
        if jumps.max() < _CLUMPED:
            # Most conditions differ little. A clump that stands well apart is one all the same,
            # unless the names put its samples among others.
            first = others[:, 1 : n // 3 + 1]
            is_tight = first[:, :-1] < _HARDLY * usual[1:-1]
            is_apart = (is_tight & (first[:, 1:] > _SECLUDED * first[:, :-1])).sum(axis=1) > 0
            two_nearest = np.argpartition(distances, 1, axis=1)[:, :2]
            return is_apart & is_apart[two_nearest].all(axis=1) & (not ways)
    return (own < room * _usual(own)) & (own < _NEARER * np.median(others, axis=1))


def _usual(distances: Floats) -> float:
    known = distances[np.isfinite(distances)]
    return float(np.median(known)) if len(known) else np.inf


def _to_replicates(distances: Floats, levels: np.ndarray) -> Floats:
    """Give each sample's distance to the middle one of its level's others.

    A level with over a third of the samples is the fit's own business, and gives infinity.
    """
    found = np.full(len(levels), np.inf)
    for level in set(levels.tolist()) - {""}:
        if 2 <= len(rows := np.flatnonzero(levels == level)) <= len(levels) / 3:
            found[rows] = np.sort(distances[np.ix_(rows, rows)], axis=1)[:, (len(rows) - 2) // 2]
    return found


EMPTY_SAMPLES = Check(name="empty_samples", learn=_learn, find=_find_empty)
REPLICATES = Check(
    name="replicates",
    learn=learn_nothing,
    find=_by_replicates,
    # New samples that agree with one another may be a batch that failed.
    applies=lambda fit: (
        _has_samples(fit.whole)
        and fit.table.kind != SPECTRA
        and not fit.whole.analysis.has_reference
    ),
    per_fit=True,
)
