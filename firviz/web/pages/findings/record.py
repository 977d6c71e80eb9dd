"""All that the page's script shows of the findings, in words and figures."""

from collections.abc import Sequence

from firviz.export.removal import without_listed
from firviz.figures.findings import group_figure
from firviz.model.stages import digest
from firviz.result import Answer
from firviz.result.changes import Change, changes_of
from firviz.tables import Table
from firviz.web.pages.findings.cards import OnShow, Record, list_record, row_names, selection_of
from firviz.web.pages.findings.rules import rules_record
from firviz.wording import counted, plural

_MOST_GROUPS, _MOST_NAMED = 8, 8


def page_record(answer: Answer, on_show: OnShow) -> Record:
    analysis, findings, review = answer.analysis, answer.findings, answer.review
    changes = changes_of(analysis, review)
    return {
        "headline": vars(findings.headline),
        "noun": [analysis.table.noun, plural(analysis.table.noun)],
        **list_record(answer, on_show, changes),
        "rules": rules_record(answer),
        "groups": [
            {
                "name": group.name,
                "description": group.description,
                "size": len(group.rows),
                "rows": row_names(answer, group.rows[:_MOST_NAMED]),
                "figure": group_figure(analysis, group),
                **selection_of(analysis, group.rows),
            }
            for group in findings.groups[:_MOST_GROUPS]
        ],
        "moreGroups": max(0, len(findings.groups) - _MOST_GROUPS),
        "unusual": _unusual(answer),
        "revision": digest(review.to_json()),
        "changed": bool(changes),
        "corrected": _corrected_holds(analysis.table, changes),
        "cleaned": without_listed(answer).sentence,
    }


def _unusual(answer: Answer) -> Record | None:
    rows, analysis = answer.findings.unusual, answer.analysis
    if not len(rows):
        return None
    first = rows[:_MOST_NAMED]
    named = zip(row_names(answer, first), answer.findings.reasons(first), strict=True)
    lines = [{**name, "reason": reason} for name, reason in named]
    return {"count": len(rows), "rows": lines, **selection_of(analysis, rows)}


def _corrected_holds(table: Table, changes: Sequence[Change]) -> str:
    dropped = sum(change.column is None for change in changes)
    cells = (
        f"{counted(len(changes) - dropped, 'cell')} changed"
        if len(changes) > dropped
        else "no cell changed"
    )
    rows = counted(table.n_rows - dropped, table.noun)
    if not dropped:
        return f"All {rows}, none dropped; {cells}."
    return f"{rows}, without the {dropped:,} that you dropped; {cells}."
