"""The findings as they stand after a person's review."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fir_core.notes import Note
from firviz.analysis.clock import Clock
from firviz.analysis.findings.episodes import RowEpisode
from firviz.analysis.findings.grouping import RowGroup
from firviz.analysis.findings.searching import Evidence
from firviz.analysis.findings.suspect_cell import SuspectCell
from firviz.analysis.findings.time_notes import URGENT
from firviz.analysis.headline import (
    Headline,
    all_clear,
    are_as_by_chance,
    judged_rows,
    not_looked_at,
    too_few_to_judge,
)
from firviz.analysis.notes import Unmeasured
from firviz.analysis.results import Analysis, Rows
from firviz.analysis.review import Review
from firviz.settings import COUNTS, TABLE
from firviz.wording import counted

FINDINGS = ("not judged", "regular", "unusual", "group", "episode", "suspect")
_UNUSUAL, _GROUP, _EPISODE, _SUSPECT = range(2, 6)


@dataclass(frozen=True)
class Findings:
    analysis: Analysis
    evidence: Evidence
    review: Review

    @cached_property
    def suspects(self) -> dict[int, tuple[SuspectCell, ...]]:
        """By row, from 0, the worst first; without those that were called right or dropped."""
        settled = {*self.review.rows_marked("dismissed"), *self.review.left_out}
        listed = self.evidence.suspects.items()
        return {row: cells for row, cells in listed if row + 1 not in settled}

    @cached_property
    def cells(self) -> list[SuspectCell]:
        return [cell for cells in self.suspects.values() for cell in cells]

    def placed(self, most: int | None = None) -> list[tuple[SuspectCell, int | None, str]]:
        """The first cells, each with its row's line and name."""
        analysis, cells = self.analysis, self.cells[:most]
        rows = np.array([cell.row for cell in cells], dtype=np.intp)
        return list(zip(cells, analysis.lines(rows), analysis.names(rows), strict=True))

    @property
    def groups(self) -> tuple[RowGroup, ...]:
        return self.evidence.groups

    @property
    def new_groups(self) -> list[RowGroup]:
        """The groups that the reference has nothing like."""
        return [group for group in self.groups if group.is_new]

    @property
    def groups_may_be_errors(self) -> bool:
        """A group that is off in a column or two may well be that many wrong cells."""
        return any(len(group.columns) in (1, 2) for group in self.groups)

    @cached_property
    def group_numbers(self) -> NDArray[np.int32]:
        """From 1, with 0 for a row in none."""
        numbers = np.zeros(self.analysis.table.n_rows, dtype=np.int32)
        for number, group in enumerate(self.groups, 1):
            numbers[group.rows] = number
        return numbers

    @property
    def clock(self) -> Clock | None:
        return self.evidence.clock

    @cached_property
    def episodes(self) -> list[RowEpisode]:
        """The earliest first."""
        found = [each for timeline in self.evidence.timelines for each in timeline.episodes]
        return sorted(found, key=lambda each: self.clock.times[each.first_row] if self.clock else 0)

    @cached_property
    def episode_numbers(self) -> NDArray[np.int32]:
        """From 1, with 0 for a row in none. A stuck sensor's episode gives way to any other."""
        numbers = np.zeros(self.analysis.table.n_rows, dtype=np.int32)
        for number, episode in sorted(enumerate(self.episodes, 1), key=lambda e: e[1].over_limit):
            numbers[episode.rows] = number
        return numbers

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the rows' times, and on what the episodes assume."""
        return self.evidence.notes

    @cached_property
    def codes(self) -> NDArray[np.int8]:
        """Each row's place in `FINDINGS`."""
        codes = self.analysis.rows.judged.astype(np.int8)
        codes[self.analysis.lead.result.flagged] = _UNUSUAL
        for timeline in self.evidence.timelines:
            codes[timeline.rows[timeline.excess <= 1]] = FINDINGS.index("regular")
        codes[self.group_numbers > 0] = _GROUP
        codes[self.episode_numbers > 0] = _EPISODE
        codes[list(self.suspects)] = _SUSPECT
        return codes

    @cached_property
    def worst_first(self) -> Rows:
        """The short list, then the other rows that are judged."""
        order, listed = self.evidence.order, np.array(list(self.suspects), dtype=np.intp)
        return np.concatenate([listed, order[~np.isin(self.codes[order], (0, _SUSPECT))]])

    @cached_property
    def unusual(self) -> Rows:
        """The furthest out first."""
        rows = np.flatnonzero(self.codes == _UNUSUAL)
        return rows[np.argsort(-self.analysis.lead.result.severity[rows], kind="stable")]

    @property
    def departures(self) -> list[str]:
        """How the new rows as a whole differ from the reference, a sentence each."""
        return list(map(str, self.evidence.departures))

    @property
    def fails(self) -> bool:
        """Whether somebody should look at the table: what `--fail` goes by."""
        return bool(self.suspects or self.episodes or self.departures or self.new_groups)

    @cached_property
    def headline(self) -> Headline:
        return self._headline_of_rows().led_by(self.departures)

    def _headline_of_rows(self) -> Headline:
        analysis, review = self.analysis, self.review
        sentences = [*self._on_suspects(), *self._on_groups()]
        if self.clock:
            return self._headline_in_time(self.clock, sentences)
        ungrouped = analysis.lead.result.flagged & (self.group_numbers == 0)
        by_chance = are_as_by_chance(int(ungrouped.sum()), analysis)
        if not self.fails:
            noun = "cell" if analysis.table.kind == TABLE else analysis.table.noun
            if doubt := too_few_to_judge(analysis):
                sentences.insert(0, doubt)
            elif review.corrections or review.left_out or self.evidence.suspects:
                sentences.insert(0, f"No other {noun} looks wrong.")
            elif by_chance and not self.groups:
                sentences = [all_clear(analysis)]
            elif not self.groups_may_be_errors:
                sentences.insert(0, f"No {noun} looks wrong.")

        judged, unseen = judged_rows(analysis), self._unseen
        if not (unusual := len(self.unusual)) or self.departures:
            return Headline(" ".join(sentences), f"FIRviz checked {judged}.{unseen}")
        flags = "The other flags" if self.suspects or self.groups else "The flags"
        cause = (
            "no more than chance gives" if by_chance and analysis.chance_applies else "long tails"
        )
        lie = f"{unusual:,} of {judged} {'lies' if unusual == 1 else 'lie'} far from the rest"
        detail = f"{flags} are {cause}: {lie}, with no error to blame.{unseen}"
        return Headline(" ".join(sentences), detail)

    def _headline_in_time(self, clock: Clock, others: list[str]) -> Headline:
        episodes, first = self.episodes, "" if self.departures else "No episode."
        if not self.fails and (doubt := too_few_to_judge(self.analysis)):
            first = doubt
        elif not (self.fails or others or self.evidence.suspects):
            first = "No episode, and no cell looks wrong."
        elif episodes[1:]:
            longest = max(episodes, key=lambda each: len(each.rows))
            first = (
                f"{len(episodes):,} episodes, the first from {clock.spell(episodes[0].first_row)}."
            )
            first += f" In the longest, {longest.gist}."
        elif episodes:
            first = f"{episodes[0].when}, {episodes[0].gist}."
        checked = f"FIRviz checked {judged_rows(self.analysis)}"
        if clock.columns:
            start, end = int(np.nanargmin(clock.times)), int(np.nanargmax(clock.times))
            checked += f", {clock.spell_stretch(start, end)}"
        inside = int(np.count_nonzero(self.episode_numbers[self.analysis.rows.judged]))
        checked += f"; {inside:,} of them {'is' if inside == 1 else 'are'} in an episode" * (
            inside > 0
        )
        urgent = "".join(f" {note}" for note in self.notes if isinstance(note, URGENT))
        return Headline(" ".join([first, *others]).strip(), f"{checked}.{self._unseen}{urgent}")

    @property
    def _unseen(self) -> str:
        """Sentences to end with: on gaps that no finding tells of, and on columns set aside."""
        told = {name for e in self.episodes if not e.over_limit for name in e.columns}
        gaps = (note for note in self.analysis.notes if isinstance(note, Unmeasured))
        untold = (n for n in gaps if not self.departures and dict(n.dead).keys() - told)
        aside = "" if self.fails else not_looked_at(self.analysis, self.evidence.watched)
        return "".join(f" {note}" for note in untold) + aside

    def _on_suspects(self) -> list[str]:
        whole = sum(cell.kind == "row" for cell in self.cells)
        cells = len(self.cells) - whole
        spikes = sum(cell.kind == "spike" for cell in self.cells)
        labels = sum(cell.kind == "label" for cell in self.cells)
        labels *= self.analysis.table.kind == COUNTS
        cells -= spikes + labels
        sentences = [f"{counted(cells, 'cell')} look{'s' * (cells == 1)} wrong."] if cells else []
        if labels:
            sentences.append(f"{counted(labels, 'sample')} may be mislabelled.")
        if spikes:
            sentences.append(f"There {'is' if spikes == 1 else 'are'} {counted(spikes, 'spike')}.")
        if whole:
            rows = counted(whole, self.analysis.table.noun)
            sentences.append(f"{rows} stand{'s' * (whole == 1)} out as a whole.")
        return sentences

    def _on_groups(self) -> list[str]:
        rows = sum(len(group.rows) for group in self.groups)
        members = counted(rows, self.analysis.table.noun)
        if len(self.groups) == 1:
            what = "differ from the reference" if self.new_groups else "form a group"
            return [f"{members} {what}, {self.groups[0].gist}."]
        new = len(self.new_groups)
        unlike = f", {'all' if new == len(self.groups) else new} unlike the reference" * bool(new)
        return [f"{members} form {len(self.groups)} groups{unlike}."] if self.groups else []
