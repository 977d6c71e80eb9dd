"""A review follows its visitor about, and the server keeps nothing that they cannot reach."""

import re

import pytest
from playwright.sync_api import expect

from harness.serving import wait_until_ready
from harness.visitor import Visitor
from tests.browser.compare import by_test, open_page, settle, table_row, upload_and_compare
from tests.helpers import as_csv, correlated

pytestmark = pytest.mark.plots

TABLE = as_csv(["größe", "b", "c"], correlated(60, 3).round(3).tolist())
BLOCK_STORAGE = """for (const name of ["localStorage", "sessionStorage", "indexedDB"]) {
    const get = () => { throw new DOMException("Denied", "SecurityError"); };
    Object.defineProperty(window, name, { get });
}"""


def click(page, role, name):
    settle(page, page.get_by_role(role, name=name, exact=role == "button").first.click)


def leave_out(page, row):
    table_row(page, row).click()
    click(page, "button", "Drop")


def expect_left_out(page, count):
    expect(by_test(page, "left-out")).to_contain_text(f"without {count} row")


def open_link(page, link):
    page.goto(link)
    wait_until_ready(page)
    return page


@pytest.fixture
def uploads(server):
    """Counts the test's own uploads that are on the server."""

    def folders():
        return {path.parent for path in server.log.parent.glob("data/v1/[!.]*/source")}

    before = folders()
    return lambda: len(folders() - before)


def test_a_review_follows_its_visitor(visit, server, new_visitor, new_tab):
    page = visit("compare?data=hbk")
    second_tab = open_link(new_tab(page.context), page.url)
    page.get_by_role("button", name="Settings").click()
    settle(page, lambda: page.get_by_label("Scaling").select_option("standard"))
    leave_out(page, 14)
    click(page, "link", "Reset all settings")
    expect_left_out(page, 1)
    for _ in range(2):
        settle(page, page.go_back)
    expect_left_out(page, 1)

    expect_left_out(second_tab, 1)
    leave_out(second_tab, 13)
    second_tab.close()
    open_page(page, "data")
    click(page, "link", "Top Gear cars")
    assert "review" not in page.url
    click(page, "link", "Hawkins")
    open_page(page, "compare")
    expect_left_out(page, 2)

    colleague = open_link(new_visitor(), server.url + "compare?data=hbk")
    leave_out(colleague, 12)
    expect_left_out(open_link(page, colleague.url), 1)
    expect_left_out(visit("compare?data=hbk"), 2)


def test_everything_works_with_storage_blocked(page, visit):
    page.add_init_script(BLOCK_STORAGE)
    visit("compare?data=hbk")
    by_test(page, "theme").click()
    expect(page.locator("html")).to_have_attribute("data-bs-theme", "dark")
    leave_out(page, 14)
    open_page(page, "data")
    click(page, "link", "Top Gear cars")
    page.reload()
    wait_until_ready(page)
    click(page, "link", "Hawkins")
    open_page(page, "compare")
    expect_left_out(page, 1)
    visit("learn?lesson=draw")
    expect(page.get_by_role("button", name="Spray")).to_be_visible()


def test_a_change_of_reading_keeps_the_columns_and_the_review(visit, tmp_path):
    (tmp_path / "own.csv").write_bytes(TABLE + b"90,10,50\n")
    page = visit("data")
    upload_and_compare(page, tmp_path / "own.csv")
    leave_out(page, 61)
    settle(page, page.locator("nav [data-page=data]").click)
    settle(page, page.get_by_role("checkbox", name="b", exact=True).uncheck)
    settle(page, lambda: page.get_by_label("Encoding").select_option("windows-1252"))
    expect(page.get_by_role("checkbox", name="grÃ¶ÃŸe")).to_be_checked()
    expect(page.locator("#column-count")).to_have_text("2 used, 1 set aside")

    page.get_by_label("Header row").fill("0")
    settle(page, lambda: page.get_by_label("Header row").press("Enter"))
    expect(by_test(page, "info").filter(has_text="numbers the rows differently")).to_be_visible()
    click(page, "link", "Undo my changes")
    expect(page.get_by_role("checkbox", name="größe")).to_be_checked()
    expect(page.locator("#column-count")).to_have_text("2 used, 1 set aside")
    click(page, "link", "Find what looks wrong")
    expect(page.locator(".suspect[data-row='61']")).to_contain_text("The row is dropped.")


def test_nothing_stays_beyond_reach_and_delete_names_its_table(visit, uploads, tmp_path):
    page = visit("data")
    (tmp_path / "words.csv").write_text("a,b\nx,y\n")
    page.set_input_files("[data-test=file-input]", tmp_path / "words.csv")
    with page.expect_response(re.compile("api/delete")):
        by_test(page, "error").get_by_role("button", name="Close").click()
    assert uploads() == 0

    page.get_by_label("Cells pasted").fill(TABLE.decode())
    settle(page, page.get_by_role("button", name="Read these cells").dblclick)
    assert uploads() == 1
    for name in ("monday.csv", "tuesday.csv"):
        (tmp_path / name).write_bytes(TABLE)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Judge new rows").click()
        chooser.value.set_files(tmp_path / name)
        expect(by_test(page, "against")).to_contain_text(name)
        wait_until_ready(page)
    settle(page, page.locator("nav [data-page=data]").click)
    by_test(page, "new-rows").filter(has_text="tuesday").get_by_role("button").click()
    click(page, "button", "Delete")
    expect(by_test(page, "new-rows")).to_have_count(1)
    assert uploads() == 2

    page.get_by_role("button", name="Delete my data").click()
    expect(by_test(page, "question")).to_contain_text(re.compile("Pasted cells.tsv.*monday.csv"))
    click(page, "link", "Top Gear cars")
    expect(by_test(page, "question")).to_have_count(0)
    settle(page, page.go_back)
    page.get_by_role("button", name="Delete my data").click()
    click(page, "button", "Delete")
    expect(by_test(page, "info")).to_contain_text("“Pasted cells.tsv” was deleted")
    assert uploads() == 0


def test_data_lists_every_upload_of_the_browser_that_is_still_there(visit, server):
    visitor = Visitor(server.url)
    uploads = [visitor.upload(TABLE, f"day-{day}.csv") for day in range(9)]
    for data in uploads[2:]:
        page = visit(f"data?data={data}")
    # An earlier release kept six links, and the token of every review.
    page.evaluate("(data) => localStorage.setItem(`firviz-review-${data}`, data)", uploads[1])
    visitor.call("delete", query=f"data={uploads[5]}")
    visit("data")
    expect(page.locator("#recent a")).to_have_text([f"day-{d}.csv" for d in (8, 7, 6, 4, 3, 2, 1)])
    click(page, "link", "day-1.csv")
    expect(by_test(page, "data-title")).to_have_text("day-1.csv")


def test_an_undo_takes_back_one_step_and_only_one_s_own(visit, server):
    page = visit("findings?data=topgear")
    holds, undo = page.locator("#corrected-holds"), page.get_by_role("button", name="Undo")
    expect(page.locator(".suspect[aria-current]")).to_have_attribute("data-row", "199")
    page.keyboard.type("b")
    page.get_by_role("button", name="Show all 5").click()
    page.locator(".suspect[data-row='235']").focus()
    page.keyboard.type("dd")
    expect(holds).to_contain_text("the 2 that you dropped; 1 cell changed")
    Visitor(server.url, query=page.url.split("?")[1]).edit(199, corrections={"Height": 1500})

    page.route("**/api/review", lambda route: route.fulfill(json={"error": "The disk is full."}))
    undo.click()
    expect(by_test(page, "error")).to_contain_text("The disk is full.")
    expect(page.get_by_role("button", name="Redo")).to_be_disabled()
    page.unroute("**/api/review")
    undo.dblclick()
    expect(holds).to_contain_text("the 1 that you dropped; 2 cells changed")
    page.keyboard.type("uu")
    expect(holds).to_contain_text("none dropped; 1 cell changed")
    expect(page.locator(".suspect[data-row='199']")).to_contain_text("is now 1500")
    expect(undo).to_be_disabled()
