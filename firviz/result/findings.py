"""The findings as they stand after a person's review."""

from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

import numpy as np
from numpy.typing import NDArray

from fir_core.notes import Note
from firviz.checks.groups import RowGroup
from firviz.checks.panel import Panel, named_by
from firviz.checks.searching import Evidence
from firviz.checks.suspect_cell import SuspectCell
from firviz.checks.time.episodes import RowEpisode
from firviz.checks.why.reasons import oddities
from firviz.model.analysis import Analysis, Rows
from firviz.model.time_index import TimeIndex
from firviz.result.cards import Card, RowCells, cards_of
from firviz.result.counts import Counts, Since, by_tier
from firviz.result.headline import Headline, findings_headline
from firviz.result.own_spelling import OwnSpelling
from firviz.review import Review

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
        dropped, listed = set(self.review.left_out), self._listed.items()
        left = {row: tuple(filterfalse(self.is_passed, cells)) for row, cells in listed}
        return {row: cells for row, cells in left.items() if cells and row + 1 not in dropped}

    @cached_property
    def spelling(self) -> OwnSpelling:
        return OwnSpelling(self.analysis.table)

    @cached_property
    def _listed(self) -> dict[int, tuple[SuspectCell, ...]]:
        found = self.evidence.suspects.items()
        return {row: tuple(map(self.spelling.cell, cells)) for row, cells in found}

    def is_passed(self, cell: SuspectCell) -> bool:
        """Tell whether a person has called this finding right."""
        if self.review.decisions.get(cell.row + 1) != "dismissed":
            return False
        scope = self.review.scopes.get(cell.row + 1)
        return not scope or scope.covers(cell.column, cell.rule, self.ruled(cell), cell.expected)

    def ruled(self, cell: SuspectCell) -> tuple[str, ...]:
        """Return the columns of the rule that a cell breaks."""
        return self._rule_columns.get(cell.rule, ())

    @cached_property
    def _rule_columns(self) -> dict[str | None, tuple[str, ...]]:
        return {rule.words: rule.columns for rule in self.evidence.rules}

    @cached_property
    def open_stretches(self) -> list[Rows]:
        """The rows of each episode and new group, unless a person has called them all right."""
        passed = np.array(self.review.rows_marked("dismissed"), dtype=np.intp) - 1
        found = [each.rows for each in self.episodes] + [each.rows for each in self.new_groups]
        return [rows for rows in found if not np.isin(rows, passed).all()]

    @cached_property
    def since(self) -> Since | None:
        """How the findings stand to those of an earlier version, whose review was carried over."""
        if not (carried := self.review.carried):
            return None
        known = np.array(carried.open_rows, dtype=np.intp) - 1
        wrong = set(self.review.rows_marked("confirmed"))
        undecided = [row for row in self.suspects if row + 1 not in wrong]
        are_known = np.isin(undecided, known).tolist()
        are_known += [bool(np.isin(rows, known).any()) for rows in self.open_stretches]
        decided = len(self.review.settled - {row + 1 for row in undecided}) + carried.done
        return Since(carried, are_known.count(False), decided, are_known.count(True))

    @cached_property
    def cells(self) -> list[SuspectCell]:
        return [cell for cells in self.suspects.values() for cell in cells]

    @cached_property
    def cards(self) -> list[Card]:
        return cards_of(self.suspects, self.analysis.table.noun)

    def cells_after(self, cards: int) -> int:
        """Count the cells that are left out where only the first cards are shown."""
        return sum(len(cells) for card in self.cards[cards:] for cells in card.rows)

    def reasons(self, rows: Rows) -> list[str]:
        """Give each row's reason, or "" for a regular row that no method flags.

        Its suspect cells go before its episode, that before its group, and that before all else.
        """
        analysis, suspects = self.analysis, self._listed
        groups = np.array(["", *(f"In a group, {each.gist}" for each in self.groups)], object)
        sentences = groups[self.group_numbers[rows]]
        episodes = np.array(["", *(f"In an episode: {e.gist}" for e in self.episodes)], object)
        inside = self.episode_numbers[rows]
        sentences[inside > 0] = episodes[inside[inside > 0]]
        for i in np.flatnonzero(np.isin(rows, list(suspects))):
            cells = self.suspects.get(rows[i]) or suspects[rows[i]]
            sentences[i] = "; ".join(cell.reason for cell in cells)

        rest = np.flatnonzero(sentences == "")
        if analysis.settings.by:
            sentences[rest] = f"Its {analysis.settings.by} is none of those that were fitted"
        for part in analysis.parts:
            is_inside, places = part.places(rows[rest])
            own, at = part.analysis, rest[is_inside]
            sentences[at] = np.where(
                own.rows.judged[places], "", "Over half of its cells are missing"
            )
            sentences[at[~own.undropped[places]]] = "Dropped, so it is not judged"
            flagged, check = own.votes[places] > 0, self.evidence.cell_checks.get(part.name)
            sentences[at[flagged]] = oddities(own, places[flagged], check, self.spelling.value)
        return sentences.tolist()

    def placed(self, card: Card, most: int | None = None) -> list[tuple[RowCells, int | None, str]]:
        """Give the cells of a card's first rows, each with its row's line and name."""
        rows = np.array([cell.row for cell in card.leads[:most]], dtype=np.intp)
        return list(zip(card.rows[:most], self.analysis.lines(rows), self.names(rows), strict=True))

    @property
    def naming_panel(self) -> Panel | None:
        """The panel, where its subjects and times name the rows, and no label was asked for."""
        panel = self.evidence.panel
        return (
            panel if panel and panel.layout.subject and not self.analysis.settings.label else None
        )

    def names(self, rows: Rows) -> list[str]:
        analysis, key = self.analysis, self.evidence.key
        if panel := self.naming_panel:
            return panel.names(analysis.table, rows)
        is_unnamed = analysis.label_column is None and analysis.settings.label is None
        return named_by(analysis.table, key, rows) if key and is_unnamed else analysis.names(rows)

    def labels(self, rows: Rows) -> list[str]:
        """Name rows for a file, where a label must be just as the table has it."""
        return self.names(rows) if self.naming_panel else self.analysis.labels(rows)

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
    def clock(self) -> TimeIndex | None:
        return self.evidence.clock

    @cached_property
    def episodes(self) -> list[RowEpisode]:
        """The earliest first."""
        timelines = self.evidence.timelines
        found = [self.spelling.episode(each) for line in timelines for each in line.episodes]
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
        """On the rows' series and times, and on what the episodes assume."""
        return self.evidence.notes

    @cached_property
    def codes(self) -> NDArray[np.int8]:
        """Each row's place in `FINDINGS`."""
        codes = self.analysis.rows.judged.astype(np.int8)
        codes[self.analysis.flagged] = _UNUSUAL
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
        return rows[np.argsort(-self.analysis.severity[rows], kind="stable")]

    @property
    def departures(self) -> list[str]:
        """How the new rows as a whole differ from the reference, a sentence each."""
        return list(map(str, self.evidence.departures))

    @property
    def fails(self) -> bool:
        """Whether somebody should look at the table: what `--fail` goes by."""
        return bool(self.suspects or self.open_stretches or self.departures)

    @cached_property
    def counts(self) -> Counts:
        analysis, judged = self.analysis, self.analysis.rows.judged
        return Counts(
            judged=int(judged.sum()),
            unjudged=int(np.count_nonzero(analysis.undropped & ~judged)),
            suspects=by_tier(self.cells),
            group_sizes=[len(group.rows) for group in self.groups],
            unusual=len(self.unusual),
            ungrouped_flags=int(np.count_nonzero(analysis.flagged & (self.group_numbers == 0))),
            expected_flags=analysis.lead.result.expected_by_chance if analysis.fits else 0,
            rules=self.evidence.rules,
            departures=self.departures,
            fails=self.fails,
        )

    @cached_property
    def headline(self) -> Headline:
        return findings_headline(self, self.counts)
