"""Moves each level's fit from the sample to all rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import add, itemgetter

import dask
import numpy as np

from fir_core import PCAResult
from fir_core.detector import Detector, set_limits
from fir_core.merging import Gate, Moments, refit
from fir_core.progress import Progress
from firviz.model.analysis import Analysis
from firviz.model.stages import Runner
from firviz.parts.holding import Held, HeldRows, Settled, Sieve
from firviz.parts.judges import ByModel
from firviz.parts.passes import Batch, Parts, Stretch, run_pass, summed
from firviz.tables.conventions import Conventions

_MOST_PASSES, _SETTLED = 5, 0.003  # the share of the sample's verdicts that a pass may change


@dataclass(frozen=True)
class _Sums:
    moments: Mapping[str, Moments]  # by level
    settled: Settled | None

    def __add__(self, other: "_Sums") -> "_Sums":
        moments = dict(self.moments)
        for name, own in other.moments.items():
            moments[name] = moments[name] + own if name in moments else own
        return _Sums(moments, self.settled and other.settled and self.settled + other.settled)


@dataclass
class Reweighting:
    """One pass, and more while the verdicts move: near-equal components turn at a touch."""

    parts: Parts
    conventions: Conventions
    judge: ByModel  # by the sample's fit
    levels: Mapping[str, Analysis]  # of the sample; those that it does not hold whole
    fits: dict[str, tuple[Detector, PCAResult]] = field(default_factory=dict)  # so far
    _moments: dict[str, Moments] = field(default_factory=dict)

    def run(self, runner: Runner, sieve: Sieve | None) -> Held | None:
        """Fill in `fits`. Return the rows that the sieve held, if no others can be flagged."""
        moving, held = list(self.levels), None
        for turn in range(_MOST_PASSES):
            if not (gates := {name: gate for name in moving if (gate := self._gate(name))}):
                break
            label = "Reweighting all rows" + " again" * bool(turn)
            work = partial(self._read, gates, None if turn else sieve, with_cells=not turn)
            found, now_held = run_pass(runner, label, work)
            moving, held = [n for n in gates if self._refit(n, found[n])], held or now_held
        if not sieve:
            return None
        names = [fit.name for fit in self.judge.model.fits]
        are_safe = (
            sieve.was_safe(names.index(name), self.levels[name].severity, result.severity)
            for name, (_, result) in self.fits.items()
        )
        return held if all(are_safe) else None

    def _gate(self, name: str) -> Gate | None:
        sample, search, _ = self.levels[name].fir_run()
        return Gate.of(search, sample, self._moments.get(name))

    def _read(
        self, gates: Mapping[str, Gate], sieve: Sieve | None, progress: Progress, with_cells: bool
    ) -> tuple[Mapping[str, Moments], Held | None]:
        work = partial(_of_stretch, self.conventions, self.judge, gates, with_cells, sieve)
        tasks = self.parts.tasks(work)
        sums = [dask.delayed(itemgetter(0))(task) for task in tasks]
        if not sieve:
            return summed(sums, progress).moments, None
        sums, rows = dask.persist(sums, [dask.delayed(itemgetter(1))(task) for task in tasks])
        total = summed(sums, progress)
        return total.moments, Held(rows, total.settled)

    def _refit(self, name: str, found: Moments) -> bool:
        """Tell whether the verdicts on the sample are still moving."""
        analysis, moments = self.levels[name], found.with_cells_of(self._moments.get(name))
        lead, (sample, search, _), settings = analysis.fit(), analysis.fir_run(), analysis.settings
        k = lead.result.n_components if lead.validation else settings.asked_components
        before = self.fits[name][1] if name in self.fits else lead.result
        fit = set_limits(*refit(search, sample, moments), k, settings.level, limits=settings.limits)
        self.fits[name], self._moments[name] = fit, moments
        return bool(np.mean(before.flagged != fit[1].flagged) >= _SETTLED)


def _of_stretch(
    conventions: Conventions,
    judge: ByModel,
    gates: Mapping[str, Gate],
    with_cells: bool,
    sieve: Sieve | None,
    stretch: Stretch,
) -> tuple[_Sums | None, HeldRows | None]:
    held: list[HeldRows] = []

    def of_batch(batch: Batch) -> _Sums:
        analysis, moments = judge.analysis(batch), {}
        for level in analysis.parts:
            if gate := gates.get(level.name):
                own = level.analysis
                gaps = np.array([np.isnan(own.table.numbers(n)) for n in judge.model.columns]).T
                moments[level.name] = gate.moments(own.rows, gaps, with_cells)
        if not sieve:
            return _Sums(moments, None)
        settled, rows = sieve.sift(batch, analysis)
        held.append(rows)
        return _Sums(moments, settled)

    sums = (
        reduce(add, map(of_batch, stretch.batches(conventions))) if stretch.shape.n_rows else None
    )
    return sums, reduce(add, held) if held else None
