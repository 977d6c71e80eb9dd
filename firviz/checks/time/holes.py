"""Tells of holes in an evenly stepped record: a logger that is dead writes no rows to judge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cycles.dials import DAY
from fir_core.checks.cycles.schedule import Schedule, learn_schedule
from firviz.checks.check import Check
from firviz.checks.departures import Departure
from firviz.checks.inputs import FitInputs
from firviz.checks.time.timeline import clock_of
from firviz.model.analysis import Rows
from firviz.wording import counted

_FAR_OFF = 30 * DAY


@dataclass(frozen=True, eq=False, kw_only=True)
class Holes(Departure):
    """Its `rows` are those just before the holes, and its `columns` those of the time."""

    words: str

    def __str__(self) -> str:
        return f"{self.where}{self.words}"


def _times(fit: FitInputs, rows: Rows) -> tuple[Floats, Rows]:
    """Give the distinct times of these rows by the local clock, rising, and a row for each."""
    clock = fit.whole.once(clock_of)
    rows = rows[~np.isnan(clock.times[rows])]
    local = clock.times[rows] + (0 if clock.offsets is None else clock.offsets[rows])
    seconds, places = np.unique(local, return_index=True)
    if not len(seconds):
        return seconds, rows
    # A stamp far from all others is mistyped, and no end of a hole.
    low, high = np.quantile(seconds, [0.05, 0.95], method="nearest")
    is_near = np.abs(seconds - seconds.clip(low, high)) <= max(high - low, _FAR_OFF)
    return seconds[is_near], rows[places[is_near]]


def _learn(fit: FitInputs) -> Schedule | None:
    if fit.whole.once(clock_of).kind == "number":
        return None
    return learn_schedule(_times(fit, fit.rows)[0])


def _find(schedule: Schedule | None, fit: FitInputs) -> Iterator[Holes]:
    whole, clock = fit.whole.analysis, fit.whole.once(clock_of)
    seconds, rows = _times(fit, fit.rows)
    if not schedule or clock.kind == "number" or len(rows) < 2:
        return
    places, counts = schedule.holes(seconds)
    # Rows that stand in a hole with a time that is unreadable or mistyped are not missing.
    before, after = (fit.rows.searchsorted(rows[places + i]) for i in (0, 1))
    if np.mean(np.abs(np.diff(fit.rows.searchsorted(rows))) == 1) > 0.5:
        is_empty = np.abs(after - before) - 1 != counts
        places, counts = places[is_empty], counts[is_empty]
    if not len(places):
        return
    first, last = rows[places[counts.argmax()] + np.arange(2)].tolist()
    between = clock.spell_stretch(first, last).replace("from", "between").replace(" to ", " and ")
    total = int(counts.sum())
    words = f"{counted(total, whole.table.noun)} {'is' if total == 1 else 'are'} missing"
    if len(places) > 1:
        words += f" in {len(places):,} holes, the longest"
    where = f"Where {whole.settings.by} is {fit.stratum.name}, " * bool(whole.strata)
    yield Holes(
        "hole", clock.columns, rows[places], len(rows), where=where, words=f"{words} {between}."
    )


HOLES = Check(
    name="schedule",
    learn=_learn,
    find=_find,
    applies=lambda fit: bool(fit.whole.settings.time) and not fit.whole.overall,
    per_fit=True,
)
