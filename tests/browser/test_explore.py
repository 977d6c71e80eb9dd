"""From a table of house sales to its three odd ones described, and a figure for a paper."""

import itertools
import re
import struct
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from harness.pointer import drag, position
from harness.serving import upload, wait_until_ready
from tests.browser.accessibility import faults_wide_and_narrow
from tests.browser.compare import by_test, download, marks_in, opacity_of_paint, open_page, settle
from tests.houses import PARTIAL_SALES, houses

BOXES = "(labels) => labels.map((label) => label.getBoundingClientRect().toJSON())"


def overlap(a, b):
    sides = (("left", "right"), ("top", "bottom"))
    return all(a[start] < b[end] and b[start] < a[end] for start, end in sides)


@pytest.mark.plots("#plot-explore")
def test_three_partial_sales_are_found_described_and_saved_in_a_figure(visit, tmp_path):
    page, table = visit("data"), houses(2_500)
    table.to_csv(tmp_path / "houses.csv", index=False)
    upload(page, tmp_path / "houses.csv")
    open_page(page, "explore")
    plot, title = page.locator("#plot-explore"), page.locator("#explore-title")

    def choose(**columns):
        for menu, column in columns.items():
            page.get_by_label(menu, exact=True).select_option(label=column)
            wait_until_ready(page)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()
        wait_until_ready(page)

    choose(Colour="neighbourhood")
    expect(title).to_contain_text("2,500 rows on the robust PC1 and PC2")
    labels = plot.locator(".textpoint text")
    assert {"price", "lot", "North A"} <= set(labels.all_text_contents())
    assert not any(overlap(*pair) for pair in itertools.combinations(labels.evaluate_all(BOXES), 2))
    page.locator(".explore-levels").get_by_text("West E").click()
    expect(title).to_contain_text(f"{(table.neighbourhood == 'West E').sum()} of 2,500 rows")
    press("Show all")
    press("Classical")
    expect(title).to_contain_text("2,500 rows on the classical")
    page.go_back()
    expect(title).to_contain_text("2,500 rows on the robust")

    choose(Across="living_area", Up="price")
    expect(plot).to_contain_text("further out, on the edge")
    page.mouse.move(*position(page, "explore", 101))
    expect(page.locator(".plot-tip")).to_contain_text("Row 101 P101living_area: 5642")
    press("All")
    expect(plot).not_to_contain_text("further out")
    drag(page, "explore", (0.7, 0.02), (0.99, 0.6))
    expect(by_test(page, "description")).to_contain_text("3 rows")
    expect(by_test(page, "description")).to_contain_text("condition “Partial”")
    expect(labels.filter(has_text="303")).to_have_count(1)

    svg = Path(download(page, page.get_by_label("SVG: save the figure")).path()).read_bytes()
    words = set(ElementTree.fromstring(svg).itertext())
    assert marks_in(svg) == len(table)
    assert {
        "living_area",
        "price",
        *table.neighbourhood,
        *(f"P{row}" for row in PARTIAL_SALES),
    } <= words
    png = Path(download(page, page.get_by_role("button", name="Save PNG")).path()).read_bytes()
    assert png.startswith(b"\x89PNG") and struct.unpack(">I", png[16:20])[0] > 2_400

    # The rows follow a pan, and the link keeps it.
    press("Pan")
    page.mouse.dblclick(*position(page, "explore", 1))  # which selects nothing
    before = position(page, "explore", 101)
    drag(page, "explore", (0.9, 0.9), (0.7, 0.9))
    page.wait_for_url("**window=*")
    wait_until_ready(page)
    moved = position(page, "explore", 101)
    assert moved[0] < before[0] - 100 and opacity_of_paint(page, "explore", 101) > 0.5
    expect(plot).to_have_attribute("data-ringed", "3")
    page.reload()
    wait_until_ready(page)
    assert position(page, "explore", 101) == pytest.approx(moved, abs=1)
    expect(by_test(page, "description")).to_contain_text("their price is very low")
    expect(page.get_by_role("button", name="Explore alone")).to_be_hidden()

    # Work on Findings leaves the selection as it is, and the view is there to come back to.
    view = page.url
    open_page(page, "findings")
    page.keyboard.press("j")
    expect(by_test(page, "selected")).to_contain_text("3 rows selected")
    settle(page, page.get_by_role("link", name="Show in Explore").click)
    expect(plot).to_have_attribute("data-ringed", "3")
    assert sorted(re.split("[?&]", page.url)) == sorted(re.split("[?&]", view))
    page.keyboard.press("Escape")

    # A pair or a component goes on the axes, and a distribution selects rows to fit alone.
    by_test(page, "correlations").get_by_role("table").get_by_role("button").first.click()
    press("PC2 on the x axis")
    expect(page.get_by_label("Across", exact=True)).to_have_value("2")
    expect(page.get_by_label("Up", exact=True)).to_have_value(re.compile("^column:"))
    press("Selection")
    bins = page.locator(".distribution .histogram").first.get_by_role("button")
    bins.first.drag_to(bins.nth(6))
    expect(by_test(page, "description")).to_contain_text(re.compile(r"rows, with .*lower "))
    count = by_test(page, "description").inner_text().split()[0]
    press("Explore alone")
    expect(title).to_contain_text(f"{count} rows")
    visited = page.evaluate("history.length")
    page.get_by_role("button", name="Back to all rows").evaluate("(b) => (b.click(), b.click())")
    expect(title).to_contain_text("2,500 rows")
    assert page.evaluate("history.length") == visited + 1
    expect(by_test(page, "description")).to_contain_text(f"{count} rows, with")

    page.get_by_label("Find a row").fill("202")
    expect(plot).to_have_attribute("data-ringed", "1")
    wait_until_ready(page)
    assert not faults_wide_and_narrow(page)
