import json

import pytest

from firviz.errors import UserError
from firviz.lessons import LESSONS
from firviz.resources import ASSETS
from tests.playing import unpack


def ask(lesson, **question):
    return LESSONS[lesson].answer(question)


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_each_lesson_has_its_texts_its_data_and_its_widget(name):
    assert all(part.endswith((".", "?")) for part in vars(LESSONS[name].text()).values())
    assert json.loads(json.dumps(ask(name), allow_nan=False))
    assert (ASSETS / "js" / "learn" / f"{name}.js").is_file()


# The sentences round the computed numbers make claims; these tests hold the numbers to them.


def test_one_row_turns_the_classical_axes_only():
    fits = ask("one-bad-row", x=-9, y=9)
    assert fits["classical"]["turn"] > 30
    assert fits["robust"]["turn"] < 3


def test_outliers_mask_each_other_from_the_classical_fit_only():
    tables = ask("masking")["tables"]
    assert [fits["robust"]["found"] for fits in tables] == list(range(1, 15))
    assert (tables[0]["classical"]["found"], tables[-1]["classical"]["found"]) == (1, 2)


def test_the_odd_row_is_shallower_than_the_rightmost():
    odd, rightmost, deepest = (example["depth"] for example in ask("depth")["examples"])
    assert odd < rightmost < deepest


def test_fdb_takes_in_outliers_where_fir_takes_none():
    data = ask("growing")
    first, last = data["stages"][0], data["stages"][-1]
    assert first["fdb"] == first["fir"]
    assert sum(data["known"][row] for row in last["fdb"]) > 10
    assert sum(data["known"][row] for row in last["fir"]) == 0


def test_the_box_matters_and_large_settings_let_outliers_in():
    usual = ask("box")
    assert usual["turnedAway"] > 0 and usual["taken"] == 0
    assert ask("box", m=60)["taken"] > 0
    assert ask("box", alpha=0.75)["taken"] > 0


@pytest.mark.parametrize("m", [3, 80])
@pytest.mark.parametrize("alpha", [0.5, 0.95])
def test_the_box_lesson_answers_at_the_ends_of_its_sliders(m, alpha):
    assert ask("box", m=m, alpha=alpha)["iterations"] >= 1


@pytest.mark.parametrize(
    ("x", "y", "kind"),
    [
        (0, 0, "regular"),
        (6.5, 2.4, "good leverage"),
        (-1, 3, "orthogonal"),
        (7, -3, "bad leverage"),
    ],
)
def test_every_kind_is_within_reach(x, y, kind):
    assert ask("outlier-map", x=x, y=y)["kinds"][-1] == kind


def test_the_guard_mends_the_clump_but_nothing_mends_the_overlap():
    assert ask("failures", case="paper")["taken"]["FIR"] == 80
    assert ask("failures", case="guard")["taken"]["FIR"] == 0
    assert min(ask("failures", case="overlap")["taken"].values()) > 20


def at_the_last_beat(answer):
    """Of the known outliers: how many the last subset holds, and how many the map flags."""
    player = answer["player"]
    known, kinds = unpack(player["known"]) > 0, unpack(player["final"]["kind"])
    last = player["runs"][-1]["steps"][-1]["after"]["known"]
    return last, int((kinds[known] != player["kinds"].index("regular")).sum())


def test_each_played_claim_holds_at_the_runs_last_beat():
    paper, guard, overlap = (ask("failures", case=case) for case in ("paper", "guard", "overlap"))
    assert at_the_last_beat(paper) == (80, 0)
    taken, flagged = at_the_last_beat(guard)
    assert taken == 0 and flagged >= 79
    assert at_the_last_beat(overlap)[0] == overlap["taken"]["FIR"]
    claim = f"flags none of them. With the guard it takes in none, and flags {flagged} of them."
    assert claim in LESSONS["failures"].text().takeaway
    usual, hasty = at_the_last_beat(ask("box")), at_the_last_beat(ask("box", m=60))
    assert usual == (0, 51)
    assert f"and lets in {hasty[0]}." in LESSONS["box"].text().takeaway


@pytest.mark.parametrize(
    ("case", "finding"), [("cell", "suspect"), ("row", "unusual"), ("group", "group")]
)
def test_the_same_height_is_a_wrong_cell_an_unusual_row_or_a_group(case, finding):
    found = ask("wrong-cell", case=case)
    assert found["flagged"]
    assert found["findings"][: found["changed"]] == [finding] * found["changed"]
    assert found["findings"].count("suspect") == (case == "cell")
    assert (found["cell"] or {}).get("column") == ("Height" if case == "cell" else None)
    assert (
        f"A height of {found['columns'][0]['values'][0]:g} "
        in LESSONS["wrong-cell"].text().takeaway
    )
    assert ask("wrong-cell", case=case, added=0)["findings"][0] == "regular"


@pytest.mark.parametrize(
    ("lesson", "question", "message"),
    [
        ("one-bad-row", {"x": float("nan")}, "x must be a number"),
        ("outlier-map", {"y": "3"}, "y must be a number"),
        ("box", {"m": 10**400}, "batch size m must be"),
        ("box", {"alpha": True}, "share α must be"),
        ("failures", {"case": ["paper"]}, "case must be one of"),
        ("wrong-cell", {"added": -1}, "height to add must be"),
    ],
)
def test_a_bad_question_gets_a_plain_refusal(lesson, question, message):
    with pytest.raises(UserError, match=message):
        LESSONS[lesson].answer(question)
