"""The cards of the short list, for the page's script: rows, and folds of rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firviz.checks.suspect_cell import SuspectCell, spelled
from firviz.figures.findings import card_figure
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.model.stages import digest
from firviz.result import Answer
from firviz.result.cards import NAMED, Card
from firviz.result.changes import Change
from firviz.result.own_spelling import OwnSpelling, shown_texts
from firviz.review import DECISIONS
from firviz.web.api import Body, field
from firviz.web.pages.shared import selection
from firviz.wording import counted, listed, spell_ranges

Record = dict[str, Any]

_MOST_CARDS, _MOST_COLUMNS = 500, 60
_FEWEST_DONE_ALIKE = 6


@dataclass(frozen=True)
class OnShow:
    """What the page asks for, and what it shows already and must keep. Rows count from 0."""

    count: int  # of open cards, and of settled ones
    rows: Sequence[int]
    folds: Mapping[str, Sequence[int]]  # by id, the rows that each held
    opened: Mapping[str, int]  # by a fold's id, how many of its rows to give cards

    @classmethod
    def of(cls, body: Body) -> "OnShow":
        def rows(within: Body, name: str) -> list[int]:
            return [row - 1 for row in field(within, name, list, []) if isinstance(row, int)]

        folds, opened = (field(body, name, dict, {}) for name in ("folds", "opened"))
        return cls(
            min(max(field(body, "count", int, 12), 1), _MOST_CARDS),
            rows(body, "rows")[: 4 * _MOST_CARDS],
            {name: rows(folds, name) for name in folds},
            {name: min(max(field(opened, name, int), 0), _MOST_CARDS) for name in opened},
        )


def list_record(answer: Answer, on_show: OnShow, changes: Sequence[Change]) -> Record:
    """Give the worst cards, as many that are settled, and those that are on show."""
    findings, count = answer.findings, on_show.count
    outcomes = _outcomes(answer, changes)
    done = sorted(outcomes.keys() - findings.suspects.keys())
    noted = sorted({row - 1 for row in answer.review.notes} - {*outcomes, *findings.suspects})
    cards = dict(_by_id(findings.cards, on_show))
    settled = _settled(answer, done, on_show, cards) | {row: [row] for row in noted}
    kept = [row for row in on_show.rows if 0 <= row < answer.analysis.table.n_rows]
    kept_folds = [name for name in on_show.folds if name in cards or name in settled]
    shown = dict.fromkeys([*list(cards)[:count], *list(settled)[:count], *kept, *kept_folds])

    folds, members = {}, dict[str | int, str]()
    for name in (each for each in shown if isinstance(each, str)):
        rows = [cell.row for cell in cards[name].leads] if name in cards else settled[name]
        words = (
            _open_fold(answer, cards[name]) if name in cards else _done_fold(rows, outcomes, answer)
        )
        folds[name] = {"id": name, **_fold(answer, rows), **words}
        members |= dict.fromkeys(rows[: on_show.opened.get(name, 0)], name)
    rows = [each for each in {**shown, **members} if isinstance(each, int)]
    singles = dict(zip(rows, _rows(answer, np.array(rows, dtype=np.intp), outcomes), strict=True))
    for row in rows:
        singles[row] |= {"fold": members[row]} if row in members else {}
    return {
        "left": len(findings.suspects),
        "done": len(done),
        "more": count < _MOST_CARDS and not {*cards, *settled} <= shown.keys(),
        "cards": [folds[n] if isinstance(n, str) else singles[n] for n in {**shown, **members}],
    }


def _by_id(cards: Sequence[Card], on_show: OnShow) -> Iterator[tuple[str | int, Card]]:
    """Name the cards. Rows that have cards on show keep them, though a refit makes them a fold."""
    alone = set(on_show.rows)
    for card in cards:
        name, unseen = digest(card.likeness), sum(cell.row not in alone for cell in card.leads)
        if card.is_fold and (name in on_show.folds or unseen >= min(NAMED, len(card.rows))):
            yield name, card
        else:
            yield from ((cells[0].row, Card((cells,))) for cells in card.rows)


def _outcomes(answer: Answer, changes: Sequence[Change]) -> dict[int, str]:
    """Say what was done to each row that was changed or decided on, listed or not."""
    sentences = defaultdict(list)
    for change in changes:
        sentences[change.row].append(f"{change.sentence}.")
    for row, decision in answer.review.decisions.items():
        cells = answer.findings.evidence.suspects.get(row - 1, ())
        passed = list(filter(answer.findings.is_passed, cells))
        if decision == "dismissed" and (passed or not cells):
            sentences[row - 1].append(_called_right(passed, answer.findings.spelling))
        elif decision != "dismissed" and (
            row - 1 in answer.findings.suspects or row - 1 not in sentences
        ):
            sentences[row - 1].append(f"{DECISIONS[decision]}.")
    return {row: " ".join(each) for row, each in sentences.items()}


def _settled(
    answer: Answer, done: Sequence[int], on_show: OnShow, cards: Mapping[str | int, Card]
) -> dict[str | int, list[int]]:
    """Give the rows of each settled card. A fold stays one, and many rows done alike become one."""
    review, alone, dropped = answer.review, set(on_show.rows), set(answer.review.left_out)
    fold_of = {row: n for n, rows in on_show.folds.items() if n not in cards for row in rows}
    alike: dict[str | int, list[int]] = defaultdict(list)
    for row in done:
        was = [(c.column, c.rule) for c in answer.findings.evidence.suspects.get(row, ())[:1]]
        what = (was, row + 1 in dropped, sorted(review.corrections.get(row + 1, ())))
        is_alone = row in alone or row + 1 in review.notes
        alike[fold_of.get(row) or (row if is_alone else digest(what))].append(row)
    settled: dict[str | int, list[int]] = {}
    for name, rows in alike.items():
        is_fold = len(rows) >= (2 if name in on_show.folds else _FEWEST_DONE_ALIKE)
        settled |= {name: rows} if is_fold else {row: [row] for row in rows}
    return settled


def _fold(answer: Answer, rows: Sequence[int]) -> Record:
    """Give what a decision for all needs. Its `parts` are the rows that one edit can change."""
    analysis, dropped = answer.analysis, set(answer.review.left_out)
    parts: dict[str, tuple[Record, list[int]]] = {}
    for row in rows:
        cell = answer.findings.suspects.get(row, (None,))[0]
        state = _state(answer, row, row + 1 in dropped)
        part = {"state": state, "column": cell and cell.column, "fix": cell.fix if cell else {}}
        parts.setdefault(repr(part), (part, []))[1].append(row + 1)
    return {
        "rows": [row + 1 for row in rows],
        "parts": [{**part, "rows": spell_ranges(own)} for part, own in parts.values()],
        "within": _within(analysis, rows[0]),
        "isFitted": bool(analysis.fits),
        "state": {"note": "", "dropped": all(row + 1 in dropped for row in rows)},
    }


def _open_fold(answer: Answer, card: Card) -> Record:
    first, is_uniform = card.leads[0], card.is_uniform
    named = card.leads[: 2 * NAMED if is_uniform else NAMED]
    names = row_names(answer, np.array([cell.row for cell in named], dtype=np.intp))
    is_one_text = is_uniform and first.column and isinstance(first.value, str)
    return {
        "label": card.title,
        "cells": [
            _cell(first, answer.findings.spelling) | {"hint": _capitalised(card.hint, first)}
        ],
        "isUniform": is_uniform,
        "named": [n | {"reason": c.reason_parts} for n, c in zip(names, named, strict=True)],
        "aside": card.aside,
        "values": [(first.column, first.value)] if is_one_text else [],
        "figure": card_figure(answer.findings, *card.leads),
        "outcome": "",
    }


def _done_fold(rows: Sequence[int], outcomes: Mapping[int, str], answer: Answer) -> Record:
    first, *others = dict.fromkeys(outcomes[row] for row in rows)
    return {
        "label": counted(len(rows), answer.analysis.table.noun),
        "cells": [],
        "outcome": f"The first: {first}" if others else f"In each: {first}",
    }


def _rows(answer: Answer, rows: Rows, outcomes: Mapping[int, str]) -> list[Record]:
    analysis, findings, dropped = answer.analysis, answer.findings, set(answer.review.left_out)
    table, ruled = analysis.table, {rule.words: rule.columns for rule in findings.evidence.rules}
    cards = []
    for i, (row, name) in enumerate(zip(rows.tolist(), row_names(answer, rows), strict=True)):
        cells = findings.suspects.get(row, ())
        blamed = (n for c in cells for n in (c.column, *ruled.get(c.rule or "", ())) if n)
        leading = dict.fromkeys([*blamed, *answer.review.corrections.get(row + 1, ())])
        columns = [table.column(n) for n in leading if table.has(n)][:_MOST_COLUMNS]
        cards.append(
            {
                "id": row + 1,
                **name,
                "noun": table.noun,
                "isFitted": bool(analysis.fits),
                "cells": [_cell(cell, findings.spelling) for cell in cells],
                "values": [(c.name, shown_texts(c, rows[i : i + 1])[0]) for c in columns],
                "figure": card_figure(findings, cells[0]) if cells else None,
                "outcome": outcomes.get(row, ""),
                "earlier": _earlier(answer, row) if cells else "",
                "state": _state(answer, row, row + 1 in dropped),
            }
        )
    return cards


def _state(answer: Answer, row: int, is_dropped: bool) -> Record:
    review = answer.review
    # What was said of an earlier version is no decision on what is listed now.
    is_open = row + 1 in review.scopes and row in answer.findings.suspects
    return {
        "decision": "" if is_open else review.decisions.get(row + 1, ""),
        "note": review.notes.get(row + 1, ""),
        "dropped": is_dropped,
        "corrections": review.corrections.get(row + 1, {}),
    }


def _earlier(answer: Answer, row: int) -> str:
    """Say what was decided on the row in an earlier version, and why that no longer applies."""
    if not (carried := answer.review.carried):
        return ""
    own = (words for to, words in carried.lapsed_rows if to == row + 1)
    return " ".join(f"In “{carried.file_name}” it {words}" for words in own)


def _called_right(cells: Sequence[SuspectCell], spelling: OwnSpelling) -> str:
    named = [f"{c.column} {spelling.value(c.value, c.column)}" for c in cells if c.column]
    return f"{listed(named) or 'It'} {'are' if len(named) > 1 else 'is'} right."


def _cell(cell: SuspectCell, spelling: OwnSpelling) -> Record:
    return {
        "column": cell.column,
        "reason": cell.reason_parts,
        "hint": _capitalised(cell.hint, cell),
        "fix": cell.fix,
        "accept": _accept(cell, spelling),
        "rule": cell.rule,
        "evidence": cell.evidence,
        "isCopy": cell.kind == "copy",
    }


def _accept(cell: SuspectCell, spelling: OwnSpelling) -> str:
    """Word the button that applies a cell's hint."""
    if len(cell.fix) > 1:
        return "Exchange them" if _is_exchange(cell) else f"Mend the {len(cell.fix)} points"
    return next((f"Use {_as_hinted(cell, name, spelling)}" for name in cell.fix), "")


def _is_exchange(cell: SuspectCell) -> bool:
    return len(cell.fix) > 1 and cell.kind != "spike"


def _as_hinted(cell: SuspectCell, name: str, spelling: OwnSpelling) -> str:
    """Spell a fix with the last zeros that its hint has, as in 1,846.30."""
    if spelling.is_special(name):
        return spelling.value(cell.fix[name], name)
    figure, hinted = spelled(cell.fix[name], name), cell.hint.rpartition(" ")[2]
    zeros = hinted.removeprefix(figure.replace(",", ""))
    return figure + zeros if zeros != hinted and zeros in ("0", ".00") else figure


def _capitalised(hint: str, cell: SuspectCell) -> str:
    # The hint of an exchange starts with a column's name, which is the user's and stays as it is.
    return hint if _is_exchange(cell) else hint[:1].upper() + hint[1:]


def row_names(answer: Answer, rows: Rows) -> list[Record]:
    analysis = answer.analysis
    parts = zip(rows.tolist(), analysis.lines(rows), answer.findings.names(rows), strict=True)
    return [
        {"row": row + 1, "line": line, "label": name, "within": _within(analysis, row)}
        for row, line, name in parts
    ]


def _within(analysis: Analysis, row: int) -> str | None:
    stratum = analysis.part_with(row) if analysis.strata else None
    return stratum.name if stratum else None


def selection_of(analysis: Analysis, rows: Rows) -> Record:
    chosen = selection.mask_of(rows, analysis.table.n_rows)
    return {"selection": selection.encode(chosen), "within": _within(analysis, rows[0])}
