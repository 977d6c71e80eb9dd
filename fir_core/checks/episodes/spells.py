"""Runs of rows in which one sensor is at fault, whatever the distance says."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Indices, Mask
from fir_core.checks.episodes.movements import Episode, Movement

_TOGETHER_ROWS = 5  # sensors that fail within so many rows of each other share a cause


class Spell(NamedTuple):
    """`first`, `raised` and `last` are places."""

    first: int
    raised: int
    last: int
    movement: Movement


def runs_of(mask: Mask) -> tuple[Indices, Indices]:
    """The first place and the length of each run of True."""
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False]))
    return edges[::2], edges[1::2] - edges[::2]


def spell_episodes(spells: Iterable[Spell], n: int) -> list[Episode]:
    """Join the spells that start and end together, in a record of n rows."""
    episodes: list[Episode] = []
    for spell in sorted(spells, key=lambda each: (each.first, each.last)):
        last = episodes[-1] if episodes else None
        if last and max(spell.first - last.first, abs(spell.last - last.last)) <= _TOGETHER_ROWS:
            end, movements = max(last.last, spell.last), (*last.movements, spell.movement)
            episodes[-1] = replace(last, last=end, ongoing=end == n - 1, movements=movements)
        else:
            ongoing = spell.last == n - 1
            episodes.append(Episode(*spell[:3], ongoing, (spell.movement,), over_limit=False))
    return episodes


def joined(episodes: list[Episode], spell: Episode) -> list[Episode]:
    """Add a spell to some episodes: as a part of one that starts and ends with it, or alone."""
    for i, each in enumerate(episodes):
        apart = max(abs(spell.first - each.first), abs(spell.last - each.last))
        if each.over_limit and apart <= _TOGETHER_ROWS:
            early = max(each.first - spell.first, 0)
            later = (replace(own, shown_at=own.shown_at + early) for own in each.movements)
            movements = {own.column: own for own in (*later, *spell.movements)}
            whole = replace(
                each,
                first=min(each.first, spell.first),
                last=max(each.last, spell.last),
                movements=tuple(movements.values()),
            )
            return [*episodes[:i], whole, *episodes[i + 1 :]]
    return [*episodes, spell]
