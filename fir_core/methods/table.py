"""The table of methods. Everything that names, lists or runs a method reads it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from fir_core.methods.depth import Depth, direction_count
from fir_core.methods.detmcd import detmcd_subset
from fir_core.methods.fir import Plan, final_ipca
from fir_core.methods.guard import run_guarded_fir
from fir_core.methods.reweighting import reweight
from fir_core.methods.search import Search, Selection
from fir_core.methods.trace import Trace
from fir_core.notes import Note, batch_changed, fir_restarted
from fir_core.progress import part


@dataclass(frozen=True)
class Method:
    name: str
    about: str
    select: Callable[[Search], Selection]
    robust: bool = True
    slow: bool = False  #: its time grows with rows × columns²
    precedence: int = 0  #: of several fits, the highest gives the verdicts that are reported


def _cpca(search: Search) -> Selection:
    everything = np.arange(len(search.table.fit_rows))
    return Selection(everything, everything)


def _detmcd(search: Search) -> Selection:
    table = search.table
    # Its starts depend on the columns, so it takes them as they are where it can.
    as_given = table.space.rank == table.values.shape[1]
    points = table.values.take(table.fit_rows, axis=0) if as_given else search.points()
    subset, routes = detmcd_subset(points, search.h, part(search.progress, 0.05, 0.9), search.trace)
    return replace(search.reweighted(points, subset), routes=routes)


def _fdb(search: Search) -> Selection:
    points = search.points()
    depth = Depth.within(points, search.options.seed, part(search.progress, 0.05, 0.15))
    subset = depth.deepest(points, search.h, part(search.progress, 0.15, 0.9))
    return search.reweighted(points, subset)


def _fir(search: Search) -> Selection:
    points, options, progress = search.points(), search.options, search.progress
    rows, space = search.table.fit_rows, search.table.space
    plan = Plan(search.h, options.batch(*points.shape), options.seed)
    found = run_guarded_fir(points, space, plan, options.guard, part(progress, 0.05, 0.9))
    last, set_aside = found.runs[-1], found.set_aside
    weights = reweight(points, final_ipca(last), set_aside, part(progress, 0.9, 1))

    notes: list[Note] = [fir_restarted(len(set_aside))] if found.clump else []
    if options.batch_size and options.batch_size != plan.m:
        notes.append(batch_changed(options.batch_size, plan.m))
    trace = None
    if search.trace:
        runs = tuple(run.renumbered(rows) for run in found.runs)
        directions = direction_count(space.rank)
        trace = Trace(
            runs, rows[set_aside], found.density, directions, weights, space.mean, space.axes
        )
    return Selection(
        last.subset, weights.kept, weights.consistency, tuple(notes), plan.m, found.clump, trace
    )


#: In the order in which they are shown.
METHODS = {
    "cpca": Method("CPCA", "Classical PCA, outliers included", _cpca, robust=False),
    "detmcd": Method("DetMCD", "Fitted to the tightest subset", _detmcd, slow=True, precedence=1),
    "fdb": Method("FDB", "Fitted to the deepest rows", _fdb, precedence=2),
    "fir": Method("FIR", "Fitted to a subset grown in steps", _fir, precedence=3),
}


def leading(methods: Iterable[str]) -> str:
    """Whose verdicts are reported, where these are fitted."""
    return max(methods, key=lambda method: METHODS[method].precedence)
