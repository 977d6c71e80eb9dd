"""The panel of rules: those that were learned, the user's own, and the columns not to check."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from dash import Dash

from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import Distinct
from firviz.checks.rules.expected import EXPECTED
from firviz.model import Analysis
from firviz.result import Answer
from firviz.tables.columns.reasons import IDENTIFIER
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.findings.cards import Record
from firviz.web.state.page_state import load_state
from firviz.web.view import View

_MOST_LEVELS, _LOOKED_AT = 4, 500


def rules_record(answer: Answer) -> Record:
    """Give the user's own rules, then the broken ones, those switched off, and the rest."""
    settings, evidence = answer.analysis.settings, answer.findings.evidence
    rules = sorted(
        evidence.rules, key=lambda r: (not r.is_own, not r.broken, r.state == "checked", -r.rows)
    )
    listed = Counter(r for cells in evidence.suspects.values() for r in {c.rule for c in cells})
    return {
        "list": [vars(rule) | {"listed": listed[rule.words]} for rule in rules],
        "examples": list(_examples(answer.analysis)),
        "columns": [name for name in evidence.ignored if answer.analysis.table.has(name)],
        "ignore": settings.ignore,
        "expect": settings.expect,
    }


def _examples(analysis: Analysis) -> Iterator[str]:
    """Write a rule of each form that suits the table, with its own columns."""
    table = analysis.table
    numbers = [name for name in analysis.columns[:2] if table.has(name)]
    yield from (f"{_quoted(name)} >= 0" for name in numbers[:1])
    columns = [column for column in table.row_columns if column.name not in table.added]
    for column in (c for c in columns if c.values is None and c.levels):
        found = Distinct.in_column(column, np.arange(min(table.n_rows, _LOOKED_AT)))
        usual = [n for n, count in zip(found.labels, found.counts, strict=True) if count > 2]
        if 1 < len(usual) <= _MOST_LEVELS and not {*",\"'"} & {*"".join(usual)}:
            yield f"{_quoted(column.name)} in [{', '.join(usual)}]"
            break
    ids = (c for c in columns if c.reason == IDENTIFIER or c is analysis.label_column)
    yield from [f"{_quoted(c.name)} is unique" for c in ids][:1]
    yield from (f"{_quoted(c.name)} has no gaps" for c in columns[-1:])


def _quoted(name: str) -> str:
    return name if name[0].isalpha() else f"`{name}`"


def register(app: Dash, context: Context) -> None:
    @json_route(app, "rule")
    def try_rule(body: Body) -> str:
        """Return a new rule as the settings hold it, or refuse it before it gets into the link."""
        analysis = load_state(context, View.of(body), soon()).analysis
        settings = replace(analysis.settings, expect=(field(body, "text", str),), ignore=())
        list(EXPECTED.find(None, TableInputs(replace(analysis, settings=settings))))
        return "".join(settings.expect)
