"""What the reader cannot be sure of is asked where the result is, and mended in a click."""

import json

import numpy as np
import pytest

import firviz
from firviz.web.view import View
from tests.helpers import CASES, as_csv, correlated, parse_csv
from tests.tables.files import xlsx
from tests.web.test_reviews import status

pytestmark = pytest.mark.slow

VALUES = (50 + 5 * correlated(60, 3)).round(2)


def parts(tree):
    if isinstance(tree, dict):
        yield tree
        tree = list(tree.values())
    for branch in tree if isinstance(tree, list) else ():
        yield from parts(branch)


def offers(visitor, page="findings"):
    """The links in the lines of doubt under the headline, as words and query."""
    status(visitor, page)
    (callback,) = (each for each in visitor.callbacks if each["output"] == "context.children")
    lines = [
        p for p in parts(visitor.run_callback(callback, page)) if p.get("data-test") == "doubt"
    ]
    return {p["children"]: p["href"].partition("?")[2] for p in parts(lines) if "href" in p}


def data_page(visitor):
    return list(parts(visitor.settled("data")["page"]))


def controls(page):
    return {part["data-reading"] for part in page if "data-reading" in part}


def with_first(name, values):
    return as_csv([name, "a", "b", "c"], [[x, *row] for x, row in zip(values, VALUES, strict=True)])


@pytest.mark.parametrize("page", ["findings", "compare"])
def test_a_doubtful_column_is_switched_in_and_out_again(worker, visitor, page):
    visitor.upload(with_first("district", np.random.default_rng(0).integers(1, 30, 60)))
    ((words, query),) = offers(visitor, page).items()
    assert (words, View.parse(query).params["columns"]) == ("Check district", "1-4")
    back = offers(worker.visitor(query), page)["Set district aside"]
    assert View.parse(back).params["columns"] == "2-4"


def test_a_plain_table_raises_no_doubt(visitor):
    visitor.upload(with_first("id", range(101, 161)))
    assert offers(visitor) == {}
    assert "pivot" not in controls(data_page(visitor))


def test_an_all_clear_names_the_numbers_that_were_not_looked_at(visitor, tmp_path):
    (path := tmp_path / "mice.csv").write_bytes(with_first("Mouse", range(101, 161)))
    visitor.upload(path.read_bytes())
    sentence = "Numbers not looked at: Mouse (identifier)."
    for said in (firviz.analyse(path).summary()["headline"], json.dumps(visitor.compare())):
        assert "Nothing stands out." in said and sentence in said


def test_an_ambiguous_mark_is_asked_about(worker, visitor):
    rows = (f"{2 + i % 7},{103 + 13 * i}\t{5 + i % 4},{997 - 11 * i}" for i in range(60))
    visitor.upload("\n".join(["a\tb", *rows]).encode())
    visitor.query += "&log=1"
    ((words, query),) = offers(visitor).items()
    assert words == "Read 2,103 as 2103"
    assert View.parse(query).params.items() >= {"decimal": "point", "log": "1"}.items()
    assert offers(worker.visitor(query)) == {}


@pytest.mark.parametrize(
    ("name", "words"),
    [("long-format.csv", "Pivot it"), ("samples-in-columns.csv", "Transpose it")],
)
def test_another_shape_is_offered_on_the_data_page(worker, visitor, name, words):
    visitor.query = visitor.store((CASES / name).read_bytes())["query"]
    (offer,) = (part["href"] for part in data_page(visitor) if part.get("children") == words)
    rows = parse_csv(worker.visitor(offer.partition("?")[2]).export("everything"))
    cases = json.loads((CASES / "cases.json").read_text())
    assert [len(rows)] == [case["rows"] for case in cases if case["file"] == name]


def test_the_names_are_shown_beside_the_encoding_unless_the_file_is_unicode(visitor):
    def shown():
        return [p["children"] for p in data_page(visitor) if p.get("data-test") == "header-sample"]

    content = as_csv(["a", "Długość", "c"], VALUES.tolist())
    visitor.upload(content)
    assert shown() == []
    visitor.upload(content.decode().encode("cp1250"))
    assert len(shown()) == 1 and "Długość" not in shown()[0]
    visitor.query += "&encoding=cp1250"
    assert shown() == ["Długość, a, c"]


def test_a_failed_reading_of_a_workbook_keeps_its_own_controls(visitor):
    visitor.upload((CASES / "title-and-sheets.xlsx").read_bytes())
    visitor.query += "&sheet=Notes&header=99"
    page = data_page(visitor)
    assert any(part.get("data-test") == "unread" for part in page)
    assert status(visitor, "data")["error"] is None  # it is said once
    assert controls(page) >= {"sheet", "header"} and not controls(page) & {"sep", "encoding"}
    assert {"Notes", "Results"} <= {part.get("value") for part in page if "label" in part}


def test_a_table_that_cannot_be_fitted_is_not_moved_on_to(visitor):
    rows = [*VALUES[:4].tolist(), [1, "", ""], ["", 2, ""]]
    stored = visitor.store(as_csv(["a", "b", "c"], rows))
    assert "cannot be fitted" in visitor.call("check", query=stored["query"])["unusable"]
    visitor.query = stored["query"]
    assert "cannot be fitted" in json.dumps(data_page(visitor))


@pytest.mark.parametrize(("name", "says"), [("subtotals-inside", True), ("wide", False)])
def test_a_converted_table_owns_up_to_skipped_lines(visitor, name, says):
    visitor.upload((CASES / f"{name}.csv").read_bytes())
    own, converted = (
        visitor.call("export-caveats", content="corrected", format=each) for each in ("own", "csv")
    )
    assert not own and ("are not in it" in converted) == says


@pytest.mark.parametrize(
    ("name", "offer"), [("Ear tag", "Check Ear tag"), ("Mark", "Set Mark aside")]
)
def test_distinct_whole_numbers_in_front_are_asked_about(visitor, name, offer):
    visitor.upload(with_first(name, np.random.default_rng(0).permutation(300)[:60]))
    assert list(offers(visitor)) == [offer]


def test_every_note_counts_lines_as_the_file_does(tmp_path):
    rows = VALUES.tolist()
    rows[9], rows[19][1] = [1, "", ""], "broken"
    (path := tmp_path / "t.csv").write_bytes(b"Run 7\n\n" + as_csv(["a", "b", "c"], rows))
    notes = " ".join(firviz.analyse(path).notes)
    assert "Line 13 is not judged" in notes and "“broken” on line 23" in notes


def test_findings_lead_from_sheet_to_sheet(visitor):
    rows = [[*"abc"], *VALUES.tolist()]
    visitor.upload(xlsx({"May": rows[:40], "June": rows, "Notes": [["a remark"]]}), "book.xlsx")
    assert [*offers(visitor)] == ["May"]
    visitor.query = offers(visitor)["May"]
    assert "checked 39 rows" in visitor.findings()["headline"]["detail"]
    assert [*offers(visitor)] == ["June", "Notes"]
