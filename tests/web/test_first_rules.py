"""What the first release stored stays on its rows and columns, where reading has improved."""

import shutil

import pytest

import firviz
from firviz.storage.upgrades.reader_1 import FirstReader
from firviz.tables import read_table
from firviz.web.view import View
from harness.serving import ROOT
from tests.helpers import CASES, parse_csv
from tests.web.test_doubts import offers
from tests.web.test_reviews import TOKEN, folder_of, status, stored_by_first_release

SAVED = ROOT / "tests" / "data" / "saved-v1-subtotals.firviz"  # made by the first release
DECIDED = {"1506.18": ("dismissed", ""), "84.34": ("confirmed", "Rent is from last year")}


def decided(visitor, column="wages"):
    rows = parse_csv(visitor.export("everything"))
    return {row[column]: (row["decision"], row["note"]) for row in rows if row.get("decision")}


def fitted_columns(visitor):
    return [next(iter(row.values())) for row in parse_csv(visitor.export("loadings"))]


def upload_of_first_release(worker, name, keys="", **review):
    visitor = worker.visitor()
    visitor.upload((CASES / name).read_bytes())
    (folder_of(worker, visitor) / "record.json").write_text('{"name": "old", "known_outliers": []}')
    for made_since in ("plans", "cache"):
        shutil.rmtree(folder_of(worker, visitor) / made_since)
    worker.context.memory.forget(folder_of(worker, visitor))
    stored_by_first_release(folder_of(worker, visitor), **review)
    visitor.query += f"&review={TOKEN}{keys}"
    return visitor


def test_a_saved_analysis_opens_as_it_was_and_is_saved_so_again(worker):
    first, second = worker.visitor(), worker.visitor()
    first.upload(SAVED.read_bytes())
    second.upload(first.export("analysis"))
    for visitor in (first, second):
        assert decided(visitor) == DECIDED
        assert fitted_columns(visitor) == ["wages", "rent", "energy"]
    verdicts = firviz.analyse(SAVED).verdicts
    assert len(verdicts) == 76 and verdicts["finding"].iloc[-1] == "not judged"


@pytest.mark.parametrize("keys", ["", "&header=1", "&sep=comma"])
def test_a_link_opens_as_it_was(worker, keys):
    notes = {"40": "Rent is from last year"}
    review = {"dismissed": "19", "confirmed": "40", "notes": notes}
    visitor = upload_of_first_release(worker, "subtotals-inside.csv", keys, **review)
    assert decided(visitor) == DECIDED


def test_chosen_columns_stay_where_today_s_rules_find_one_more(worker):
    name = "hash-column.csv"
    visitor = upload_of_first_release(worker, name, "&columns=3,4")
    old = list(read_table(CASES / name, guesses=FirstReader()).names[2:4])
    assert fitted_columns(visitor) == old
    assert old != firviz.flag(CASES / name, methods=["fir"]).columns[3:5].tolist()


def test_today_s_rules_are_offered_and_move_no_decision(worker):
    old = upload_of_first_release(worker, "subtotals-inside.csv", "&columns=3-5", dismissed="19")
    new = worker.visitor(offers(old)["Read it afresh"])
    assert len(new.exported_rows("everything")) == 72
    assert decided(new) == {} and "columns" not in View.parse(new.query).params
    assert "come back with that reading" in status(new)["notice"]
    assert decided(old) == {"1506.18": ("dismissed", "")}
