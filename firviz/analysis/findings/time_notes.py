"""Notes on the rows' times, and on what the episodes assume."""

from dataclasses import dataclass

import numpy as np

from fir_core.notes import NamingRows, Note
from firviz.analysis.clock import Clock
from firviz.analysis.notes import as_in_file
from firviz.analysis.results import Analysis
from firviz.wording import counted


def time_notes(analysis: Analysis, clock: Clock) -> tuple[Note, ...]:
    notes: list[Note] = []
    if not (analysis.reference or analysis.settings.reference_rows):
        notes.append(NoReference(analysis.settings.alpha))
    if clock.is_guess:
        notes.append(DatesInDoubt(bool(clock.day_first)))
    if len(timeless := np.flatnonzero(np.isnan(clock.times))):
        notes.append(as_in_file(NoTime(timeless), analysis.table))
    disordered = repeated = 0
    for stratum in analysis.parts:
        times = (own := clock.times[stratum.rows])[~np.isnan(own)]
        disordered += int((np.diff(times) < 0).sum())
        repeated += int((np.diff(np.sort(times)) == 0).sum())
    if disordered or repeated:
        notes.append(PutInOrder(bool(disordered), repeated))
    if clock.offsets is not None and np.ptp(clock.offsets):
        notes.append(SeveralZones(clock.zone))
    return tuple(notes)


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
    day_first: bool

    def __str__(self) -> str:
        taken, other = ("day", "month") if self.day_first else ("month", "day")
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
    offset: float

    def __str__(self) -> str:
        hours, minutes = divmod(round(abs(self.offset) / 60), 60)
        zone = f"UTC{'−' if self.offset < 0 else '+'}{hours:02}:{minutes:02}"
        return f"The times are in several zones. Words give each in its own, and plots in {zone}."
