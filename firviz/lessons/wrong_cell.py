"""A wrong cell, against a row that is only different."""

from functools import cache

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from fir_core.methods.options import USUAL_ALPHA
from firviz.checks.groups import RowGroup
from firviz.figures.player import Record
from firviz.lessons.lesson import Lesson, Prose, Question, checked_case, checked_number
from firviz.result import Answer
from firviz.result.findings import FINDINGS
from firviz.result.pipeline import Pipeline
from firviz.settings import Settings
from firviz.storage.sources import Frame

_NAMES = ("Height", "Arm span", "Leg length", "Foot length")
_USUAL, _SHARED, _OWN = np.array([[172, 174, 82, 26], [8, 9, 4.6, 1.4], [2, 2.6, 1.5, 0.5]])
_ROWS, _COMPANY = 200, 15
_START, _FURTHEST = 40, 50  # centimetres added to the height
_CASES = {"cell": "One cell", "row": "The whole row", "group": f"{_COMPANY} whole rows"}


def _in_words(group: RowGroup) -> str:
    return f"{len(group.rows)} rows, {group.gist}"


def _table(case: str, added: float) -> tuple[Floats, int]:
    """Simulated people, of whom the first few are changed; and how many those are."""
    rng = np.random.default_rng(3)
    sizes = rng.standard_normal(_ROWS).clip(-2.2, 2.2)
    sizes[:_COMPANY] /= 4
    values = _USUAL + np.outer(sizes, _SHARED) + rng.standard_normal((_ROWS, 4)).clip(-2, 2) * _OWN
    count = _COMPANY if case == "group" else 1
    values[:count] += added * (np.eye(4)[0] if case == "cell" else _SHARED / _SHARED[0])
    return values.round(1), count


def answer(question: Question) -> Record:
    case = checked_case(question.get("case", "cell"), _CASES)
    added = checked_number(question.get("added", _START), "The height to add", 0, _FURTHEST)
    values, count = _table(case, added)
    pipeline = Pipeline(Frame(pa.table(dict(zip(_NAMES, values.T, strict=True)))))
    analysis = pipeline.analyse(pipeline.read(), Settings(alpha=USUAL_ALPHA), ["fir"])
    findings = Answer(pipeline, analysis).findings
    cell, group = findings.suspects.get(0, (None,))[0], findings.group_numbers[0]
    reach = _USUAL + np.outer([-3, 1.5 + _FURTHEST / _SHARED[0]], _SHARED)
    return {
        "question": {"case": case, "added": added},
        "cases": list(_CASES.items()),
        "furthest": _FURTHEST,
        "columns": [
            {"name": name, "values": own.tolist(), "range": ends.tolist()}
            for name, own, ends in zip(_NAMES[:3], values.T, reach.T, strict=False)
        ],
        "changed": count,
        "findings": [FINDINGS[code] for code in findings.codes],
        "flagged": bool(analysis.lead.result.flagged[0]),
        "cell": cell and {"column": cell.column, "range": cell.plausible, "reason": cell.reason},
        "group": _in_words(findings.groups[group - 1]) if group else None,
    }


@cache
def text() -> Prose:
    slip = answer({})
    height, (low, high) = slip["columns"][0]["values"][0], slip["cell"]["range"]
    return Prose(
        idea="A flag says that a row is far out, and not why. If one cell disagrees with the rest "
        "of its row, it is likely to be wrong. If the cells agree with one another, the row is "
        f"only different. These are {_ROWS} simulated people, with the height, arm span, "
        "leg and foot of each in centimetres.",
        task="Add to one person's height alone. Then let the whole body grow by as much, and "
        "then give that person company.",
        takeaway=f"A height of {height:g} is flagged in all three cases. Beside limbs that say "
        f"{low:g} to {high:g}, it is a suspect: check the cell. With limbs to match it is "
        "unusual, and with company a group: there is nothing to correct.",
    )


LESSON = Lesson("wrong-cell", "Wrong or odd", "A wrong cell, or a different row?", text, answer)
