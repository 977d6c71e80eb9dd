"""All that the page's script shows of the findings, in words and figures."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from firviz.checks.suspect_cell import SuspectCell, spelled
from firviz.export.removal import without_listed
from firviz.figures.findings import group_figure, suspect_figure
from firviz.model import Analysis
from firviz.model.analysis import Rows, cell_texts
from firviz.model.stages import digest
from firviz.result import Answer
from firviz.result.changes import Change, changes_of
from firviz.review import DECISIONS
from firviz.tables import Table
from firviz.tables.notes import (
    descriptions_skipped,
    lines_skipped,
    other_table,
    summaries_set_aside,
)
from firviz.web.pages.shared import selection
from firviz.wording import counted, listed, plural

Record = dict[str, Any]

_MOST_CARDS, _MOST_GROUPS, _MOST_NAMED, _MOST_COLUMNS = 500, 8, 8, 60


def page_record(answer: Answer, count: int, on_show: Sequence[int]) -> Record:
    """Cards for the worst `count` suspects, as many reviewed rows, and the rows `on_show`."""
    analysis, findings, review = answer.analysis, answer.findings, answer.review
    count = min(max(count, 1), _MOST_CARDS)
    dismissed = (
        row for row in findings.evidence.suspects if review.decisions.get(row + 1) == "dismissed"
    )
    settled = {*dismissed, *(row - 1 for row in (*review.corrections, *review.left_out))}
    done = sorted(settled - findings.suspects.keys())
    kept = (row - 1 for row in on_show[: 4 * _MOST_CARDS] if 0 < row <= analysis.table.n_rows)
    rows = list(dict.fromkeys([*islice(findings.suspects, count), *done[:count], *kept]))
    changes = changes_of(analysis, review)
    return {
        "headline": vars(findings.headline),
        "noun": [analysis.table.noun, plural(analysis.table.noun)],
        "left": len(findings.suspects),
        "done": len(done),
        "more": count < _MOST_CARDS and not {*findings.suspects, *done} <= set(rows),
        "cards": _cards(answer, np.array(rows, dtype=np.intp), changes),
        "groups": [
            {
                "description": group.description,
                "size": len(group.rows),
                "rows": _names(answer, group.rows[:_MOST_NAMED]),
                "figure": group_figure(analysis, group),
                **_selection(analysis, group.rows),
            }
            for group in findings.groups[:_MOST_GROUPS]
        ],
        "moreGroups": max(0, len(findings.groups) - _MOST_GROUPS),
        "unusual": _unusual(answer),
        "revision": digest(review.to_json()),
        "changed": bool(changes),
        "corrected": _corrected_holds(analysis.table, changes) + _lines_lost(analysis),
        "cleaned": without_listed(answer).sentence,
    }


def _cards(answer: Answer, rows: Rows, changes: Sequence[Change]) -> list[Record]:
    analysis, review, suspects = answer.analysis, answer.review, answer.findings.suspects
    dropped, sentences = set(review.left_out), {row: list[str]() for row in rows.tolist()}
    for change in changes:
        sentences.get(change.row, []).append(f"{change.sentence}.")
    editable = {
        name: cell_texts(analysis.table.column(name), rows)
        for name in analysis.columns[: _MOST_COLUMNS * (analysis.table.traits.is_plain)]
        if analysis.table.has(name)
    }
    cards = []
    for i, (row, name) in enumerate(zip(rows.tolist(), _names(answer, rows), strict=True)):
        cells, decision = suspects.get(row, ()), review.decisions.get(row + 1, "")
        if decision == "dismissed":
            was = answer.findings.evidence.suspects.get(row, ())
            sentences[row].append(_called_right([cell for cell in was if cell.column]))
        elif decision and cells:
            sentences[row].append(f"{DECISIONS[decision]}.")
        own = {
            cell.column: cell_texts(analysis.table.column(cell.column), rows[i : i + 1])[0]
            for cell in cells
            if cell.column
        }
        cards.append(
            {
                **name,
                "noun": analysis.table.noun,
                "isFitted": bool(analysis.fits),
                "cells": list(map(_cell, cells)),
                "values": list(
                    (own | {name: texts[i] for name, texts in editable.items()}).items()
                ),
                "figure": suspect_figure(answer.findings, cells[0]) if cells else None,
                "outcome": " ".join(sentences[row]),
                "state": {
                    "decision": decision,
                    "note": review.notes.get(row + 1, ""),
                    "dropped": row + 1 in dropped,
                    "corrections": review.corrections.get(row + 1, {}),
                },
            }
        )
    return cards


def _called_right(cells: Sequence[SuspectCell]) -> str:
    named = [f"{cell.column} {spelled(cell.value, cell.column)}" for cell in cells]
    return f"{listed(named) or 'It'} {'are' if len(named) > 1 else 'is'} right."


def _cell(cell: SuspectCell) -> Record:
    # The hint of an exchange starts with a column's name, which is the user's and stays as it is.
    hint = cell.hint if len(cell.fix) > 1 else cell.hint[:1].upper() + cell.hint[1:]
    words = {"reason": cell.reason_parts, "hint": hint}
    accept = next((f"Use {spelled(to, name)}" for name, to in cell.fix.items()), "")
    return {"column": cell.column, **words, "fix": cell.fix, "accept": accept}


def _names(answer: Answer, rows: Rows) -> list[Record]:
    analysis = answer.analysis
    parts = zip(rows.tolist(), analysis.lines(rows), answer.findings.names(rows), strict=True)
    return [
        {"row": row + 1, "line": line, "label": name, "within": _within(analysis, row)}
        for row, line, name in parts
    ]


def _within(analysis: Analysis, row: int) -> str | None:
    stratum = analysis.part_with(row) if analysis.strata else None
    return stratum.name if stratum else None


def _selection(analysis: Analysis, rows: Rows) -> Record:
    chosen = selection.mask_of(rows, analysis.table.n_rows)
    return {"selection": selection.encode(chosen), "within": _within(analysis, rows[0])}


def _unusual(answer: Answer) -> Record | None:
    rows, analysis = answer.findings.unusual, answer.analysis
    if not len(rows):
        return None
    first = rows[:_MOST_NAMED]
    named = zip(_names(answer, first), answer.findings.reasons(first), strict=True)
    lines = [{**name, "reason": reason} for name, reason in named]
    return {"count": len(rows), "rows": lines, **_selection(analysis, rows)}


def _lines_lost(analysis: Analysis) -> str:
    skipping = (lines_skipped, summaries_set_aside, other_table, descriptions_skipped)
    is_lost = any(note.kind in skipping for note in analysis.table.notes)
    return " Lines that were skipped in reading, such as totals, are not in it." if is_lost else ""


def _corrected_holds(table: Table, changes: Sequence[Change]) -> str:
    dropped = sum(change.column is None for change in changes)
    cells = (
        f"{counted(len(changes) - dropped, 'cell')} changed"
        if len(changes) > dropped
        else "no cell changed"
    )
    rows = counted(table.n_rows - dropped, table.noun)
    cells = cells if table.traits.shows_cells else f"raw {table.kind}, laid out as they came"
    if not dropped:
        return f"All {rows}, none dropped; {cells}."
    return f"{rows}, without the {dropped:,} that you dropped; {cells}."
