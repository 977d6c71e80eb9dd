"""A duration is told and typed as its file has it."""

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.tables import Spelling

RANDOM = np.random.default_rng(0)
SECONDS = RANDOM.normal(360, 20, 80).round().astype(int)
OTHERS = {"km": RANDOM.normal(10, 2, 80).round(1), "pulse": RANDOM.normal(150, 5, 80).round()}


def findings_with(paces):
    return firviz.analyse(pd.DataFrame({**OTHERS, "ritmo": paces}))._answer.findings


def written(wrong, rows, unit=""):
    seconds = np.where(np.isin(np.arange(80), rows), wrong, SECONDS)
    return [f"{each // 60}:{each % 60:02}{unit}" for each in seconds]


@pytest.mark.parametrize("unit", ["", " /km"])
def test_a_wrong_pace_is_spelled_as_a_pace(unit):
    findings = findings_with(written(920, [9], unit))
    cell, table = findings.cells[0], findings.analysis.table
    expected = "{:.0f}:{:02.0f}".format(*divmod(cell.expected, 60))
    assert cell.reason.startswith(f"ritmo is 15:20{unit} where about {expected}{unit} (5:")
    spelling = Spelling.of(table.column("ritmo"), table.dialect)
    assert spelling.read("6:09") == spelling.read(f"6:09{unit}") == 369
    assert spelling.write(369) == f"6:09{unit}"


def test_no_hint_moves_a_point_in_the_seconds():
    cell = findings_with(written(3600, [9])).cells[0]
    assert (cell.row, cell.hint, cell.fix) == (9, "", {})


def test_a_card_and_its_hint_spell_a_recurring_pace():
    card = findings_with(written(920, [9, 30, 50])).cards[0]
    assert (card.title, card.hint[:15]) == ("3 rows have 15:20 for ritmo", "15:20 may stand")


def test_a_frame_s_durations_are_spelled_as_a_clock():
    paces = pd.to_timedelta([920, *SECONDS[1:]], unit="s")
    assert findings_with(paces).cells[0].reason.startswith("ritmo is 0:15:20 where about 0:0")


def test_what_a_rule_comes_to_is_a_duration_too():
    totals = (SECONDS * OTHERS["km"]).round().astype(int)
    frame = pd.DataFrame({**OTHERS, "ritmo": written(920, [9])})
    frame["Dauer"] = [f"{each // 60}:{each % 60:02}" for each in totals]
    reason = firviz.analyse(frame)._answer.findings.cells[0].reason
    minutes, seconds = divmod(round(920 * OTHERS["km"][9]), 60)
    assert reason.endswith(f"× ritmo (15:20) is {minutes}:{seconds:02}")
