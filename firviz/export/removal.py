"""The rows that an export leaves out of the user's own table, and the sentence that says so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from firviz.model.analysis import Rows
from firviz.result import Answer
from firviz.wording import counted, listed


@dataclass(frozen=True, eq=False)
class Removal:
    kept: Rows
    sentence: str


def without_dropped(answer: Answer) -> Removal | None:
    dropped = _indices(answer.review.left_out)
    return _removal(answer, {"that you dropped": dropped}) if dropped.size else None


def without_flagged(answer: Answer) -> Removal:
    """Remove the flagged rows, but for those that were called right."""
    flagged = np.flatnonzero(answer.analysis.lead.result.flagged)
    return _removal(answer, _reviewed(answer) | {"flagged": _undismissed(answer, flagged)})


def without_listed(answer: Answer) -> Removal:
    """Remove the rows that the findings call wrong. A group may be a true part of the table."""
    findings = answer.findings
    causes = {
        "on the short list": np.array(list(findings.suspects), dtype=np.intp),
        "in an episode": _undismissed(answer, np.flatnonzero(findings.episode_numbers)),
    }
    removal = _removal(answer, _reviewed(answer) | causes)
    grouped = np.count_nonzero(findings.group_numbers[removal.kept])
    stay = f" Keeps the {grouped:,} in a group." * bool(grouped)
    return Removal(removal.kept, removal.sentence + stay)


def _reviewed(answer: Answer) -> dict[str, Rows]:
    return {
        "that you dropped": _indices(answer.review.left_out),
        "that you called wrong": _indices(answer.review.rows_marked("confirmed")),
    }


def _undismissed(answer: Answer, rows: Rows) -> Rows:
    return np.setdiff1d(rows, _indices(answer.review.rows_marked("dismissed")))


def _indices(numbers: Iterable[int]) -> Rows:
    return np.fromiter(numbers, np.intp) - 1


def _removal(answer: Answer, causes: Mapping[str, Rows]) -> Removal:
    """A row with several causes counts under the first."""
    table, counts = answer.analysis.table, []
    stays = np.ones(table.n_rows, dtype=bool)
    for cause, rows in causes.items():
        if count := np.count_nonzero(stays[rows]):
            counts.append(f"{count:,} {cause}")
        stays[rows] = False
    kept, whole = np.flatnonzero(stays), counted(table.n_rows, table.noun)
    if not counts:
        return Removal(kept, f"Removes none of the {whole}.")
    return Removal(kept, f"Removes {table.n_rows - len(kept):,} of {whole}: {listed(counts)}.")
