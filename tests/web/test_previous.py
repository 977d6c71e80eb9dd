"""The page's routes that carry a review over."""

import pytest

from harness.visitor import Refused
from tests.helpers import correlated, numbers_csv
from tests.result.test_previous import DROPPED, MENDED, RIGHT, month


def as_file(frame):
    return frame.to_csv(index=False).encode()


@pytest.fixture
def march(visitor):
    visitor.upload(as_file(month(120)), "march.csv")
    visitor.query += "&log=2&expect=b+%3C+99"
    visitor.review("dismissed", [RIGHT, 30, 50])
    visitor.review("drop", [DROPPED])
    visitor.edit(MENDED, corrections={"b": 50})
    return visitor.query


def open_cells(visitor):
    cards = visitor.findings()["cards"]
    return {(card["row"], cell["column"]) for card in cards for cell in card["cells"]}


def test_a_review_is_offered_carried_once_and_taken_back_without_ones_own(visitor, march):
    april = month().iloc[:, ::-1].copy()
    april.loc[RIGHT - 1, "c"] = 5
    visitor.upload(as_file(april), "april.csv")
    offer = visitor.call("previous/offer", earlier=["data=" + "0" * 32, "data=hbk", march])
    assert offer == {"earlier": march, "title": "march.csv", "rows": 5}
    visitor.edit(MENDED, corrections={"b": 49})
    unasked = open_cells(visitor)

    keys = visitor.call("previous/carry", earlier=march)
    assert keys == {"log": "4", "expect": '["b < 99"]'}
    assert visitor.call("previous/carry", earlier=march) == keys
    page = visitor.findings()
    assert page["headline"]["text"].startswith("3 new; 4 already decided.")
    assert open_cells(visitor) == {(RIGHT, "c"), (130, "b"), (140, "c")}
    cards = {card["row"]: card for card in page["cards"]}
    assert cards[MENDED]["state"]["corrections"] == {"b": 49}
    assert "c 5" not in cards[RIGHT]["outcome"]
    visitor.edit(RIGHT, cards[RIGHT]["state"], decision="dismissed")
    assert open_cells(visitor) == {(130, "b"), (140, "c")}

    visitor.call("previous/undo")
    assert open_cells(visitor) == unasked
    assert "decided" not in visitor.findings()["headline"]["text"]


def test_nothing_is_offered_without_the_earlier_link_nor_for_another_table(worker, march):
    other = worker.visitor()
    other.upload(as_file(month()))
    without_review = march.partition("&review")[0]
    for earlier in ([], [without_review], [f"{without_review}&review={'1' * 32}"]):
        assert other.call("previous/offer", earlier=earlier) is None
    other.upload(numbers_csv(correlated(50, 4)))
    assert other.call("previous/offer", earlier=[march]) is None
    other.review("confirmed", [1])
    with pytest.raises(Refused, match="no later version of “march"):
        other.call("previous/carry", earlier=march)
