"""Notes on the rows' times, and on what the episodes assume."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.checks.episodes.alarms import CLEARING_ROWS
from fir_core.notes import NamingRows, Note
from firviz.checks.time.timeline import Timeline
from firviz.model.analysis import Analysis
from firviz.model.levels import categories_of
from firviz.model.notes import as_in_file
from firviz.model.time_index import TimeIndex, has_time
from firviz.wording import counted, listed


def time_notes(
    analysis: Analysis, clock: TimeIndex, timelines: Sequence[Timeline]
) -> tuple[Note, ...]:
    notes = [*_on_the_reference(analysis, timelines)]
    if not has_time(analysis.table, time := analysis.settings.time):
        notes.append(OtherTime(str(time), clock.columns))
    if clock.order and clock.rival:
        notes.append(DatesInDoubt(clock.order, clock.rival))
    if len(timeless := np.flatnonzero(np.isnan(clock.times))):
        notes.append(as_in_file(NoTime(timeless), analysis.table))
    disordered = repeated = 0
    for stratum in analysis.parts:
        times = (own := clock.times[stratum.rows])[~np.isnan(own)]
        disordered += int((np.diff(times) < 0).sum())
        repeated += int((np.diff(np.sort(times)) == 0).sum())
    if 3 * repeated > analysis.table.n_rows and (by := _sharing_the_times(analysis, clock)):
        notes.append(SeveralRecords(by))
    elif disordered or repeated:
        notes.append(PutInOrder(bool(disordered), repeated))
    if clock.offsets is not None and np.ptp(clock.offsets):
        notes.append(SeveralZones(clock.zone if clock.from_utc else None))
    return tuple(notes)


def _on_the_reference(analysis: Analysis, timelines: Sequence[Timeline]) -> Iterator[Note]:
    if not analysis.has_reference:
        yield NoReference(analysis.largest.fit().detector.chance.options.share)
        if any(
            e.over_limit and e.place < CLEARING_ROWS for each in timelines for e in each.episodes
        ):
            yield StartsInEpisode()
    elif (bulk := analysis.largest.fit().detector.bulk).wide:
        yield ShortReference(bulk.n, len(analysis.columns))


def _sharing_the_times(analysis: Analysis, clock: TimeIndex) -> str | None:
    """A category within whose levels hardly a time repeats."""
    if analysis.strata or analysis.model.origin:
        return None
    for name, levels in categories_of(analysis.table).items():
        own = (clock.times[levels.codes == code] for code in range(len(levels.names)))
        if sum(len(np.unique(times)) for times in own) > 0.95 * len(clock.times):
            return name if name in analysis.model.table.names else None
    return None


class StartsInEpisode(Note):
    def __str__(self) -> str:
        return (
            "The record starts in an episode: if that start was normal, then all after it is the "
            "fault, and it should be made the reference."
        )


@dataclass(frozen=True)
class ShortReference(Note):
    n_rows: int
    n_columns: int

    def __str__(self) -> str:
        return (
            f"{counted(self.n_rows, 'row')} are a short reference for "
            f"{counted(self.n_columns, 'column')}: it may raise false alarms, and miss mild faults."
        )


#: These belong beside the headline.
URGENT = (StartsInEpisode,)


@dataclass(frozen=True)
class OtherTime(Note):
    asked: str
    used: tuple[str, ...]

    def __str__(self) -> str:
        order = f"in order of {listed(self.used)}" if self.used else "as they stand"
        return f"The new rows lack the column “{self.asked}”, so they are taken {order}."


@dataclass(frozen=True)
class SeveralRecords(Note):
    by: str

    def __str__(self) -> str:
        return f"Each {self.by} has a record of its own, and they are mixed here; fit within each."


@dataclass(frozen=True)
class OrdersTheRows(Note):
    column: str

    def __str__(self) -> str:
        return f"“{self.column}” puts the rows in time order; set it as the time to get episodes."


@dataclass(frozen=True)
class NoReference(Note):
    alpha: float

    def __str__(self) -> str:
        return (
            "With no reference, the whole record is fitted. That assumes that it runs normally, "
            f"and in one way, for at least {self.alpha:.0%} of the time: a longer fault passes for "
            "normal."
        )


@dataclass(frozen=True)
class DatesInDoubt(Note):
    order: str
    rival: str

    def __str__(self) -> str:
        taken, other = (each.removesuffix("-first") for each in (self.order, self.rival))
        return f"The dates were read with the {taken} first, though the {other} could be."


class NoTime(NamingRows):
    def __str__(self) -> str:
        verb, are = ("has", "is") if len(self.rows) == 1 else ("have", "are")
        return f"{self._named()} {verb} no time that can be read, and {are} not on the timeline."


@dataclass(frozen=True)
class PutInOrder(Note):
    was_sorted: bool
    repeats: int

    def __str__(self) -> str:
        words = ["The rows were sorted by time; they keep their numbers."] * self.was_sorted
        if self.repeats:
            share = "shares its" if self.repeats == 1 else "share their"
            words.append(f"{counted(self.repeats, 'row')} {share} time with another.")
        return " ".join(words)


@dataclass(frozen=True)
class SeveralZones(Note):
    offset: float | None

    def __str__(self) -> str:
        zone = "that of the earliest"
        if self.offset is not None:
            hours, minutes = divmod(round(abs(self.offset) / 60), 60)
            zone = f"UTC{'−' if self.offset < 0 else '+'}{hours:02}:{minutes:02}"
        return f"The times are in several zones. Words give each in its own, and plots in {zone}."
