"""Open a saved model of version 1, which lacks the reference's habits and order of dates."""

from typing import Any

import numpy as np

from firviz.analysis.norms import SEVERITIES, FlatColumn, Habits
from firviz.analysis.plain_data import to_plain
from firviz.tables.columns.reasons import CONSTANT, FLAT
from firviz.tables.columns.whole_numbers import may_label_a_file
from firviz.tables.values.date_order import DAY_FIRST, MONTH_FIRST

_UNKNOWN = 0.25  # twice this is allowed for, and a fitted column had under half of its cells blank
_UNKNOWN_RUN = 15


def name_date_order(norms: dict[str, Any]) -> None:
    norms["date_order"] = {True: DAY_FIRST, False: MONTH_FIRST}.get(norms.pop("day_first"))


def add_habits(model: dict[str, Any], arrays: list[np.ndarray]) -> None:
    """Give each fit of the manifest's model what can be told without the rows."""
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
