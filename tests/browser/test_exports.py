"""What leaves the page, and that users' text stays text on the way."""

import io
import shlex
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from firviz.cli import main
from harness.pointer import position
from harness.serving import SAMPLE_FILES, upload, wait_until_ready
from tests.browser.compare import (
    by_test,
    download,
    export,
    exported_rows,
    open_page,
    settle,
    table_row,
    upload_and_compare,
)
from tests.helpers import CASES, MARKUP, markup_csv, parse_csv


def open_report(page, new_visitor, folder):
    download(page, page.get_by_role("button", name="Report")).save_as(folder / "report.html")
    report = new_visitor(offline=True)
    report.goto((folder / "report.html").as_uri())
    plots = report.locator(".plot-canvas").count()
    expect(report.locator(".js-plotly-plot")).to_have_count(plots)
    assert plots > 11
    return report


@pytest.mark.plots
def test_page_files_terminal_and_python_give_the_same_rows(
    visit, new_visitor, tmp_path, monkeypatch, capsys
):
    page = visit("compare?data=octane&alpha=0.7&level=0.95")
    page.locator(".ag-row[row-index='1'] [col-id=row]").click()
    settle(page, page.get_by_role("button", name="Drop", exact=True).click)
    rows = exported_rows(page, "flagged")
    expect(by_test(page, "finding")).to_contain_text(f"FIR flags {len(rows)} of")

    book = openpyxl.load_workbook(io.BytesIO(export(page, "flagged", "xlsx")))
    assert [line[0] for line in book["Rows"].values][1:] == rows
    assert pq.read_table(io.BytesIO(export(page, "flagged", "parquet")))["row"].to_pylist() == rows
    total = len(exported_rows(page, "everything"))
    assert len(parse_csv(export(page, "unflagged"))) == total - len(rows) - 1
    expect(page.locator("#export-holds")).to_be_visible()
    expect(page.locator("#export-holds")).to_contain_text(
        f"Removes {len(rows) + 1} of {total} spectra: 1 that you dropped and {len(rows)} flagged."
    )
    assert set(exported_rows(page, "strong")) < set(rows) <= set(exported_rows(page, "any"))
    assert "fir_pc2" in parse_csv(export(page, "loadings"))[0]

    monkeypatch.chdir(tmp_path)
    source = download(page, page.get_by_role("link", name="Download the original file"))
    source.save_as(source.suggested_filename)
    program, *arguments = shlex.split(page.locator("#recipe-command").inner_text())
    assert (program, main(arguments)) == ("firviz", 0)
    assert [int(row["row"]) for row in parse_csv(capsys.readouterr().out)] == rows
    variables = {}
    exec(page.locator("#recipe-python").inner_text(), variables)
    assert variables["rows"]["row"].tolist() == rows

    report = open_report(page, new_visitor, tmp_path)
    expect(report.locator("#verdict")).to_contain_text(by_test(page, "finding").inner_text())
    listed = report.locator(".flagged").first.locator("td:first-child").all_inner_texts()
    assert sorted(map(int, listed)) == rows
    expect(report.locator("main")).to_contain_text("FIRviz version")

    saved = download(page, page.get_by_role("button", name="Save analysis"))
    saved.save_as(saved.suggested_filename)
    settle(page, page.get_by_role("link", name="Data", exact=True).click)
    settle(page, lambda: page.set_input_files("[data-test=file-input]", saved.suggested_filename))
    open_page(page, "compare")
    assert exported_rows(page, "flagged") == rows


@pytest.mark.plots
def test_new_rows_are_judged_by_the_first_fit(visit, tmp_path):
    page = visit("compare?data=topgear")
    lines = (SAMPLE_FILES / "topgear.csv").read_text(encoding="utf-8").splitlines(True)

    def offer(text):
        (tmp_path / "new.csv").write_text(text, encoding="utf-8")
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Judge new rows").click()
        chooser.value.set_files(tmp_path / "new.csv")

    new = lines[0] + lines[1] + lines[42] + lines[2]
    offer(new.replace('","', '","other ', 40))
    expect(by_test(page, "error")).to_contain_text("lack the columns “Displacement”")
    settle(page, lambda: offer(new))
    expect(by_test(page, "finding")).to_contain_text("FIR flags 1 of 3 new rows")
    assert exported_rows(page, "flagged") == [2]
    settle(page, page.get_by_role("link", name="Back to the fitted rows").click)
    expect(by_test(page, "finding")).not_to_contain_text("new rows")


@pytest.mark.plots
def test_a_semicolon_file_goes_back_as_it_came(visit):
    page = visit("data")
    upload_and_compare(page, CASES / "decimal-comma.csv")
    content = Path(download(page, by_test(page, "download")).path()).read_bytes()
    assert content.decode("utf-8").startswith("\ufeffrow;Länge;Breite;")
    assert "," in parse_csv(content, delimiter=";")[0]["fir_sd"]


@pytest.mark.plots(".suspect *", "#plot-explore", "#plot-loadings", "#plot-cells")
def test_markup_in_headers_and_labels_appears_literally(visit, new_visitor, tmp_path):
    page = visit("data")
    page.set_viewport_size({"width": 1900, "height": 1100})
    page.on("dialog", lambda dialog: pytest.fail("a script from the table ran"))
    (path := tmp_path / "<i>x&amp;.csv").write_bytes(markup_csv())
    upload(page, path)
    for row, text in enumerate(MARKUP, 1):
        card = page.locator(f".suspect[data-row='{row}']")
        expect(card.locator("h3, .card-reason b")).to_have_text([text, text])
        expect(card.locator(".g-ytitle")).to_have_text(text[:15] + "…" if text[16:] else text)
    open_page(page, "explore")
    ticks = [text if len(text) <= 22 else text[:21] + "…" for text in MARKUP]

    def expect_literal_plots(page):
        assert page.locator("[data-plot=loadings] .ytick").all_text_contents() == ticks
        assert page.locator("[data-plot=cells] .xtick").all_text_contents() == ticks
        assert "<b>bold</b>" in page.locator("[data-plot=explore] .textpoint").all_text_contents()

    def expect_literal_map(page):
        assert "<b>bold</b>" in page.locator("[data-plot=fir-map] .textpoint").all_text_contents()

    expect(page.locator("[data-plot=cells] .xtick").first).to_be_attached()
    wait_until_ready(page)
    expect_literal_plots(page)
    open_page(page, "compare")
    expect_literal_map(page)
    for row, text in enumerate(MARKUP, 1):
        page.mouse.move(*position(page, "fir-map", row))
        expect(page.locator(".plot-tip")).to_contain_text(f"Row {row} {text}")
        table_row(page, row).click()
        expect(by_test(page, "why").locator("h2")).to_have_text(f"Row {row}: {text}")
        expect(by_test(page, "reason")).to_contain_text(f"{text} is ")
    assert set(MARKUP) <= set(page.locator(".ag-cell[col-id=clabel]").all_inner_texts())
    page.evaluate("() => dash_ag_grid.getApi('grid').ensureColumnVisible('c7')")
    for j, text in enumerate(MARKUP[3:], 4):
        expect(page.locator(f".ag-header-cell[col-id=c{j}]")).to_have_text(text)
    settle(page, lambda: page.get_by_label("Colour").select_option(label="%{x}"))
    page.mouse.move(*position(page, "fir-map", 1))
    expect(page.locator(".plot-tip")).to_contain_text("%{x}: ")

    report = open_report(page, new_visitor, tmp_path)
    expect_literal_plots(report)
    expect_literal_map(report)
    assert set(MARKUP) <= set(report.locator(".flagged td:nth-child(2)").all_inner_texts())
    expect(report.locator(".eyebrow")).to_contain_text(path.name)
    settle(page, page.get_by_role("link", name="Data", exact=True).click)
    wait_until_ready(page)
    for text in MARKUP:
        expect(page.locator("main")).to_contain_text(text)
