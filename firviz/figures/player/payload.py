"""Everything that the player shows, within a bounded size however large the table is."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from fir_core import PCAResult
from fir_core.judging.limits import KINDS
from fir_core.methods.fir import completed
from fir_core.methods.trace import Trace
from fir_core.notes import second_population_found
from fir_core.numerics import special
from fir_core.progress import Progress, silent
from firviz.figures.player.growth import SearchPoints, blockwise, describe_run
from firviz.figures.player.packing import Record, pack, pack_plane, unit_for
from firviz.figures.player.space import data_space
from firviz.model import Analysis
from firviz.model.analysis import Rows

MOST_ROWS = 5_000
MOST_ITERATIONS = 60
_MOST_ROW_ITERATIONS = 160_000
_FEWEST_SEEDS_SHOWN = 20
_LONGEST_NAME = 60


def player_payload(
    whole: Analysis,
    known_outliers: Sequence[int] = (),
    progress: Progress = silent,
    followed: int = 0,
) -> Record:
    """Pack the steps of the FIR run behind an analysis. Rows go by their numbers, from 1."""
    (level,) = whole.parts
    analysis, numbers = level.analysis, level.rows + 1
    (prepared, fir, trace), result = analysis.fir_run(), analysis.fit("fir").result

    judged = np.flatnonzero(prepared.judged)
    shown = _sample(judged, trace, judged[numbers[judged] == followed])
    known = np.isin(numbers, known_outliers) & prepared.judged
    unit = unit_for(np.sqrt(fir.bulk.variances[0]))
    points = blockwise(trace.coordinates, prepared.values)
    trace = completed(trace, points, fir.options.seed)
    search = SearchPoints(points, shown, known, unit, result.scores[shown, :2])
    most = min(MOST_ITERATIONS, _MOST_ROW_ITERATIONS // len(shown)) // len(trace.runs)
    total = sum(min(len(run.steps) - 1, most) for run in trace.runs)
    done = count(1)
    runs = [
        describe_run(run, search, most, lambda: progress(next(done) / total))
        for run in reversed(trace.runs)
    ][::-1]
    space, space_notes = data_space(analysis, search)
    labels = [label[:_LONGEST_NAME] for label in whole.labels(level.rows[shown])]
    return {
        "total": whole.table.n_rows,
        "leftOut": pack(np.array(whole.settings.leave_out, dtype=np.intp)),
        "unjudged": pack(numbers[~prepared.judged][:MOST_ROWS]),
        "within": f"{whole.settings.by} is {level.name}" if whole.strata else None,
        "judged": len(judged),
        "reference": len(prepared.learned_rows),
        "inReference": pack(np.isin(shown, prepared.learned_rows)),
        "fitted": fir.bulk.n,
        "rank": fir.bulk.rank,
        "dimensions": search.points.shape[1],
        "directions": trace.directions,
        "h": len(fir.subset),
        "apart": next(
            (n.facts["share"] for n in fir.notes if n.kind is second_population_found), None
        ),
        "unit": unit,
        "marks": whole.table.dialect.marks,
        "rows": pack(numbers[shown]),
        "labels": labels if any(labels) else None,
        "known": pack(known[shown]) if known.any() else None,
        "knownCount": int(known.sum()),
        **space,
        "classical": _classical(trace, search),
        "runs": runs,
        "clump": {
            "size": len(trace.clump),
            "rows": pack(np.isin(shown, trace.clump)),
            "tightness": trace.density and trace.density**-0.5,
        },
        "kinds": KINDS,
        "final": _final(result, fir.kept, trace, search, analysis.chance_applies),
        "notes": [*_omissions(len(judged), len(shown), runs), *space_notes, *result.notes],
    }


def _sample(rows: Rows, trace: Trace, followed: Rows) -> Rows:
    """Rows drawn at random; a few are from each first subset, so that its start can be seen."""
    if len(rows) <= MOST_ROWS:
        return rows
    rng = np.random.default_rng(0)
    seeds = [rng.permutation(run.steps[0].added)[:_FEWEST_SEEDS_SHOWN] for run in trace.runs]
    sure = np.unique(np.concatenate([*seeds, followed]))
    others = rng.choice(rows[~np.isin(rows, sure)], MOST_ROWS - len(sure), replace=False)
    return np.union1d(sure, others)


def _classical(trace: Trace, search: SearchPoints) -> Record:
    """The search runs on the classical axes, so these distances need only each one's spread."""
    fitted = trace.runs[0].rows
    spreads = np.array([column[fitted].std(ddof=1) for column in search.points.T])
    distance = blockwise(lambda rows: np.linalg.norm(rows / spreads, axis=1), search.points)
    limit = float(np.sqrt(special.chdtri(len(spreads), 0.025)))
    return {
        **pack_plane(search.classical / search.unit),
        "distance": pack(distance[search.shown]),
        "limit": limit,
        "beyond": int((distance[fitted] > limit).sum()),
    }


def _final(
    result: PCAResult, kept: Rows, trace: Trace, search: SearchPoints, chance_applies: bool
) -> Record:
    shown = search.shown
    distance = np.zeros(len(search.points))
    distance[trace.runs[0].rows] = trace.reweighting.distances
    orthogonal = result.orthogonal_distances[shown] / search.unit
    counts = np.bincount(result.kind_codes, minlength=len(KINDS))
    return {
        **pack_plane(search.final / search.unit),
        "distance": pack(distance[shown]),
        "limit": trace.reweighting.cutoff,
        "kept": pack(np.isin(shown, kept)),
        "keptCount": len(kept),
        "components": result.n_components,
        "spreads": (np.sqrt(result.variances[:2]) / search.unit).tolist(),
        "sd": pack(result.score_distances[shown]),
        "sdLimit": result.score_cutoff,
        "od": pack(orthogonal) if result.has_orthogonal else None,
        "odLimit": result.orthogonal_cutoff / search.unit,
        "kind": pack(result.kind_codes[shown]),
        "counts": dict(zip(KINDS, counts.tolist(), strict=True)),
        "expected": result.expected_by_chance if chance_applies else None,
    }


def _omissions(judged: int, shown: int, runs: list[Record]) -> list[str]:
    notes = []
    if shown < judged:
        notes.append(
            f"The pictures show a random sample of {shown:,} of the {judged:,} rows; "
            "the fit and the numbers in the captions use them all."
        )
    played = sum(len(run["steps"]) for run in runs)
    if played < (total := sum(run["iterations"] for run in runs)):
        notes.append(f"The player shows {played} of the {total:,} iterations.")
    return notes
