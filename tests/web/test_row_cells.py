"""What the editor of a row and the table of rows are given, and what they are told."""

import pytest

from harness.visitor import Refused
from tests.helpers import as_csv, correlated


def by_name(answer):
    return {cell.pop("name"): cell for cell in answer["cells"]}


def correct(visitor, row, typed, stored=None):
    shown, state = {"corrections": stored or {}}, {"corrections": typed}
    edits = [{"rows": str(row), "shown": shown, "state": state}]
    return visitor.call("review", action="edit", edits=edits, isTold=True)["said"]


def test_a_correction_is_shown_back_in_the_files_spelling_with_what_it_was(visitor):
    rows = [
        [f"P{i}", f"{a:.1f}".replace(".", ","), f"{22 * b:,.0f}".replace(",", ".")]
        for i, (a, b) in enumerate(correlated(60, 2))
    ]
    rows[2][2] = "1.O90"
    visitor.upload(as_csv(["plot", "size", "price"], rows, delimiter=";"))
    visitor.edit(1, note="This gives the link its review")
    said = correct(visitor, 3, {"price": "1.090"})
    price = by_name(visitor.call("cells", row=3))["price"]
    assert price["text"].replace(".", "") == "1090"
    assert (price["was"], price["stored"]) == ("1.O90", 1090)
    assert said == f"price was “1.O90”, and is now {price['text']}."
    assert said in [card["outcome"] for card in visitor.findings()["cards"]]
    listed = {row["row"]: row["corrected"] for row in visitor.call("rows", set="all")["rows"]}
    assert listed["3"] == {"price": {"was": "1.O90", "stored": 1090}} and listed["4"] == {}

    assert correct(visitor, 3, {"price": "1.O90"}, {"price": 1090}) == "It is as in the file."
    assert by_name(visitor.call("cells", row=3))["price"] == {"text": "1.O90"}
    with pytest.raises(Refused, match="no row 61"):
        visitor.call("cells", row=61)


def test_any_of_thousands_of_genes_is_found_by_its_name(visitor):
    visitor.query = "data=genes"
    answer = visitor.call("cells", row=2)
    assert len(answer["cells"]) < 200 < answer["found"] == answer["columns"]
    last = visitor.call("cells", row=2, find="1199")["cells"][-1]["name"]
    assert last not in by_name(answer)
    visitor.edit(2, corrections={last: "12345"})
    assert by_name(visitor.call("cells", row=2))[last]["text"] == "12345"


def test_new_rows_are_dropped_from_the_selections_bar(visitor):
    visitor.upload(as_csv(["a", "b"], correlated(60, 2).round(2).tolist()))
    new = visitor.store(as_csv(["a", "b"], [[50, 500], [50, 50]]))
    visitor.query += f"&against={new['data']}"
    assert visitor.call("check") == {}
    visitor.review("drop", [1])
    assert visitor.export("corrected").split() == [b"a,b", b"50,50"]
