"""An analysis in brief: as a JSON record, and as named facts for people."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fir_core.methods.table import METHODS
from firviz._version import __version__
from firviz.checks.rules.rule import RuleOutcome
from firviz.kinds import TABLE
from firviz.model import Analysis
from firviz.result import Answer
from firviz.result.counts import Since
from firviz.settings.spelling import in_words
from firviz.tables import Dialect, Table
from firviz.wording import counted, listed

#: What is said of an episode, in a table and in JSON.
EPISODE_KEYS = {
    "episode": int,
    "within": str,
    "start": str,
    "end": str,
    "minutes": float,
    "rows": int,
    "ongoing": bool,
    "first_row": int,
    "alarm_row": int,
    "last_row": int,
    "columns": list,
    "first_moved": list,
    "description": str,
}


def episode_records(answer: Answer) -> list[dict[str, Any]]:
    if not (clock := answer.findings.clock):
        return []
    records = []
    for number, episode in enumerate(answer.findings.episodes, 1):
        first, last = episode.first_row, episode.last_row
        seconds = clock.seconds_between(first, last)
        values = (
            *(number, episode.stratum or None, clock.stamp(first), clock.stamp(last)),
            *(seconds and round(seconds / 60, 6), len(episode.rows), episode.ongoing),
            *(first + 1, episode.alarm_row + 1, last + 1),
            *(list(episode.columns), list(episode.first_moved), episode.description),
        )
        records.append(dict(zip(EPISODE_KEYS, values, strict=True)))
    return records


def rule_records(rules: Sequence[RuleOutcome]) -> list[dict[str, Any]]:
    return [
        {"rule": each.words, "rows": each.rows, "broken": each.broken, "state": each.state}
        | {"own": each.is_own}
        for each in rules
    ]


def summary_record(answer: Answer) -> dict[str, Any]:
    analysis, settings = answer.analysis, answer.analysis.settings
    fit = analysis.largest.fit() if analysis.fits else None
    return {
        "rows": analysis.table.n_rows,
        "columns": [_column_record(analysis.table, name) for name in analysis.columns],
        "set_aside": dict(analysis.inputs.set_aside),
        "notes": [*map(str, analysis.notes), *(item.text for item in answer.advice)],
        "settings": {
            "scaling": settings.scaling,
            "alpha": fit and fit.detector.chance.options.share,
            "level": settings.level,
            "n_components": fit and fit.result.n_components,
            "seed": settings.seed,
        },
        "methods": {
            method: {
                "flagged": (np.flatnonzero(fit.result.flagged) + 1).tolist(),
                "strong": (np.flatnonzero(fit.result.strong) + 1).tolist(),
                "expected_by_chance": round(float(fit.result.expected_by_chance), 1),
            }
            for method, fit in analysis.fits.items()
        },
    }


def findings_record(answer: Answer) -> dict[str, Any]:
    """The summary, led by the findings."""
    analysis, findings, record = answer.analysis, answer.findings, summary_record(answer)
    settings, cells = analysis.settings, findings.cells
    rows = np.array([cell.row for cell in cells], dtype=np.intp)
    more = ("limits", "by", "list_length", "time", "reference_rows", "run_length")
    record["settings"] |= {name: vars(settings)[name] for name in more}
    record["settings"] |= {"kind": analysis.table.kind, "preprocess": list(analysis.inputs.steps)}
    cards = {cell.row: n for n, card in enumerate(findings.cards, 1) for cell in card.leads}
    suspects = [
        {"row": cell.row + 1, "line": line, "label": label}
        | {name: getattr(cell, name) for name in ("column", "value", "expected")}
        | {"range": cell.plausible and list(cell.plausible)}
        | {"hint": cell.hint or None, "reason": cell.reason, "rule": cell.rule}
        | {"card": cards[cell.row]}
        for cell, line, label in zip(
            cells, analysis.lines(rows), findings.labels(rows), strict=True
        )
    ]
    groups = [
        {"group": number, "size": len(group.rows), "description": group.description}
        | {"rows": (group.rows + 1).tolist()}
        for number, group in enumerate(findings.groups, 1)
    ]
    return {
        "headline": str(findings.headline),
        "fails": findings.fails,
        **({"previous": _since_record(findings.since)} if findings.since else {}),
        "departures": findings.departures,
        "episodes": episode_records(answer),
        "suspects": suspects,
        "groups": groups,
        "rules": rule_records(findings.evidence.rules),
        "unusual": (findings.unusual + 1).tolist(),
        **record,
        "notes": answer.notes,
    }


def _since_record(since: Since) -> dict[str, Any]:
    carried = since.carried
    return {
        "file": carried.file_name,
        "new": since.new,
        "decided": since.decided,
        "still_open": since.still_open,
        "n_lapsed": carried.n_lapsed,
        "lapsed": list(carried.lapsed),
        "lost_settings": list(carried.lost_settings),
    }


def facts(answer: Answer) -> dict[str, str]:
    """How the file was read and fitted, for a colleague who gets the result."""
    analysis = answer.analysis
    used = vars(analysis.settings) | {
        "columns": analysis.columns,
        "exclude": (),
        "log": analysis.inputs.logged,
        "preprocess": analysis.inputs.steps,
    }
    if not analysis.settings.time:
        used["run_length"] = None
    if analysis.fits and not analysis.strata:
        used["n_components"] = analysis.fit().result.n_components
        fir = analysis.fit("fir").search if "fir" in analysis.fits else None
        used["batch_size"] = fir and fir.batch_size
    entries = {
        "File": answer.pipeline.judged.file_name,
        "Read as": describe_dialect(analysis.table.dialect),
        "Rows": f"{analysis.table.n_rows:,}",
        "Judged against": describe_reference(analysis),
        "Review carried over from": answer.review.carried and answer.review.carried.file_name,
        "Set aside": describe_set_aside(analysis, 40),
        "Methods": listed([METHODS[method].name for method in analysis.fits], len(METHODS)),
        **{
            setting.title: in_words(setting, used[name])
            for name, setting in analysis.settings.declared().items()
            if used[name] is not None
        },
        "Notes": " ".join([*map(str, analysis.notes), *answer.lapses]),
        "FIRviz version": __version__,
    }
    return {name: str(text) for name, text in entries.items() if text}


def describe_reference(analysis: Analysis) -> str | None:
    if model := analysis.model.origin:
        return f"a saved model of {counted(model.n_rows, 'row')} of {model.file_name}"
    if analysis.is_new:
        return f"the fit of another table, of {counted(analysis.model.table.n_rows, 'row')}"
    return None


def describe_dialect(dialect: Dialect) -> str:
    parts = [
        dialect.format,
        dialect.sheet and f"sheet “{dialect.sheet}”",
        dialect.encoding,
        dialect.separator and f"{dialect.separator}-separated",
        dialect.decimal and f"decimal {dialect.decimal}",
        dialect.header_row and f"header in row {dialect.header_row}",
        dialect.transposed and "transposed",
        dialect.pivoted and "pivoted",
        dialect.kind != TABLE and f"as {dialect.kind}",
    ]
    return ", ".join(str(part) for part in parts if part)


def describe_set_aside(analysis: Analysis, at_most: int) -> str:
    return listed([f"{name} ({why})" for name, why in analysis.inputs.set_aside.items()], at_most)


def _column_record(table: Table, name: str) -> dict[str, Any]:
    values = table.numbers(name)
    present, median = values[~np.isnan(values)], None
    if present.size:
        middle = np.sort(present)[[(present.size - 1) // 2, present.size // 2]]
        if pa.types.is_float32(table.column(name).cells.type):
            middle = middle.astype(np.float32).astype(str).astype(float)  # not 3.960000038
        # The mean of two middle values brings noise in the last digits.
        median = float(f"{middle.mean():.15g}")
    return {"name": name, "median": median, "missing": values.size - present.size}
