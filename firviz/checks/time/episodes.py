"""Episodes, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.episodes import Episode, Movement
from firviz.checks.time.usual import Usual
from firviz.model.analysis import Analysis, Rows
from firviz.model.time_index import TimeIndex
from firviz.wording import counted, listed, number

_LASTING_ROWS = 10
_IN_THE_GIST, _MOST_TOLD = 2, 5
_RELATIVE = {
    "high": "higher than the other columns suggest",
    "low": "lower than the other columns suggest",
    "rising": "rising above what the other columns suggest",
    "falling": "falling below what the other columns suggest",
    "swinging": "out of step with the other columns",
}


@dataclass(frozen=True, eq=False)
class RowEpisode:
    rows: Rows  # in time order
    place: int  # of the first, on its timeline
    alarm_row: int  # at which a nightly check would first have known
    stratum: str
    ongoing: bool
    over_limit: bool  # False for sensors that fail while all else is normal
    columns: tuple[str, ...]  # the most telling first
    first_moved: tuple[str, ...]  # several, where they moved together
    when: str  # starts a sentence
    length: str
    gist: str  # follows `when`
    moves: tuple[str, ...]  # what each of the first `columns` does, following its name
    sequence: str  # on which moved first or on further stuck ones, and on a gap that ends it

    @property
    def first_row(self) -> int:
        return int(self.rows[0])

    @property
    def last_row(self) -> int:
        return int(self.rows[-1])

    @property
    def description(self) -> str:
        moves = "; ".join(" ".join(pair) for pair in zip(self.columns, self.moves, strict=False))
        return f"{self.when} ({self.length}): {moves}. {self.sequence}".strip()


def episode_in_words(
    episode: Episode,
    whole: Analysis,
    stratum: str,
    clock: TimeIndex,
    record: Rows,
    names: Sequence[str],
    usual: Usual | None = None,
) -> RowEpisode:
    """`record` has the rows in time order; `names` are of the movements' columns."""
    rows, movements = record[episode.first : episode.last + 1], episode.movements
    first, last = int(rows[0]), int(rows[-1])
    when = f"from {clock.spell(first)}" if episode.ongoing else clock.spell_stretch(first, last)
    length = ", ".join(filter(None, [clock.spell_length(first, last), counted(len(rows), "row")]))
    columns = tuple(names[each.column] for each in movements)
    earliest = min(each.onset for each in movements)
    leaders = [names[each.column] for each in movements if each.onset == earliest]
    sequence = f"{listed(leaders)} moved first."
    if len(leaders) == len(columns):
        sequence = "They moved together." * (len(columns) > 1 and episode.over_limit)
    if rest := columns[_MOST_TOLD:]:
        verbs = ("does", "do") if movements[0].how == "dead" else ("is", "are")
        sequence = f"So {verbs[len(rest) > 1]} {listed(rest)}."
    if episode.cut_off:
        sequence = f"{sequence} A gap in the record ends it.".strip()
    return RowEpisode(
        rows=rows,
        place=episode.first,
        alarm_row=int(record[episode.raised]),
        stratum=stratum,
        ongoing=episode.ongoing,
        over_limit=episode.over_limit,
        columns=columns,
        first_moved=tuple(leaders),
        when=when[0].upper()
        + when[1:]
        + f", where {whole.settings.by} is {stratum}" * bool(whole.strata),
        length=length + " so far" * episode.ongoing,
        gist=_gist(episode, names),
        moves=tuple(
            _moves(episode, [*map(whole.numbers, columns[:_MOST_TOLD])], rows, clock, usual)
        ),
        sequence=sequence,
    )


def _state(movement: Movement) -> str:
    return _RELATIVE[movement.how] if movement.relative else movement.how


def _predicate(movement: Movement, several: bool = False) -> str:
    if movement.how == "dead":
        return f"give{'s' * (not several)} no number"
    words = f"{'are' if several else 'is'} {_state(movement)}"
    return words + ", though flat in the reference" * (movement.how == "moving")


def _stays(movement: Movement, episode: Episode) -> str:
    """Such as "high", where it is that until the record ends."""
    lasts = episode.ongoing and movement.lasts and episode.last - episode.first >= _LASTING_ROWS
    if not lasts or movement.how not in ("high", "low"):
        return ""
    return "so" if movement.relative else movement.how


def _gist(episode: Episode, names: Sequence[str]) -> str:
    movements = episode.movements[: _IN_THE_GIST if episode.over_limit else None]
    kinds = [list(each) for _, each in groupby(movements, _state)]
    clauses = []
    for own in kinds:
        subject = listed([names[each.column] for each in own])
        clauses.append(f"{subject} {_predicate(own[0], several=len(own) > 1)}")
    stays = {_stays(each, episode) for each in movements}
    if len(kinds) == len(stays) == 1 and (state := stays.pop()):
        return f"{clauses[0]}, and stay{'s' * (len(movements) == 1)} {state}"
    return " and ".join(clauses)


def _moves(
    episode: Episode, columns: Sequence[Floats], rows: Rows, clock: TimeIndex, usual: Usual | None
) -> Iterator[str]:
    """Word each movement. Where what is normal depends on the time, name one time for all."""
    named = None
    for movement, values in zip(episode.movements, columns, strict=False):
        when = ""
        if usual and movement.value is movement.expected is None and usual.follows(movement.column):
            if named is not None and movement.how in ("high", "low"):
                low, _, high = usual.band(rows[[named]])[:, 0, movement.column]
                value = values[rows[named]]
                if value > high if movement.how == "high" else value < low:
                    movement = replace(movement, shown_at=named)
            is_same, named = movement.shown_at == named, movement.shown_at
            when = " then" if is_same else f" for {clock.spell(int(rows[named]))}"
        yield _move(movement, episode, values, rows, usual, when)


def _move(
    movement: Movement, episode: Episode, values: Floats, rows: Rows, usual: Usual | None, when: str
) -> str:
    """`values` are the column's in all rows of the table, and `rows` the episode's."""
    if movement.value is not None:
        return f"is stuck at {number(movement.value)}"
    words = _predicate(movement)
    if movement.how == "moving":
        own = values[rows][~np.isnan(values[rows])]
        ends = (number(end, np.ptp(own) / 100) for end in np.unique([own.min(), own.max()]))
        return f"{words}: it reads {' to '.join(ends)}"
    if usual and not np.isnan(values[rows[movement.shown_at]]):
        words = _by_how_much(movement, values, rows, usual, when)
    stays = _stays(movement, episode)
    return words + f", and stays {stays}" * bool(stays)


def _by_how_much(movement: Movement, values: Floats, rows: Rows, usual: Usual, when: str) -> str:
    """Set a telling row's value against what is normal in that very row."""
    j, row, how = movement.column, rows[[movement.shown_at]], movement.how
    value, (low, middle, high) = float(values[row[0]]), usual.band(row)[:, 0, j]
    is_drift = how in ("rising", "falling")
    if movement.expected is not None:
        suggested = usual.restored(np.full(len(usual.floors), movement.expected), row)[0, j]
        own, other = (number(x, abs(value - suggested) / 5) for x in (value, suggested))
        lead = "to about" if is_drift else "such as" if how == "swinging" else "about"
        return f"{_predicate(movement)}, {lead} {own} where they suggest {other}"
    # Enough digits to show on which side of the band's edge the value lies.
    digit = np.clip(
        min(abs(value - low), abs(value - high)), (high - low) / 1000, (high - low) / 10
    )

    def spelled(*numbers: float) -> str:
        return " to ".join(number(each, digit) for each in numbers)

    if low <= value <= high:  # it is off only together with the others, or by lasting so long
        side = "above" if value > middle else "below"
        amount = f"{'up to ' * (how == 'swinging')}about {spelled(abs(value - middle))}"
        return f"is {amount} {side} the {spelled(middle)} that is usual{when}"
    normal = f"where {spelled(middle)} ({spelled(low, high)}) is normal{when}"
    if how == "swinging" and not usual.follows(j):
        ends = np.nanquantile(values[rows], [0.025, 0.975], method="nearest")
        return f"is swinging from {spelled(min(ends[0], value), max(ends[1], value))} {normal}"
    if how == "swinging":
        return f"is out of step with its cycle, such as {spelled(value)} {normal}"
    if is_drift:
        return f"is {how}, to about {spelled(value)} {normal}"
    at_times = f" in {movement.share:.0%} of the rows" * (0.005 < movement.share < 0.5)
    return f"is {how}{at_times}, about {spelled(value)} {normal}"
