import re

import numpy as np
import pytest
from playwright.sync_api import expect

from harness.serving import wait_until_ready
from tests.helpers import CASES
from tests.tables.files import CLEAN, HEADER, LABELLED, text


def card(page, name):
    return page.locator(".column-card", has=page.get_by_text(name, exact=True))


@pytest.fixture
def own_table(page, server, visit):
    """Sends a file's content to the server, and shows it on the Data page."""

    def show(content):
        stored = page.request.post(
            server.url + "api/upload?name=own", data=content, headers={"Origin": server.url[:-1]}
        )
        return visit("data?" + stored.json()["value"]["query"])

    return show


def test_a_sample_shows_its_columns_and_a_choice_lasts(visit):
    page = visit("data")
    page.get_by_role("link", name="Top Gear cars").click()
    expect(page.locator("[data-test=shape]")).to_have_text("297 rows × 32 columns")
    expect(card(page, "Cylinders")).to_contain_text("mostly one value")
    expect(card(page, "Weight")).to_contain_text("33 gaps")
    expect(card(page, "Weight").get_by_role("img")).to_have_accessible_name(
        re.compile("210 to 2705")
    )
    expect(page.locator("#data-preview tbody tr").last).to_contain_text("XC90")

    page.get_by_role("checkbox", name="Cylinders").press("Space")
    page.get_by_role("checkbox", name="MPG").uncheck()
    page.get_by_label("Name the rows by").select_option(label="Type")
    onward = page.get_by_role("link", name="Find what looks wrong")
    expect(onward).to_have_attribute("href", re.compile("columns=6-7,9-12,14-17&label=3"))

    page.reload()
    expect(card(page, "MPG")).to_contain_text("not chosen")
    page.get_by_role("button", name="Reset").click()
    expect(page.get_by_role("checkbox", name="MPG")).to_be_checked()


def test_overrides_take_effect_without_a_second_upload(own_table):
    page = own_table((CASES / "title-and-sheets.xlsx").read_bytes())
    uploads = []
    page.on("request", lambda request: "api/upload" in request.url and uploads.append(request))
    expect(page.locator("[data-test=notes]")).to_contain_text("Read sheet “Results”")

    page.get_by_label("Header row").fill("4")
    page.get_by_label("Header row").press("Enter")
    expect(page.locator("[data-test=shape]")).to_have_text("79 rows × 5 columns")
    expect(page.get_by_label("Header row")).to_be_focused()

    page.get_by_label("Header row").fill("999")
    page.get_by_label("Header row").press("Enter")
    expect(page.locator("[data-test=unread]")).to_contain_text("cannot be the header")
    page.get_by_role("link", name="Undo my changes").click()
    expect(page.locator("[data-test=shape]")).to_have_text("80 rows × 5 columns")

    page.get_by_text("The start of the sheet").click()
    expect(page.locator(".data-opening .is-header td")).to_have_count(5)
    page.get_by_label("Each column is a sample").check()
    expect(page.locator("[data-test=shape]")).not_to_contain_text("80 rows")
    page.get_by_role("combobox", name="Sheet").select_option("Notes")
    expect(page.get_by_label("Each column is a sample")).not_to_be_checked()
    expect(page.locator(".data-problem")).not_to_be_empty()
    page.get_by_role("combobox", name="Sheet").select_option("*")
    expect(page.locator("#column-count")).to_have_text("5 used, 0 set aside")
    assert uploads == []


def test_each_override_of_a_text_file(own_table):
    lines = [
        f"{row},{row * 37 % 90 + 100};{-999 if row % 9 == 0 else row**2}" for row in range(1, 31)
    ]
    page = own_table(text("größe;b", lines).encode())
    first_cell = page.locator("#data-preview tbody td").first
    expect(first_cell).to_have_text("1.137")
    page.get_by_label("Decimal mark").select_option("point")
    expect(first_cell).to_have_text("1137")
    expect(card(page, "größe").locator(".column-ends span").first).to_have_text("1137")

    expect(card(page, "b")).to_contain_text("3 gaps")
    page.get_by_label("Keep codes").check()
    expect(card(page, "b")).to_contain_text("no gaps")
    page.get_by_label("Encoding").select_option("windows-1252")
    expect(card(page, "grÃ¶ÃŸe")).to_be_visible()
    page.get_by_label("Separator").select_option("tab")
    expect(page.locator("#data-problem")).to_contain_text("no column of numbers")
    page.get_by_label("Separator").select_option("*")
    expect(page.get_by_role("link", name="Find what looks wrong")).to_be_visible()


def test_a_table_with_nothing_usable_can_be_mended(visit, tmp_path):
    rows = zip(*(line.split(",") for line in [f"name,{HEADER}", *LABELLED]), strict=True)
    (tmp_path / "turned.csv").write_text(text([",".join(row) for row in rows]))
    page = visit("data")
    page.set_input_files("[data-test=file-input]", tmp_path / "turned.csv")
    page.get_by_role("button", name="See how it was read").click()
    expect(page.locator("#data-problem")).to_contain_text("3 rows")
    page.get_by_label("Each column is a sample").check()
    expect(page.locator("#column-count")).to_have_text("3 used, 1 set aside")
    expect(page.locator("#data-problem")).to_be_empty()


def test_pasted_cells_stay_text_and_can_be_deleted(visit):
    name = "<img src=x onerror=alert(1)>"
    page = visit("data")
    page.get_by_label("Cells pasted").fill(CLEAN.replace(",", "\t").replace("mass", name))
    page.get_by_role("button", name="Read these cells").click()
    page.wait_for_url(re.compile("findings"))
    wait_until_ready(page)
    assert not page.evaluate("'Plotly' in window")  # there is no plot to draw
    page.get_by_role("link", name="Data", exact=True).click()
    expect(card(page, name)).to_contain_text("used")
    expect(page.locator(".data-provenance")).to_contain_text("until you delete it")

    link = page.url
    page.get_by_role("button", name="Delete my data").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.locator("h1")).to_have_text("Forged bank notes")
    page.goto(link)
    expect(page.locator("h1")).to_have_text("No table to show")
    expect(page.locator("[data-test=drop-zone]")).to_be_visible()


@pytest.mark.plots
def test_of_two_dropped_files_the_second_can_be_checked_against_the_first(visit):
    page = visit("data")
    page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "may.csv"));
            dataTransfer.items.add(new File([text], "june.csv"));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        CLEAN,
    )
    expect(page.locator("#toasts")).to_contain_text("Opened “may.csv”, and not “june.csv”.")
    page.get_by_role("button", name="Check that against it").click()
    expect(page.locator("[data-test=against]")).to_contain_text("rows of june.csv")


def test_the_simulator(visit):
    page = visit("data")
    page.get_by_label("Kind of outlier").select_option("radial")
    page.get_by_label("Outliers, %").fill("25")
    page.get_by_label("Rows", exact=True).fill("120")
    page.get_by_label("Rows", exact=True).press("Enter")
    expect(page.locator("h1")).to_have_text("Simulated 120 × 5, 25% radial outliers")
    expect(page.locator(".data-provenance")).to_contain_text("30 planted outliers")


def test_two_thousand_columns(own_table, tmp_path):
    names = ",".join(f"band {place}" for place in range(1, 2001))
    values = np.random.default_rng(0).normal(size=(12, 2000))
    np.savetxt(tmp_path / "wide.csv", values, "%.4f", ",", header=names, comments="")
    page = own_table((tmp_path / "wide.csv").read_bytes())
    expect(page.locator(".column-card")).to_have_count(20)
    page.get_by_role("button", name="Earlier columns").click()
    expect(card(page, "band 2000")).to_be_visible()

    page.get_by_role("button", name="Use none").click()
    expect(page.locator("#data-problem")).to_contain_text("tick at least one")
    page.get_by_label("Find a column").fill("band 19")
    expect(page.locator("#column-range")).to_have_text("1–20 of 111")
    page.get_by_role("button", name="Use all").click()
    expect(page).to_have_url(re.compile("columns=19,190-199,1900-1999"))
