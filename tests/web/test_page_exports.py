"""What the page tells the exports about the visitor, the review and the table's origin."""

import gzip
import io
from functools import partial

import pandas as pd
import pytest

import firviz
from firviz.samples import SAMPLES
from tests.helpers import correlated, numbers_csv, parse_csv
from tests.tables.files import xlsx


def test_a_left_out_row_keeps_its_note_among_the_flagged_rows(worker):
    visitor = worker.visitor("data=hbk")
    visitor.review("note", [14], "a typing error")
    visitor.review("drop", [14])
    notes = {row["row"]: row["note"] for row in parse_csv(visitor.export())}
    assert notes["14"] == "a typing error"


def test_pasted_cells_do_not_come_back_with_tabs(visitor):
    cells = numbers_csv(correlated(20, 2)).replace(b",", b"\t")
    for name, tabs in (("Pasted cells.tsv", False), ("mine.tsv", True)):
        visitor.upload(cells, name)
        assert (b"\t" in visitor.export("everything", "own-csv")) == tabs


def test_the_command_is_quoted_for_the_visitors_shell(visitor):
    visitor.upload(numbers_csv(correlated(20, 2)), "my table.csv")
    for agent, quoted in (("X11; Linux", "'my table.csv'"), ("Windows NT 10.0", '"my table.csv"')):
        visitor.client.environ_base["HTTP_USER_AGENT"] = f"Mozilla/5.0 ({agent})"
        assert f"flag {quoted}" in visitor.compare()["recipe-command"]["children"]


def test_an_export_is_the_same_file_on_the_page_and_in_python(worker, tmp_path):
    visitor, found = worker.visitor("data=hbk"), firviz.analyse(SAMPLES["hbk"].path)
    for name in ("corrected", "cleaned", "unflagged"):
        found.export(tmp_path / "out.csv", name)
        assert visitor.export(name, "own") == (tmp_path / "out.csv").read_bytes()
    assert "14 flagged" in visitor.call("export-holds", content="unflagged")


def test_the_page_gives_the_own_file_under_its_suffix_and_warns_of_a_conversion(visitor):
    content = b"Plots\r\n\r\n" + numbers_csv(correlated(20, 2)).replace(b",", b"\t")
    visitor.upload(gzip.compress(content), "mine.TXT.gz")
    visitor.review("drop", [20])
    address = visitor.call("export", content="corrected", format="own", ticket="t")
    assert address.endswith("name=mine-corrected.txt.gz")
    assert gzip.decompress(visitor.request("GET", address)) == b"".join(
        content.splitlines(True)[:-1]
    )
    caveats = partial(visitor.call, "export-caveats", content="corrected")
    assert caveats(format="own") == "" and "such as titles" in caveats(format="csv")


@pytest.mark.slow
def test_a_corrected_workbook_holds_the_changes_on_every_sheet(visitor):
    def go_to(reading):
        visitor.query = "&".join([*visitor.query.split("&sheet")[:1], reading])

    def sheets_in(content):
        book = pd.read_excel(io.BytesIO(content), None, header=None, engine="openpyxl")
        return {name: frame.to_numpy().tolist() for name, frame in book.items()}

    sheets = {"Notes": [["Weighed at noon"]]} | {
        name: [["a", "b"], *correlated(size, 2).round(2).tolist()]
        for name, size in (("May", 30), ("June", 20), ("July", 20))
    }
    visitor.upload(xlsx(sheets), "lambs.xlsx")
    visitor.edit(2, corrections={"a": "7.5"})  # on the sheet that was guessed
    go_to("sheet=June")
    visitor.edit(3, corrections={"b": "8.5"})
    visitor.review("drop", [20])
    sheets["May"][2][0], sheets["June"][3][1] = 7.5, 8.5
    del sheets["June"][20]
    for reading in ("sheet=June", "sheet=May", "sheet=July", "sheet=July&header=2"):
        go_to(reading)
        assert sheets_in(visitor.export("corrected", "own")) == sheets
    go_to("sheet=June")
    caveats = partial(visitor.call, "export-caveats", content="corrected")
    assert caveats(format="own") == "The file also holds your changes on sheet “May”."
    assert "also holds" not in caveats(format="csv")
    go_to("sheet=July&header=2")
    visitor.review("drop", [4])
    go_to("sheet=June")
    assert caveats(format="own").endswith("under other reading settings are not in this file.")
    visitor.query = visitor.query.split("&review")[0]  # another visitor gets none of them
    assert sheets_in(visitor.export("corrected", "own"))["May"][2][0] != 7.5


def test_an_export_of_every_method_starts_those_that_findings_did_not_need(worker):
    visitor = worker.visitor("data=hbk")
    visitor.findings()
    ask = partial(visitor.ask, "export", content="detmcd", format="csv", ticket="t")
    while "Not every method" in ask().get("error", ""):
        pass
    assert set(range(1, 15)) <= set(visitor.exported_rows("detmcd"))
