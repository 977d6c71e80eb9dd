"""Reads a later version of a reviewed table, and gives it that table's review and settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from firviz.checks.rules.parsing import parse
from firviz.checks.rules.text.unique import Unique
from firviz.errors import UserError
from firviz.result.findings import Findings
from firviz.result.pipeline import Pipeline, table_of
from firviz.result.previous.decisions import Carrier
from firviz.result.previous.matching import Matcher
from firviz.result.previous.settings import carried_settings
from firviz.review import Review
from firviz.settings import ReadOptions, Settings
from firviz.tables import Table


@dataclass(frozen=True)
class CarriedOver:
    review: Review  # of the judged rows
    settings: Settings


def later_reading(
    earlier: Table, reading: ReadOptions, pipeline: Pipeline, asked: Mapping[str, Any]
) -> ReadOptions:
    """Read the later version by the earlier one's options, unless it has more columns without.

    A sheet may have been renamed since, or the file saved in another format.
    """
    names, found = set(earlier.names), {}
    readings = [
        replace(each, kind=earlier.kind).updated(asked) for each in (reading, ReadOptions())
    ]
    page = code_page(earlier)
    for tried in dict.fromkeys(readings) if page or readings[0] != readings[1] else ():
        with suppress(UserError):
            each, table = tried, table_of(replace(pipeline, reading=tried).open())
            if page and code_page(table) not in (None, page) and not each.encoding:
                each = replace(each, encoding=page)  # another guess would change every accent
                table = table_of(replace(pipeline, reading=each).open())
            found[each] = len(names.intersection(table.names))
            if found[each] == len(names):
                break
    return max(found, key=found.__getitem__, default=readings[-1])


def code_page(table: Table) -> str | None:
    """Return a table's encoding, unless it is Unicode, which is never a guess."""
    encoding = table.dialect.encoding
    return None if not encoding or encoding.startswith("utf") else encoding


def carry_over(
    findings: Findings,
    file_name: str,
    later: Table,
    reference: Table | None = None,
    *,
    rules_only: bool = False,
) -> CarriedOver:
    """Carry the review of the earlier file's findings to a later table.

    With a `reference`, the settings are suited to that. With `rules_only`, a fit has settings of
    its own, and only `expect` and `ignore` come along.
    """
    analysis, review = findings.analysis, findings.review
    table = analysis.uncorrected or analysis.table
    matcher = Matcher(table, review, later, _keys(findings))
    match = matcher.match(
        [*(row - 1 for row in {*review.settled, *review.notes}), *findings.suspects]
    )
    if not match.share:
        fewest = min(len(table.names), len(later.names))
        lacking = "rows" if 2 * len(match.names) >= fewest else "columns"
        advice = " To judge other rows by that table, give it as “against”." * (lacking == "rows")
        raise UserError(
            f"This table is no later version of “{file_name}”: they have too few {lacking} in "
            f"common, so no review can be carried over.{advice}"
        )
    names, rows, fitted = match.names, match.rows, analysis.model.table
    if reference:
        names = names | {name: name for name in fitted.names if reference.has(name)}
        is_same = analysis.is_new and reference.n_rows == fitted.n_rows
        rows = np.arange(fitted.n_rows) if is_same else np.full(fitted.n_rows, -1)
    if rules_only:
        rules = Settings(expect=analysis.settings.expect, ignore=analysis.settings.ignore)
        analysis = replace(analysis, settings=rules)
    settings, lost = carried_settings(analysis, reference or later, names, rows)
    carried = Carrier(findings, matcher, match, later).review(file_name, lost)
    return CarriedOver(carried, settings)


def with_rules_of(settings: Settings, saved: Settings) -> Settings:
    """Add rules to those that were saved, or a nightly check could lose one unnoticed."""
    expect, ignore = (*saved.expect, *settings.expect), (*saved.ignore, *settings.ignore)
    return replace(settings, expect=expect, ignore=ignore)


def _keys(findings: Findings) -> list[tuple[str, ...]]:
    """List the sets of columns that name a row, the surest first."""
    analysis, panel = findings.analysis, findings.evidence.panel
    keys = [
        rule.columns
        for rule in sorted(findings.evidence.rules, key=lambda rule: not rule.is_own)
        if rule.words == Unique(0, 0, rule.columns).words
        or (rule.is_own and parse(rule.words, rule.columns).kind == "unique")
    ]
    if panel and panel.layout.order:
        keys.append((*panel.layout.subject, *panel.layout.order))
    if analysis.label_column:
        keys.append((analysis.label_column.name,))
    return [key for key in dict.fromkeys(keys) if key]
