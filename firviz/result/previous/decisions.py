"""Moves decisions, notes, corrections and drops to the rows of a later version of the table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from firviz.checks.suspect_cell import spelled
from firviz.result.findings import Findings
from firviz.result.own_spelling import shown_texts
from firviz.result.previous.matching import Match, Matcher
from firviz.result.previous.settings import reworded
from firviz.review import DECISIONS, Carried, Review, Scope
from firviz.tables import Table, Value
from firviz.wording import listed

_MOST_TOLD = 200


class Carrier:
    """Goes through the rows of an earlier review. A decision holds while its cells are unchanged.

    Rows are numbered from 1 here, as in a review.
    """

    def __init__(self, earlier: Findings, matcher: Matcher, match: Match, later: Table) -> None:
        self._earlier, self._old, self._match, self._later = earlier, earlier.review, match, later
        self._matcher, self._incidental = matcher, matcher.incidental()
        self._decisions: dict[int, str] = {}
        self._scopes: dict[int, Scope] = {}
        self._corrections: dict[int, dict[str, Value]] = {}
        self._lapsed: list[tuple[int, str]] = []

    def review(self, file_name: str, lost_settings: Sequence[str]) -> Review:
        old, later_row = self._old, self._match.rows + 1
        dropped, settled = set(old.left_out), old.settled
        rows = sorted({*settled, *old.notes})
        found = [row for row in rows if later_row[row - 1]]
        changes = self._matcher.changes(np.array(found, dtype=np.intp) - 1)
        notes, left_out, done = {}, [], set()
        for row, (changed, mended) in zip(found, changes, strict=True):
            to = int(later_row[row - 1])
            self._correct(row, to, changed, mended)
            self._decide(row, to, changed)
            if row in old.notes:
                notes[to] = old.notes[row]
            if mended:
                done.add(to)
            if row in dropped and (own := changed - self._incidental):
                self._lapse(row, "was dropped", self._has_changed(to, own))
            elif row in dropped:
                left_out.append(to)
        gone = 0
        for row in (row for row in rows if not later_row[row - 1]):
            what = "was dropped" if row in dropped else self._what_was_done(row)
            if self._match.in_doubt[row - 1]:
                self._lapse(row, what, "it is not certain which row that is now")
            elif row in dropped:
                gone += 1
            else:
                self._lapse(row, what, "the row is gone or much changed")

        review = Review(
            self._decisions, notes, tuple(sorted(left_out)), self._corrections, {}, self._scopes
        )
        carried = Carried(
            file_name,
            rows=tuple(sorted({*review.settled, *notes})),
            open_rows=tuple(sorted({*later_row[_open_rows(self._earlier)].tolist()} - {0})),
            done=gone + len(done - review.settled),
            n_lapsed=len(self._lapsed),
            lapsed=tuple(self._sentences()),
            lost_settings=tuple(lost_settings),
            lapsed_rows=tuple(
                (to, words)
                for row, words in self._lapsed[:_MOST_TOLD]
                if (to := int(later_row[row - 1]))
            ),
        )
        return replace(review, carried=carried).placed_in(self._later)

    def _correct(self, row: int, to: int, changed: set[str], mended: set[str]) -> None:
        for name, value in self._old.corrections.get(row, {}).items():
            what = f"had {name} corrected to {self._earlier.spelling.value(value, name)}"
            if name not in self._match.names:
                self._lapse(row, what, "that column is gone")
            elif name in changed:
                self._lapse(row, what, self._has_changed(to, {name}))
            elif name not in mended:
                self._corrections.setdefault(to, {})[self._match.names[name]] = value

    def _decide(self, row: int, to: int, changed: set[str]) -> None:
        """Keep a decision for the findings that it was made on, and for no others."""
        if not (decision := self._old.decisions.get(row)):
            return
        earlier, names = self._earlier, self._match.names
        cells = earlier.evidence.suspects.get(row - 1, ())
        cells = tuple(c for c in cells if decision != "dismissed" or earlier.is_passed(c))
        before = self._old.scopes.get(row, Scope((), ()))
        changed = changed - (self._incidental - {cell.column for cell in cells})
        # Each finding rests on its own cell and those of its rule, or else on the whole row.
        resting = [({cell.column, *earlier.ruled(cell)} - {None}, cell) for cell in cells]
        held = [cell for own, cell in resting if changed.isdisjoint(own or changed)]
        if len(held) < len(cells) or (changed and not cells and not before.seen):
            lost = {name for own, _ in resting for name in own or changed if name in changed}
            self._lapse(row, self._what_was_done(row), self._has_changed(to, lost or changed))
            if not held:
                return
        self._decisions[to] = decision
        if decision == "dismissed":
            seen = {*before.seen, *(each for c in held for each in (c.column, c.rule) if each)}
            stale = (names[name] for name in (*changed, *before.changed) if name in names)
            ranges = [
                (c.column, *c.plausible) for c in held if c.column and c.plausible and changed
            ]
            self._scopes[to] = Scope(
                tuple(sorted(names.get(each) or reworded(each, names) for each in seen)),
                tuple(sorted({*stale, *self._match.added})),
                tuple(
                    (names[n], low, high) for n, low, high in before.ranges or ranges if n in names
                ),
            )

    def _what_was_done(self, row: int) -> str:
        if decision := self._old.decisions.get(row):
            return f"was called {DECISIONS[decision].split()[-1]}"
        return "was corrected" if row in self._old.corrections else "had a note"

    def _has_changed(self, to: int, columns: set[str]) -> str:
        names = sorted(self._match.names[name] for name in columns)
        if names[1:] or len(self._lapsed) >= _MOST_TOLD:
            return f"{listed(names)} have changed"
        (text,) = shown_texts(column := self._later.column(names[0]), np.array([to - 1]))
        now = text if text and column.values is not None else spelled(text or None, None)
        return f"{column.name} is now {now}"

    def _lapse(self, row: int, what: str, why: str) -> None:
        self._lapsed.append((row, f"{what}, but {why}."))

    def _sentences(self) -> Iterator[str]:
        told = self._lapsed[:_MOST_TOLD]
        labels = self._earlier.names(np.array([row - 1 for row, _ in told], dtype=np.intp))
        for (row, rest), label in zip(told, labels, strict=True):
            now = self._match.rows[row - 1] + 1
            place = f"row {now:,}" if now else f"row {row:,} of that file"
            yield f"{label} ({place}) {rest}" if label else f"{place.capitalize()} {rest}"


def _open_rows(findings: Findings) -> list[int]:
    """List the rows, from 0, that a review has left on the short list or in an episode."""
    return [*findings.suspects, *(row for rows in findings.open_stretches for row in rows.tolist())]
