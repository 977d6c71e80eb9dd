"""Checks of counts: samples that are nearly empty, and far ones that their replicates bear out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.numerics.rows import at_most
from firviz.checks.cells.numbers import FAR_ROW
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import MOST_PEERS, FitInputs, TableInputs
from firviz.checks.suspect_cell import Peers, SuspectCell
from firviz.kinds import COUNTS
from firviz.tables.text import as_text
from firviz.wording import counted

_LEAST_TOTAL, _LEAST_SEEN = 0.1, 0.4  # of the usual sample's counts, and of its genes with any
_MADS = 4.5  # by which a sample must also fall short, as the cells of a plate vary widely
# Times the usual distance between replicates. Samples that failed alike are neighbours too, so
# those that no name joins get less room.
_AGREES, _AGREES_UNNAMED = 1.5, 1.25
_NEARER = 0.8  # a sample's distance to its replicates, over that to the others
_CLUMPED = 1.3  # the usual distance to the first sample beyond a clump, over that to the last in it
_FEWEST_SAMPLES, _MOST_SAMPLES = 6, 2_000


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


def _find_empty(learned: Depths | None, whole: TableInputs) -> Iterator[SuspectCell]:
    if not learned:
        return
    depths = whole.once(_depths)
    peers = Peers(at_most(np.arange(whole.analysis.peer_table.n_rows), MOST_PEERS))
    for row in np.flatnonzero((depths < learned.least).any(axis=1)).tolist():
        (total, seen), (usual_total, usual_seen) = depths[row], learned.usual
        why = f"Nearly empty: its total is {total:,.0f} where {usual_total:,.0f} is usual"
        if not total:
            why = f"Empty: it has no counts, where a total of {usual_total:,.0f} is usual"
        elif seen < learned.least[1]:
            why += f", and it has {counted(int(seen), 'gene')} where {usual_seen:,.0f} are usual"
        log_p = min(whole.log_p[row], THRESHOLD * (2 + np.log1p(usual_total / (total + 1))))
        yield SuspectCell(FAR_ROW, row, float(log_p), peers, facts={"why": why})


def _clear_replicates(_: None, fit: FitInputs) -> list[SuspectCell]:
    """Take samples off the list that are far from the rest only as their whole condition is."""
    far = [cell for cell in fit.whole.found(SuspectCell) if cell.fault is FAR_ROW]
    if far and _FEWEST_SAMPLES <= fit.analysis.rows.judged.sum() <= _MOST_SAMPLES:
        sound = set(fit.rows[fit.analysis.rows.judged][_agree(fit)].tolist())
        fit.whole.take_off([cell for cell in far if cell.row in sound])
    return []


def _agree(fit: FitInputs) -> Mask:
    """Tell which judged samples are as near to their replicates as most samples are to theirs."""
    judged = fit.analysis.rows.judged
    values = fit.analysis.rows.values[judged]
    products = values @ values.T
    squares = np.diag(products)
    distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * products, 0))
    np.fill_diagonal(distances, np.inf)
    others = np.sort(distances, axis=1)[:, :-1]

    # The conditions are the prefix or annotation whose samples are most alike. Where none tells
    # them, and the samples come in small clumps, a sample's replicates are its nearest one or two.
    texts = (as_text(fit.table.column(name).cells).fill_null("") for name in fit.table.added)
    ways = [_to_replicates(distances, np.array(each.to_pylist())[judged]) for each in texts]
    usual = np.median(others[:, : len(others) // 3 + 1], axis=0)
    jumps = usual[1:] / np.maximum(usual[:-1], 1e-12)
    mates = int(jumps.argmax()) + 1
    nearest = others[:, min(mates, 2) - 1]
    own, room = min(ways, key=_usual, default=np.full(len(values), np.inf)), _AGREES
    if _usual(own) > _AGREES * _usual(nearest):
        if jumps.max() < _CLUMPED:
            return np.zeros(len(values), dtype=bool)
        own, room = nearest, _AGREES_UNNAMED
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
    find=_clear_replicates,
    # New samples that agree with one another may be a batch that failed.
    applies=lambda fit: fit.table.kind == COUNTS and not fit.whole.analysis.has_reference,
    per_fit=True,
)
