"""The panel of rules: those that were learned, the user's own, and the columns not to check."""

from dataclasses import replace

from dash import Dash

from firviz.checks.inputs import TableInputs
from firviz.checks.rules.expected import EXPECTED
from firviz.result import Answer
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.findings.cards import Record
from firviz.web.state.page_state import load_state
from firviz.web.view import View


def rules_record(answer: Answer) -> Record:
    """Give the user's own rules, then the broken ones, those switched off, and the rest."""
    settings, evidence = answer.analysis.settings, answer.findings.evidence
    rules = sorted(
        evidence.rules, key=lambda r: (not r.is_own, not r.broken, r.state == "checked", -r.rows)
    )
    return {
        "list": [vars(rule) for rule in rules],
        "columns": [name for name in evidence.ignored if answer.analysis.table.has(name)],
        "ignore": settings.ignore,
        "expect": settings.expect,
    }


def register(app: Dash, context: Context) -> None:
    @json_route(app, "rule")
    def try_rule(body: Body) -> str:
        """Return a new rule as the settings hold it, or refuse it before it gets into the link."""
        analysis = load_state(context, View.of(body), soon()).analysis
        settings = replace(analysis.settings, expect=(field(body, "text", str),), ignore=())
        list(EXPECTED.find(None, TableInputs(replace(analysis, settings=settings))))
        return "".join(settings.expect)
