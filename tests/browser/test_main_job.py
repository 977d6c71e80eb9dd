"""From a file to the flagged rows, and what happens when that goes wrong."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from harness.serving import SAMPLE_FILES, serving, upload, wait_until_ready
from tests.browser.compare import (
    LINKED,
    by_test,
    download,
    open_page,
    settle,
    table_row,
    upload_and_compare,
)
from tests.helpers import parse_csv

BANKNOTES = SAMPLE_FILES / "banknotes.csv"


def rows_of(downloaded):
    return {int(row["row"]) for row in parse_csv(Path(downloaded.path()).read_bytes())}


@pytest.mark.plots(LINKED)
def test_upload_step_compare_and_download(visit):
    page = visit()
    expect(by_test(page, "finding")).to_contain_text("FIR flags 18 of 100 rows")
    upload(page, BANKNOTES)
    page.get_by_role("button", name="Settings").click()
    settle(page, lambda: page.get_by_label("Scaling").select_option("none"))

    settle(page, page.get_by_role("link", name="Steps", exact=True).click)
    by_test(page, "player-last").click()
    for _ in range(2):
        by_test(page, "player-back").click()
    expect(by_test(page, "player-chapter")).to_have_text(re.compile(r"Iteration (\d+) of \1"))

    settle(page, page.get_by_role("link", name="Compare", exact=True).click)
    expect(page.locator(f"{LINKED}[data-ringed]")).to_have_count(8)
    file = download(page, by_test(page, "download"))
    assert file.suggested_filename == "banknotes-flagged.csv"
    assert {13, 23, 61, 71, 80, 87} <= rows_of(file)


@pytest.mark.plots
def test_the_main_job_needs_no_mouse(visit):
    page = visit("compare?data=hbk")

    def tab_to(selector):
        for _ in range(120):
            page.keyboard.press("Tab")
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def enter():
        page.keyboard.press("Enter")

    with page.expect_file_chooser() as chooser:
        tab_to("[data-test=open-file]")
        enter()
    settle(page, lambda: chooser.value.set_files(BANKNOTES))
    tab_to("nav [data-page=steps]")
    settle(page, enter)
    tab_to("[data-test=player-last]")
    enter()
    expect(by_test(page, "player")).to_have_attribute("data-step", "map")
    tab_to("nav [data-page=compare]")
    settle(page, enter)

    tab_to(".ag-header-cell")
    page.keyboard.press("ArrowDown")
    enter()
    expect(page.locator("#selection-count")).to_have_text("1 row selected")
    tab_to("[data-review=confirmed]")
    settle(page, enter)
    tab_to("[data-test=export]")
    with page.expect_download() as started:
        enter()
    rows = parse_csv(Path(started.value.path()).read_bytes())
    assert [row["decision"] for row in rows].count("confirmed") == 1


@pytest.mark.plots
def test_an_unusable_file_gets_a_sentence_and_the_screen_stays(visit):
    files = [
        ("empty.csv", b"", "empty"),
        ("photo.csv", b"\x89PNG\r\n\x1a\n" + bytes(200), "picture"),
        ("words.csv", b"a,b\n" + b"x,y\nz,w\n" * 5, "numbers"),
        ("short.csv", b"a,b\n1.5,2\n3,4.5\n", "at least 5"),
    ]
    page = visit("compare?data=hbk")
    address = page.url
    for name, content, cause in files:
        page.set_input_files(
            "[data-test=file-input]", {"name": name, "mimeType": "text/csv", "buffer": content}
        )
        expect(by_test(page, "error")).to_contain_text(cause)
        expect(by_test(page, "finding")).to_contain_text("14 of 75")
        expect(page.locator("html")).to_have_attribute("data-state", "ready")
        assert page.url == address


@pytest.mark.plots
def test_reload_back_and_a_copied_link_keep_the_work_until_it_is_deleted(visit, new_visitor):
    page = visit("data")
    upload_and_compare(page, BANKNOTES)
    first = by_test(page, "finding").inner_text()
    page.get_by_role("button", name="Settings").click()
    settle(page, lambda: page.get_by_role("slider", name="Level").fill("0.999"))
    expect(by_test(page, "finding")).not_to_have_text(first)
    second = by_test(page, "finding").inner_text()
    table_row(page, 71).click()
    settle(page, page.get_by_role("button", name="It is right").click)

    other = new_visitor()
    other.goto(link := page.url)
    page.reload()
    for each in (page, other):
        expect(by_test(each, "finding")).to_have_text(second)
        expect(each.locator(".ag-cell[col-id=decision]", has_text="It is right")).to_have_count(1)
    page.go_back()
    expect(by_test(page, "finding")).to_have_text(first)

    settle(page, page.get_by_role("link", name="Data", exact=True).click)
    page.get_by_role("button", name="Delete my data").click()
    settle(page, page.get_by_role("button", name="Delete", exact=True).click)
    other.goto(link)
    expect(by_test(other, "dead-end")).to_contain_text("no longer here")
    other.get_by_role("link", name="Open a sample").click()
    expect(by_test(other, "finding")).to_contain_text("FIR flags")


@pytest.mark.plots
def test_the_app_works_under_a_prefix_and_checks_the_size_before_sending(page, tmp_path):
    with serving(tmp_path, FIRVIZ_PREFIX="/class/firviz", FIRVIZ_MAX_MB="0.05") as server:
        requested = []
        page.on("request", lambda request: requested.append(request.url))
        page.goto(server.url)
        wait_until_ready(page)
        page.set_input_files("[data-test=file-input]", SAMPLE_FILES / "topgear.csv")
        expect(by_test(page, "error")).to_contain_text("over the limit of 0.05 MB")
        assert not any("api/upload" in url for url in requested)

        upload(page, BANKNOTES)
        expect(by_test(page, "finding")).to_contain_text("rows form a group")
        open_page(page, "compare")
        assert 71 in rows_of(download(page, by_test(page, "download")))
        for name in ("Data", "Steps", "Learn", "Lab"):
            settle(page, page.get_by_role("link", name=name, exact=True).click)
        assert server.url.endswith("/class/firviz/")
        assert [url for url in requested if url.startswith("http") and server.url not in url] == []
        page.close()
