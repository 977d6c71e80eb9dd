"""Notes on the rows' times, and on what the episodes assume."""

from collections.abc import Iterator, Sequence

import numpy as np

from fir_core.arrays import Indices
from fir_core.checks.episodes.alarms import CLEARING_ROWS
from fir_core.notes import Note, named_rows, note
from firviz.checks.time.timeline import Timeline
from firviz.checks.time.usual import TREND
from firviz.model.analysis import Analysis
from firviz.model.levels import categories_of
from firviz.model.notes import as_in_file
from firviz.model.time_index import TimeIndex, has_time, is_of_the_calendar
from firviz.wording import counted, listed


def time_notes(
    analysis: Analysis, clock: TimeIndex, timelines: Sequence[Timeline]
) -> tuple[Note, ...]:
    notes = [*_on_cycles(analysis, timelines), *_on_the_reference(analysis, timelines)]
    if not has_time(analysis.table, time := analysis.settings.time):
        notes.append(other_time(str(time), clock.columns))
    if clock.order and clock.rival:
        notes.append(dates_ambiguous(clock.order, clock.rival))
    if len(timeless := np.flatnonzero(np.isnan(clock.times))):
        notes.append(as_in_file(no_time(timeless, "Row"), analysis.table))
    disordered = repeated = 0
    for stratum in analysis.parts:
        times = (own := clock.times[stratum.rows])[~np.isnan(own)]
        disordered += int((np.diff(times) < 0).sum())
        repeated += int((np.diff(np.sort(times)) == 0).sum())
    if 3 * repeated > analysis.table.n_rows and (by := _sharing_the_times(analysis, clock)):
        notes.append(several_records(by))
    elif disordered or repeated:
        notes.append(put_in_order(bool(disordered), repeated))
    if clock.offsets is not None and np.ptp(clock.offsets):
        notes.append(several_zones(clock.zone if clock.from_utc else None))
    return tuple(notes)


def _on_the_reference(analysis: Analysis, timelines: Sequence[Timeline]) -> Iterator[Note]:
    if not analysis.has_reference:
        yield no_reference(analysis.largest.fit().detector.chance.options.share)
        if any(
            e.over_limit and e.place < CLEARING_ROWS for each in timelines for e in each.episodes
        ):
            yield starts_in_episode()
    elif (bulk := analysis.largest.fit().detector.bulk).wide:
        yield short_reference(bulk.n, len(analysis.columns))


def _on_cycles(analysis: Analysis, timelines: Sequence[Timeline]) -> Iterator[Note]:
    pairs = [
        (name, hand)
        for j, name in enumerate(analysis.columns)
        for each in timelines
        for hand in each.usual.follows(j)
    ]
    if growing := [name for name, hand in pairs if hand == TREND]:
        yield follow_a_trend(tuple(dict.fromkeys(growing)))
    if pairs := [pair for pair in pairs if pair[1] != TREND]:
        yield follow_cycles(*(tuple(dict.fromkeys(each)) for each in zip(*pairs, strict=True)))
    if any(each.usual.is_unplaced for each in timelines):
        yield cycles_unused()
    if any(each.usual.may_be_a_weekend(e.rows) for each in timelines for e in each.episodes):
        yield too_few_weekends()


def _sharing_the_times(analysis: Analysis, clock: TimeIndex) -> str | None:
    """Find a category within whose levels hardly a time repeats."""
    if analysis.strata or analysis.model.origin:
        return None
    dates = [column.name for column in analysis.table.columns if is_of_the_calendar(column)]
    for name, levels in categories_of(analysis.table, dates).items():
        own = (clock.times[levels.codes == code] for code in range(len(levels.names)))
        if sum(len(np.unique(times)) for times in own) > 0.95 * len(clock.times):
            return name if name in analysis.model.table.names else None
    return None


@note
def starts_in_episode() -> str:
    return (
        "The record starts in an episode: if that start was normal, then all after it is the "
        "fault, and it should be made the reference."
    )


@note
def follow_cycles(columns: tuple[str, ...], hands: tuple[str, ...]) -> str:
    verb = "varies" if len(columns) == 1 else "vary"
    return (
        f"{listed(columns)} {verb} with the {listed(hands)}. What recurs is normal, so each row "
        "is held to what is usual at its time."
    )


@note
def follow_a_trend(columns: tuple[str, ...]) -> str:
    verb = "changes" if len(columns) == 1 else "change"
    return (
        f"{listed(columns)} {verb} steadily from year to year. That is taken as normal, so each "
        "row is held to the trend."
    )


@note
def cycles_unused() -> str:
    return (
        "The reference has cycles, but these rows' times do not say where they stand in them: "
        "a value that is normal only at another time is missed."
    )


@note
def too_few_weekends() -> str:
    return (
        "An episode falls on a weekend, which may be normal: it takes two weekends to learn "
        "that they differ from working days."
    )


@note
def short_reference(n_rows: int, n_columns: int) -> str:
    return (
        f"{counted(n_rows, 'row')} are a short reference for "
        f"{counted(n_columns, 'column')}: it may raise false alarms, and miss mild faults."
    )


#: These belong beside the headline.
URGENT = (starts_in_episode, cycles_unused, too_few_weekends)


@note
def other_time(asked: str, used: tuple[str, ...]) -> str:
    order = f"in order of {listed(used)}" if used else "as they stand"
    return f"The new rows lack the column “{asked}”, so they are taken {order}."


@note
def several_records(by: str) -> str:
    return f"Each {by} has a record of its own, and they are mixed here; fit within each."


@note
def orders_the_rows(column: str) -> str:
    return f"“{column}” puts the rows in time order; set it as the time to get episodes."


@note
def no_reference(alpha: float) -> str:
    return (
        "With no reference, the whole record is fitted. That assumes that it runs normally, "
        f"and in one way, for at least {alpha:.0%} of the time: a longer fault passes for "
        "normal."
    )


@note
def dates_ambiguous(order: str, rival: str) -> str:
    taken, other = (each.removesuffix("-first") for each in (order, rival))
    return f"The dates were read with the {taken} first, though the {other} could be."


@note
def no_time(rows: Indices, noun: str) -> str:
    verb, are = ("has", "is") if len(rows) == 1 else ("have", "are")
    return (
        f"{named_rows(rows, noun)} {verb} no time that can be read, and {are} not on the timeline."
    )


@note
def put_in_order(was_sorted: bool, repeats: int) -> str:
    words = ["The rows were sorted by time; they keep their numbers."] * was_sorted
    if repeats:
        share = "shares its" if repeats == 1 else "share their"
        words.append(f"{counted(repeats, 'row')} {share} time with another.")
    return " ".join(words)


@note
def several_zones(offset: float | None) -> str:
    zone = "that of the earliest"
    if offset is not None:
        hours, minutes = divmod(round(abs(offset) / 60), 60)
        zone = f"UTC{'−' if offset < 0 else '+'}{hours:02}:{minutes:02}"
    return f"The times are in several zones. Words give each in its own, and plots in {zone}."
