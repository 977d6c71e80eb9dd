"""Working through the table: nothing typed is lost, and the table keeps its place."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from harness.serving import wait_until_ready
from tests.browser.compare import (
    by_test,
    download,
    export,
    exported_rows,
    open_page,
    settle,
    table_row,
    update_link,
)
from tests.helpers import parse_csv

pytestmark = pytest.mark.plots


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def listed_row(page, index):
    return page.locator(f".ag-row[row-index='{index}'] [col-id=row]")


def scroll_to(page, index):
    page.evaluate("(i) => dash_ag_grid.getApi('grid').ensureIndexVisible(i, 'top')", index)
    expect(listed_row(page, index)).to_have_text(re.compile(r"\d"))


def reviewed(page, column):
    rows = parse_csv(export(page, "everything"))
    return {int(row["row"]): row[column] for row in rows if row.get(column)}


def test_a_typed_note_is_kept_whatever_comes_next(visit):
    page = visit("compare?data=hbk")
    note = page.get_by_label("Note", exact=True)

    def type_for(row, text):
        table_row(page, row).click()
        note.press_sequentially(text)

    type_for(14, "reload")
    page.reload()
    wait_until_ready(page)
    a, b, c, d, e = (int(listed_row(page, index).inner_text()) for index in range(1, 6))
    type_for(a, "confirm")
    settle(page, button(page, "It is wrong").click)
    expect(note).to_have_value("confirm")
    type_for(b, "half ")
    settle(page, lambda: update_link(page, level=0.98))
    note.press_sequentially("typed")
    type_for(c, "leave")
    settle(page, button(page, "Drop").click)
    settle(page, button(page, "Undo (U)").click)
    type_for(d, "away")
    settle(page, page.get_by_role("link", name="Data", exact=True).click)
    settle(page, page.go_back)
    expect(note).to_have_value("away")
    type_for(e, "export")
    typed = {14: "reload", a: "confirm", b: "half typed", c: "leave", d: "away", e: "export"}
    assert reviewed(page, "note") == typed

    table_row(page, a).click()
    table_row(page, b).click(modifiers=["Control"])
    expect(note).to_have_attribute("placeholder", "Add to their notes…")
    button(page, "Save note").click()
    expect(by_test(page, "info")).to_have_text("Type a note first.")
    note.fill("both")
    settle(page, button(page, "Save note").click)
    assert reviewed(page, "note") == typed | {a: "confirm; both", b: "half typed; both"}


def test_a_note_that_cannot_be_saved_can_be_tried_again(visit):
    page = visit("compare?data=hbk")
    page.route("**/api/review", lambda route: route.fulfill(json={"error": "The disk is full."}))
    note = page.get_by_label("Note", exact=True)
    table_row(page, 14).click()
    note.fill("precious")
    note.press("Enter")
    expect(by_test(page, "error")).to_contain_text("The note is not saved. The disk is full.")
    expect(note).to_have_value("precious")
    with page.expect_response("**/api/review"):
        listed_row(page, 1).click()
    wait_until_ready(page)
    page.unroute("**/api/review")
    settle(page, button(page, "Try again").click)
    assert reviewed(page, "note") == {14: "precious"}


def test_a_double_click_acts_once(visit):
    page = visit("compare?data=hbk")
    for _ in range(3):
        listed_row(page, 0).click()
        settle(page, button(page, "Drop").dblclick)
    expect(by_test(page, "left-out")).to_contain_text("without 3 rows")
    settle(page, button(page, "Undo (U)").dblclick)
    expect(by_test(page, "left-out")).to_contain_text("without 2 rows")

    # A slow one, whose second click meets the button of the step before.
    settle(page, button(page, "Undo (U)").click)
    button(page, "Undo (U)").dispatch_event("click", {"detail": 2})
    assert list(reviewed(page, "fir_kind").values()).count("not judged") == 1


def test_one_undo_goes_back_through_the_steps_of_both_pages(visit):
    page = visit("findings?data=topgear")
    holds = page.locator("#corrected-holds")
    expect(page.locator(".suspect[aria-current]")).to_have_attribute("data-row", "199")
    page.keyboard.type("b")
    expect(holds).to_contain_text("none dropped; 1 cell changed")
    open_page(page, "compare")
    listed_row(page, 0).click()
    listed_row(page, 1).click(modifiers=["Control"])
    settle(page, button(page, "Drop").click)
    settle(page, button(page, "Put them back").click)
    expect(by_test(page, "left-out")).to_have_count(0)
    settle(page, lambda: page.keyboard.press("u"))
    expect(by_test(page, "left-out")).to_contain_text("without 2 rows")

    open_page(page, "findings")
    expect(holds).to_contain_text("the 2 that you dropped")
    page.keyboard.press("u")
    expect(holds).to_contain_text("none dropped; 1 cell changed")
    open_page(page, "compare")
    settle(page, button(page, "Undo (U)").click)
    expect(by_test(page, "corrected")).to_have_count(0)
    expect(button(page, "Undo (U)")).to_be_disabled()
    settle(page, button(page, "Redo (Shift+U)").click)
    expect(by_test(page, "corrected")).to_contain_text("1 corrected cell")

    model = page.locator(".ag-row[row-index='0'] [col-id=clabel]")
    model.dblclick()
    page.keyboard.type("i3 coupe\n")
    expect(by_test(page, "why").locator("h2")).to_have_text("Row 42: i3 coupe")
    expect(model).to_have_text("i3 coupewas i3")
    wait_until_ready(page)
    page.keyboard.press("e")
    mileage = by_test(page, "selection-bar").get_by_role("textbox", name="MPG")
    mileage.fill("lots")
    page.keyboard.press("Enter")
    expect(by_test(page, "error")).to_contain_text("“lots” is no number")
    expect(mileage).to_be_focused()
    page.keyboard.type("47")
    button(page, "was i3").click()
    page.keyboard.press("Enter")
    expect(by_test(page, "why").locator("h2")).to_have_text("Row 42: i3")
    expect(model).to_have_text("Ampera")
    page.keyboard.press("u")
    expect(model).to_have_text("i3 coupewas i3")


def test_a_long_list_is_selected_in_full_and_keeps_its_place(visit):
    page = visit("compare?data=sim_cluster_1000_4_0.1_10_0")
    button(page, "All").click()
    wait_until_ready(page)
    listed_row(page, 1).click()
    scroll_to(page, 759)
    listed_row(page, 759).click(modifiers=["Shift"])
    settle(page, button(page, "It is right").click)
    expect(page.locator("#selection-count")).to_have_text("759 rows selected")
    expect(page.locator(".ag-row[row-index='759'] [col-id=decision]")).to_have_text("It is right")

    button(page, "Selected").click()
    expect(by_test(page, "grid-count")).to_have_text("759 rows")
    expect(listed_row(page, 0)).to_be_in_viewport()
    scroll_to(page, 300)
    listed_row(page, 301).click()
    settle(page, button(page, "It is wrong").click)
    expect(page.locator(".ag-row[row-index='301'] [col-id=decision]")).to_have_text("It is wrong")
    expect(page.locator(".ag-center-cols-container .ag-row.chosen")).to_have_count(1)

    held = []
    page.route("**/api/rows", lambda route: held.append(route))
    button(page, "Flagged").click()
    expect(by_test(page, "grid-loading")).to_be_visible()
    page.unroute("**/api/rows")
    button(page, "All").click()
    expect(by_test(page, "grid-loading")).to_be_hidden()


def test_firmness_comes_into_view_and_an_export_owns_up_to_a_search(visit):
    page = visit("compare?data=topgear")
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page, button(page, "How firm are the flags?").click)
    expect(page.locator(".ag-header-cell[col-id=runs]")).to_be_in_viewport(ratio=0.95)

    warning = page.locator("#narrowed")
    expect(warning).to_be_hidden()
    page.get_by_placeholder("Search").fill("veyron")
    expect(warning).to_contain_text("may hold more rows")
    expect(warning).to_be_visible()
    download(page, by_test(page, "download"))
    expect(by_test(page, "info")).to_contain_text("ignores the table's search")
    file = download(page, button(page, "Download the listed rows"))
    assert [row["row"] for row in parse_csv(Path(file.path()).read_bytes())] == ["50"]

    page.get_by_placeholder("Search").fill("")
    expect(warning).to_be_hidden()
    between = {"row": {"filterType": "number", "type": "inRange", "filter": 41, "filterTo": 50}}
    page.evaluate("(model) => dash_ag_grid.getApi('grid').setFilterModel(model)", between)
    expect(warning).to_be_visible()
    flagged = exported_rows(page, "flagged")
    assert exported_rows(page, "listed") == [row for row in flagged if 41 < row < 50]
