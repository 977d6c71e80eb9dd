"""Wide and narrow, light and dark: nothing spills over, and axe finds no fault."""

from playwright.sync_api import expect

from harness.serving import wait_until_ready
from tests.browser.accessibility import faults_wide_and_narrow
from tests.browser.compare import by_test, expect_ringed, go


def test_no_page_has_a_serious_fault(page, visit):
    page.set_viewport_size({"width": 1280, "height": 900})
    visit("compare?data=topgear")
    page.get_by_role("button", name="Settings").click()
    page.get_by_role("button", name="All four").click()
    expect_ringed(page, 27)
    expect(page.get_by_label("Clump guard")).to_be_attached()
    page.locator(".grid-frame").scroll_into_view_if_needed()
    wait_until_ready(page)
    found = {"compare": faults_wide_and_narrow(page)}

    for link, prepare in {
        "findings?data=process&episode=1": page.locator("#stretch").wait_for,
        "data?data=topgear": page.get_by_text("The start of the file").click,
        "steps?data=topgear&step=1-fit&row=42": by_test(page, "predict").click,
        "learn": by_test(page, "lesson-readout").wait_for,
        "lab?runs=1": page.locator(".lab[data-filled]").wait_for,
    }.items():
        go(page, link)
        wait_until_ready(page)
        prepare()
        wait_until_ready(page)
        found[link] = faults_wide_and_narrow(page)
    go(page, "compare?data=gone")
    expect(by_test(page, "dead-end")).to_be_visible()
    found["expired"] = faults_wide_and_narrow(page)
    assert not any(found.values()), "\n".join(map(str, found.items()))


def test_the_theme_switch_is_remembered(visit):
    page = visit("data")
    by_test(page, "theme").click()
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", "rgb(15, 20, 26)")
    wait_until_ready(page)
