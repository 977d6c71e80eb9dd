"""Notes, Undo, ranges and colours, as the page asks for them."""

import json
import re

import pytest

from harness.visitor import Refused, bits_of
from tests.helpers import as_csv, correlated, parse_csv

pytestmark = pytest.mark.slow


def notes(visitor):
    rows = parse_csv(visitor.export("everything"))
    return {int(row["row"]): row["note"] for row in rows if row.get("note")}


def test_a_note_on_several_rows_replaces_only_what_was_on_show(visitor):
    def type_over(shown, note, rows):
        visitor.call("review", action="note", selection=bits_of(rows), shown=shown, note=note)

    visitor.review("note", [1], "one")
    visitor.review("note", [2], "two")
    visitor.review("note", [1, 2, 3], "")
    assert notes(visitor) == {1: "one", 2: "two"}
    for _ in range(2):
        type_over("", "batch", [1, 2, 3])
        assert notes(visitor) == {1: "one; batch", 2: "two; batch", 3: "batch"}
    type_over("batch", "batch 7", [1, 2, 3])
    type_over("one; batch 7", "batch 7", [1])
    assert notes(visitor) == {1: "batch 7", 2: "two; batch 7", 3: "batch 7"}
    type_over("batch 7", "", [1, 3])
    assert notes(visitor) == {2: "two; batch 7"}


def test_undo_asked_twice_takes_back_one_step(visitor):
    visitor.review("drop", [1, 2])
    step = visitor.review("drop", [3])
    with pytest.raises(Refused, match="dropped already"):
        visitor.review("drop", [3])
    visitor.undo(step)
    visitor.undo(step)
    assert "Refitted without 2 rows" in json.dumps(visitor.compare()["context"])


@pytest.mark.parametrize("action", ["dismissed", "confirmed", "drop", "put-back", "undrop", "note"])
def test_undo_gives_each_of_several_rows_its_own_state_back(worker, action):
    visitor = worker.visitor("data=hbk")
    visitor.review("dismissed", [1, 2])
    visitor.review("confirmed", [3])
    visitor.review("drop", [2, 4])
    visitor.review("note", [1], "one")
    visitor.edit(5, corrections={"X1": 2})
    before = visitor.findings()["revision"]
    step = visitor.review(action, range(1, 7), "all")
    assert visitor.findings()["revision"] != before
    visitor.undo(step)
    assert visitor.findings()["revision"] == before


def test_both_pages_word_a_decision_alike_and_the_file_keeps_its_values(worker):
    visitor = worker.visitor("data=topgear")
    visitor.review("dismissed", [42])
    visitor.review("confirmed", [199])
    visitor.review("drop", [220])
    cards = {card["row"]: card["outcome"] for card in visitor.findings()["cards"]}
    assert [cards[row].split()[-1] for row in (42, 199, 220)] == ["right.", "wrong.", "dropped."]
    lines = visitor.call("rows", set="selected", selection=bits_of([42, 199, 220]))["rows"]
    said = {int(line["row"]): line["decision"] for line in lines}
    assert said == {42: "It is right", 199: "It is wrong", 220: "Dropped"}
    exported = parse_csv(visitor.export("everything"))
    assert [exported[row - 1]["decision"] for row in (42, 199)] == ["dismissed", "confirmed"]


def test_a_range_follows_the_order_and_the_filters_of_the_list(worker):
    visitor = worker.visitor("data=topgear")
    listing = {
        "set": "all",
        "sortModel": [{"colId": "row", "sort": "desc"}],
        "filterModel": {"row": {"type": "notEqual", "filter": 100}},
    }

    def between(start, end):
        return visitor.call("listed", **listing, **{"from": start, "to": end})

    assert between(5, 280) == between(280, 5) == bits_of(set(range(5, 281)) - {100})
    assert between(100, 295) == bits_of([295, 296, 297])
    assert visitor.exported_rows(
        "listed", selection=visitor.call("listed", set="all", search="veyron")
    ) == [50]
    with pytest.raises(Refused, match="lists no rows"):
        visitor.export("listed", selection=visitor.call("listed", set="all", search="zzz"))


@pytest.fixture
def judging(visitor):
    """New rows have the columns in reverse order, and one more."""
    rows = [[*row, "ab"[i % 2], "uvw"[i % 3]] for i, row in enumerate(correlated(40, 2))]
    header = ["x", "y", "site", "batch"]
    visitor.upload(as_csv(header[:3], [row[:3] for row in rows]))
    new = visitor.store(as_csv(header[::-1], [row[::-1] for row in rows]), "new.csv")
    visitor.query += f"&against={new['data']}"
    return visitor


def test_new_rows_are_offered_to_be_dropped(judging):
    judging.compare()
    assert '"drop"' in json.dumps(judging.follow())


@pytest.mark.parametrize(
    ("colour", "among_new", "among_fitted"),
    [
        ("2", "site: a", "site: a"),
        ("column:site", "site: a", "site: a"),
        ("4", "x: ", "x: "),
        ("1", "batch: u", "Regular"),
    ],
)
def test_colour_keeps_its_column_on_the_way_back(judging, colour, among_new, among_fitted):
    judging.query += f"&colour={colour}"
    page = judging.compare()
    assert among_new in json.dumps(page["key"])
    judging.query = re.search(r'"compare\?([^"]*)"', json.dumps(page["context"]))[1]
    assert "against" not in judging.query
    assert among_fitted in json.dumps(judging.compare()["key"])


def test_a_row_that_was_called_wrong_or_noted_keeps_a_card_off_the_list(worker):
    visitor = worker.visitor("data=topgear")
    assert not {5, 6, 7} & {card["row"] for card in visitor.findings()["cards"]}
    visitor.review("confirmed", [5, 7])
    visitor.review("drop", [7])
    visitor.review("note", [6], "Ask the dealer")
    cards = {card["row"]: card for card in visitor.findings()["cards"]}
    assert cards[5]["outcome"] == "It is wrong."
    assert (cards[6]["outcome"], cards[6]["state"]["note"]) == ("", "Ask the dealer")
    assert "wrong" not in cards[7]["outcome"]
