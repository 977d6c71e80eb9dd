"""A review outlives changes of reading, an upgrade, damage and odd text, within the bounds."""

import hashlib
import json
from pathlib import Path

import pytest

from firviz.web.state.tables import fitted_table
from firviz.web.view import View
from harness.visitor import Refused, bits_of
from tests.helpers import CASES, as_csv, correlated, parse_csv
from tests.web.test_storage import TABLE, altered, reviewed

pytestmark = pytest.mark.slow

TOKEN = "ab" * 16
WORKBOOK = CASES / "title-and-sheets.xlsx"
HALF = "\ud83d"


def status(visitor, page="compare"):
    return visitor.settled(page)["status"]["data"]


def folder_of(worker, visitor):
    return worker.context.source(View.parse(visitor.query).data).folder


def stored_by_first_release(folder, sheet=None, header=None, **record):
    rows = hashlib.sha256(repr((sheet, header, False)).encode()).hexdigest()[:8]
    (folder / "reviews").mkdir(exist_ok=True)
    empty = {"confirmed": "", "dismissed": "", "notes": {}, "left_out": []}
    (folder / "reviews" / f"{TOKEN}-{rows}.json").write_text(json.dumps(empty | record))


@pytest.mark.parametrize(
    ("content", "spelled_out"),
    [(TABLE, "header=1&sep=comma&encoding=cp1250"), (WORKBOOK.read_bytes(), "sheet=Results")],
    ids=["csv", "xlsx"],
)
def test_spelling_out_what_was_guessed_keeps_the_review(worker, visitor, content, spelled_out):
    visitor.upload(content)
    visitor.review("confirmed", [3])
    typed = worker.visitor(f"{visitor.query}&{spelled_out}")
    typed.review("dismissed", [4])
    assert reviewed(typed) == reviewed(visitor) == {3: ("confirmed", ""), 4: ("dismissed", "")}


def test_a_reading_that_renumbers_the_rows_says_where_the_review_is(worker, visitor):
    visitor.upload(TABLE)
    visitor.review("confirmed", [60])
    other = worker.visitor(visitor.query + "&header=5")
    assert reviewed(other) == {}
    assert "come back with that reading" in status(other, "data")["notice"]
    other.review("dismissed", [1])
    assert reviewed(visitor) == {60: ("confirmed", "")}
    assert status(visitor)["notice"] == ""


@pytest.mark.parametrize("named_by_header_row", [False, True])
def test_another_header_row_over_the_same_rows_keeps_the_review(
    worker, visitor, named_by_header_row
):
    visitor.upload(TABLE.replace(b"\n", b"\nkg,cm,mm\n", 1))
    visitor.edit(3, decision="confirmed", corrections={"c1": 51})
    if named_by_header_row:
        table = fitted_table(worker.context, View.parse(visitor.query))
        rows = repr((None, 1, False, False, 60, int(table.lines.sum())))
        (path,) = folder_of(worker, visitor).glob("reviews/*.json")
        digest = hashlib.sha256(rows.encode()).hexdigest()[:8]
        path.rename(path.with_name(f"{path.name[:32]}-{digest}.json"))
    other = worker.visitor(visitor.query + "&header=2")
    assert reviewed(other) == reviewed(visitor) == {3: ("confirmed", "")}
    assert parse_csv(other.export("corrected"))[2]["cm"] == "51.0"
    assert status(other)["notice"] == ""
    other.review("dismissed", [4])
    assert reviewed(visitor) == {3: ("confirmed", ""), 4: ("dismissed", "")}


@pytest.mark.parametrize("asked", ["", "&header=1"])
def test_reviews_of_the_first_release_are_found_and_joined(worker, visitor, asked):
    visitor.upload(TABLE)
    folder = folder_of(worker, visitor)
    stored_by_first_release(folder, confirmed="3", notes={"3": "old"})
    stored_by_first_release(folder, header=1, dismissed="4")
    stored_by_first_release(folder, header=5, dismissed="9")
    link = f"{visitor.query}&review={TOKEN}"
    visitor.query = link + asked
    expected = {3: ("confirmed", "old"), 4: ("dismissed", "")}
    assert reviewed(visitor) == expected
    visitor.review("put-back", [4])
    assert reviewed(worker.visitor(link)) == {3: ("confirmed", "old")}
    assert reviewed(worker.visitor(link + "&header=5")) == {9: ("dismissed", "")}


def test_the_first_release_s_review_of_new_rows_is_found(worker, visitor):
    visitor.upload(TABLE)
    new = visitor.store(TABLE)["data"]
    stored_by_first_release(worker.context.store.root / new, confirmed="7")
    visitor.query += f"&against={new}&review={TOKEN}&header=1"
    assert reviewed(visitor) == {7: ("confirmed", "")}


def test_a_sample_keeps_its_columns_under_another_encoding(worker):
    plain, recoded = (worker.visitor(f"data=topgear{more}") for more in ("", "&encoding=cp1250"))
    assert recoded.export("loadings") == plain.export("loadings")


def test_chosen_columns_follow_a_change_of_reading_where_they_can(visitor):
    visitor.upload(as_csv(["größe", "b", "c"], correlated(40, 3).round(3).tolist()))
    visitor.query += "&columns=1,3&log=1"
    for changes in ({"encoding": "cp1251"}, {"header": "0"}, {"header": "999"}, {"codes": 1}):
        assert visitor.call("data/reread", changes=changes) == {}
    for changes in ({"sep": "tab"}, {"transpose": 1}):
        assert not any(visitor.call("data/reread", changes=changes).values())
    visitor.query += "&transpose=1"
    assert not any(visitor.call("data/reread", changes={"transpose": None}).values())
    assert "columns" in visitor.call("data/reread", changes={"transpose": None})


def test_rows_left_out_can_be_put_back_where_no_fit_is_left(visitor):
    rows = [[1, 1]] * 12 + correlated(40, 2).round(3).tolist()
    visitor.upload(as_csv(["a", "b"], rows))
    visitor.review("confirmed", [1])
    visitor.review("drop", range(13, 53))
    status(visitor)
    assert "Put the dropped rows back" in json.dumps(visitor.follow()["page"])
    visitor.call("put-back")
    assert reviewed(visitor) == {1: ("confirmed", "")}


DAMAGE = [
    lambda content: content[: len(content) // 2],
    lambda content: b"",
    lambda content: b"\xff" * len(content),
    lambda content: b"[1]",
    lambda content: (
        b'{"name": 5, "confirmed": "999", "dismissed": "", "notes": {}, "left_out": []}'
    ),
]


def test_a_damaged_review_is_reported_and_its_link_still_works(worker, visitor):
    visitor.upload(TABLE)
    visitor.review("confirmed", [1])
    (path,) = folder_of(worker, visitor).glob("reviews/*.json")
    for damage in DAMAGE:
        path.write_bytes(damaged := damage(path.read_bytes()))
        for page in ("data", "compare"):
            assert (
                "decisions and notes on “table.csv” are damaged" in status(visitor, page)["notice"]
            )
        visitor.review("dismissed", [2])
        assert reviewed(visitor) == {2: ("dismissed", "")}
        assert path.with_suffix(".damaged").read_bytes() == damaged
        assert status(visitor)["notice"] == ""


def test_a_damaged_record_is_reported_and_its_table_can_be_deleted(worker, visitor):
    visitor.upload(TABLE)
    visitor.review("confirmed", [1])
    path = folder_of(worker, visitor) / "record.json"
    whole = path.read_bytes()
    for damage in DAMAGE:
        path.write_bytes(damage(whole))
        assert "name is damaged" in status(visitor)["notice"]
        assert reviewed(visitor) == {1: ("confirmed", "")}
        assert "Delete my data" in json.dumps(visitor.follow("data")["page"])
    visitor.call("delete")
    assert not path.parent.exists()


def test_half_an_emoji_is_replaced_wherever_it_comes_in(worker, visitor):
    review = {"confirmed": "", "dismissed": "", "notes": {"1": f"saved {HALF}"}, "left_out": []}
    visitor.upload(altered(review=review, name=f"cars{HALF}.csv"))
    visitor.review("note", [2], f"typed 😀{HALF}")
    assert reviewed(visitor) == {1: ("", "saved \ufffd"), 2: ("", "typed 😀\ufffd")}
    for content, kind in (("everything", "xlsx"), ("report", "csv"), ("analysis", "csv")):
        assert visitor.export(content, kind)
    assert "typed" in json.dumps(visitor.call("rows", set="all", search=HALF))

    earlier = worker.visitor(f"data=hbk&review={TOKEN}&other={HALF}")
    stored_by_first_release(folder_of(worker, earlier), notes={"1": HALF})
    assert reviewed(earlier) == {1: ("", "\ufffd")}
    assert status(earlier)["ready"]


def test_reviews_count_against_the_disk_s_bound(start_worker):
    worker = start_worker(disk_bytes=300_000)
    first, second = worker.visitor("data=hbk"), worker.visitor("data=hbk")
    first.review("note", range(1, 76), "x" * 2000)
    with pytest.raises(Refused, match="FIRVIZ_DISK_MB"):
        second.review("note", range(1, 76), "y" * 2000)
    second.review("confirmed", [1])
    assert first.call("note", selection=bits_of(range(1, 76)))["text"] == "x" * 2000


@pytest.mark.parametrize(
    ("review", "cause"),
    [
        ({"notes": {str(row): "x" * 2000 for row in range(1, 250)}}, "FIRVIZ_DISK_MB"),
        ({"notes": {"1-250": "x" * 2000}}, "damaged"),
        ({"left_out": ["1-100"] * 10_000}, "damaged"),
    ],
)
def test_a_saved_analysis_cannot_bring_more_than_fits(start_worker, review, cause):
    worker = start_worker(disk_bytes=400_000)
    empty = {"confirmed": "", "dismissed": "", "notes": {}, "left_out": []}
    with pytest.raises(Refused, match=cause):
        worker.visitor().store(altered(review=empty | review))
    assert list(worker.context.store.root.iterdir()) == []


def test_a_relative_data_folder_serves_exports(start_worker, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visitor = start_worker(data_dir=Path("kept")).visitor()
    visitor.upload(TABLE)
    assert len(parse_csv(visitor.export("everything"))) == 60
    assert visitor.request("GET", f"api/source?{visitor.query}") == TABLE


def test_a_link_whose_new_rows_are_gone_leads_back_to_the_reviewed_table(visitor):
    visitor.query = f"data=hbk&review={TOKEN}"
    fitted = View.parse(visitor.query).link("compare")
    visitor.query += f"&against={'0' * 32}"
    status(visitor)
    assert fitted in json.dumps(visitor.follow()["page"])
