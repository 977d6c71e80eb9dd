"""Brings the record of an older saved model up to the current version."""

from typing import Any

import numpy as np

from firviz.checks.habits import SEVERITIES, FlatColumn, Habits
from firviz.checks.rules.text.spellings import COMMON, SPELLINGS, Spellings
from firviz.storage.plain_data import to_plain
from firviz.tables.columns.reasons import CONSTANT, FLAT
from firviz.tables.columns.whole_numbers import may_label_a_file
from firviz.tables.values.date_order import DAY_FIRST, MONTH_FIRST

_UNKNOWN = 0.25  # twice this is allowed for, and a fitted column had under half of its cells blank
_UNKNOWN_RUN = 15


def upgrade_model(model: dict[str, Any], version: int, arrays: list[np.ndarray]) -> None:
    """Change the record in place."""
    if version < 2:
        _add_habits(model, arrays)
        _name_date_order(model["norms"])
    if version < 3:
        _file_by_check(model)
    if SPELLINGS.name not in dict(model["learned"]):
        _add_spellings(model, arrays)


def _add_spellings(model: dict[str, Any], arrays: list[np.ndarray]) -> None:
    """Make the rule of each category of text from the counts of its levels."""
    with_numbers = {column["name"] for column in model["conventions"]["columns"] if column["reach"]}
    rules = [
        Spellings(sum(n for _, n in counts), 0, name, {s: n for s, n in counts if n >= COMMON})
        for name, counts in dict(model["learned"])["categories"]["counts"]
        if name not in with_numbers
    ]
    model["learned"].append((SPELLINGS.name, to_plain(rules, arrays)))


def _file_by_check(model: dict[str, Any]) -> None:
    """Put each thing that was learned under the name of the check that uses it."""
    norms = model.pop("norms")
    model["learned"] = [
        ("categories", {"counts": norms["categories"], "amounts": norms["amounts"]}),
        ("date_order", norms["date_order"]),
        ("lone_columns", norms["lone"]),
        ("by_labels", norms.get("by_labels")),
        ("unfitted", norms.get("pooled")),
        ("departures", None),
    ]
    for fit in model["fits"]:
        norms = fit.pop("norms")
        fit["learned"] = [
            *((name, norms.get(name)) for name in ("band", "habits", "labels", "spikes", "groups")),
            ("numbers", {"cells": norms["cells"], "calibrated": norms["calibrated"]}),
            ("episodes", norms["monitor"]),
        ]


def _name_date_order(norms: dict[str, Any]) -> None:
    norms["date_order"] = {True: DAY_FIRST, False: MONTH_FIRST}.get(norms.pop("day_first"))


def _add_habits(model: dict[str, Any], arrays: list[np.ndarray]) -> None:
    """Give each fit those of its reference's habits that can be told without the rows."""
    lone, flat = dict(model["norms"]["lone"]), {}
    for name, why in model["set_aside"]:
        is_wanted = name not in model["settings"]["exclude"] and not may_label_a_file(name)
        if why.startswith((CONSTANT, FLAT)) and name in lone and is_wanted:
            summary = lone[name]["summary"]
            flat[name] = FlatColumn.between(summary["low"], summary["high"])
    for fit in model["fits"]:
        p = len(arrays[fit["norms"]["band"]["median"]])
        habits = Habits(
            n_rows=model["n_rows"],
            empty=_UNKNOWN,
            unfitted=_UNKNOWN,
            padded=False,
            gaps=np.full(p + len(flat), _UNKNOWN),
            gap_runs=np.full(p + len(flat), float(_UNKNOWN_RUN)),
            repeats=np.full(p + len(flat), float(_UNKNOWN_RUN)),
            flat=flat,
            tail=np.zeros(len(SEVERITIES)),
            ends=np.zeros((2, p)),
        )
        fit["norms"]["habits"] = to_plain(habits, arrays)
