"""Wide and narrow, light and dark: nothing spills over, and axe finds no fault.

Data and Steps are checked so in their own files.
"""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from harness.serving import wait_until_ready
from tests.browser.compare import by_test, expect_ringed, go


def faults(page):
    # A plot is one picture to a screen reader, and its thousands of parts take axe long.
    context, options = {"exclude": [".plot-canvas svg"]}, {"resultTypes": ["violations"]}
    found = Axe().run(page, context, options).response["violations"]
    serious = [
        f"{fault['id']}: {node['html'][:160]}"
        for fault in found
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]
    spill = page.evaluate("() => document.documentElement.scrollWidth - innerWidth")
    return [*serious, *([f"{spill} px too wide"] if spill > 0 else [])]


@pytest.mark.parametrize(("width", "theme"), [(390, "dark"), (1280, "light")])
def test_no_page_has_a_serious_fault(new_visitor, server, width, theme):
    size = {"width": width, "height": 900}
    page = new_visitor(viewport=size, color_scheme=theme, reduced_motion="reduce")
    page.goto(server.url + "compare?data=topgear")
    wait_until_ready(page)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", theme)
    page.get_by_role("button", name="Settings").click()
    page.get_by_role("button", name="All four").click()
    expect_ringed(page, 27)
    expect(page.get_by_label("Clump guard")).to_be_attached()
    page.locator(".grid-frame").scroll_into_view_if_needed()
    wait_until_ready(page)
    found = {"compare": faults(page)}

    for link in ("findings?data=process&episode=1", "learn", "lab"):
        go(page, link)
        wait_until_ready(page)
        if link == "lab":
            page.locator(".lab[data-filled]").wait_for()
            wait_until_ready(page)
        found[link] = faults(page)
    go(page, "compare?data=gone")
    expect(by_test(page, "dead-end")).to_be_visible()
    found["expired"] = faults(page)
    assert not any(found.values()), "\n".join(map(str, found.items()))


@pytest.mark.one_plot
def test_the_theme_switch_is_remembered(visit):
    page = visit("compare?data=stars")
    by_test(page, "theme").click()
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", "rgb(15, 20, 26)")
    wait_until_ready(page)
