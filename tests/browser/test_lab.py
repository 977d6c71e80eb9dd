import csv
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from harness.serving import wait_until_ready
from tests.browser.accessibility import serious_faults

SMALL = "lab?n=100&p=3&sweep=distance&values=2,10&runs=3&subset=0.55&batch=12"


def wait_for_run(page, state):
    expect(page.locator("[data-test=lab]")).to_have_attribute("data-run", state)


def link_of(page):
    return {key: values[0] for key, values in parse_qs(urlsplit(page.url).query).items()}


@pytest.mark.plots(".lab-lead *", ".lab-pictures *")
def test_a_first_visit_fills_in_and_can_be_cancelled_saved_and_resumed(page, server):
    page.goto(server.url + "lab?runs=200")
    expect(page.locator(".lab-lead .point").first).to_be_attached()
    expect(page.locator(".lab-pictures .point").first).to_be_attached()
    page.get_by_role("spinbutton", name="Rows n").fill("900")  # Cancel also ends this edit
    page.click("[data-test=lab-cancel]")
    wait_for_run(page, "cancelled")
    page.get_by_role("spinbutton", name="Rows n").fill("1000")
    page.keyboard.press("Tab")
    wait_for_run(page, "running")
    page.click("[data-test=lab-cancel]")
    page.route("**/lab/sweep", lambda route: route.fulfill(json={"error": "It failed."}))
    page.reload()
    expect(page.locator("[data-test=lab-error]")).to_contain_text("It failed.")
    page.unroute("**/lab/sweep")
    page.get_by_role("button", name="Try again").click()
    wait_for_run(page, "cancelled")
    count = page.locator("[data-test=lab-count]")
    done = int(re.fullmatch(r"Cancelled after (\d+) of 1,600 tables", count.inner_text())[1])

    with page.expect_download() as download:
        page.click("[data-test=lab-download]")
    with download.value.path().open() as file:
        floors = [row for row in csv.DictReader(file) if row["method"] == "floor"]
    assert 0 < done <= len(floors) <= done + 6  # the batch in hand may still have ended

    page.get_by_role("button", name="FDB", exact=True).click()
    expect(page.locator(".lab-lead .trace .points:has(.point)")).to_have_count(4)
    wait_for_run(page, "cancelled")
    page.get_by_role("button", name="Resume").click()
    wait_for_run(page, "running")
    expect(count).not_to_have_text(re.compile(rf"Cancelled|^{len(floors)} "))


@pytest.mark.plots(".lab-lead *")
def test_a_click_on_a_point_opens_its_data_set_in_steps_and_back_returns(visit):
    page = visit(f"{SMALL}&hide=floor,cpca,detmcd,fdb,fir_guard")
    wait_for_run(page, "done")
    wait_until_ready(page)
    page.locator(".lab-lead .point").first.hover(force=True)
    expect(page.locator(".lab-lead .hovertext")).to_contain_text("the mean of 3 runs")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("[data-test=lab-open-steps]")).to_be_focused()
    run = link_of(page)["trial"]
    page.keyboard.press("Enter")
    expect(page.locator("[data-test=player]")).to_be_visible()
    data = f"sim_point_100_3_0.4_2_{run}"
    assert link_of(page) == {"v": "2", "data": data, "alpha": "0.55", "m": "12", "guard": "0"}

    page.go_back()
    wait_for_run(page, "done")
    expect(page.locator("[data-pick=of]")).to_have_value("fir_paper")


@pytest.mark.plots
def test_the_keyboard_reaches_a_data_set_and_axe_finds_no_fault(visit):
    page = visit(SMALL)
    wait_for_run(page, "done")
    page.focus("[data-pick=trial]")
    page.keyboard.press("ArrowDown")
    compare = page.locator("[data-test=lab-open-compare]")
    expect(compare).to_have_attribute("href", re.compile("sim_point_100_3_0.4_10_2&.*guard=1"))
    wait_until_ready(page)
    assert serious_faults(page) == []
    page.select_option("[data-pick=of]", "fdb")
    steps = page.locator("[data-test=lab-open-steps]")
    expect(steps).to_have_attribute("href", re.compile("show=race&of=fdb"))
    steps.press("Enter")
    expect(page.locator(".fr-chosen")).to_contain_text("Cuts once, by depth. 55 rows")


@pytest.mark.plots
def test_a_refused_link_is_mended_by_the_controls_or_by_a_preset(page, server):
    page.goto(server.url + "lab?data=hbk&n=100&p=30&runs=1")
    error = page.locator("[data-test=lab-error]")
    expect(error).to_contain_text("30 columns need 150 rows")
    page.select_option("#lab-sweep", "p")
    expect(page.locator("#lab-values")).to_have_value("2, 5, 10, 20")
    expect(page.locator("#lab-sweep")).to_be_focused()
    expect(error).to_be_hidden()
    page.fill("#lab-values", "3 4")
    page.keyboard.press("Enter")
    expect(page.locator("[data-test=lab-count]")).to_have_text("2 of 2 tables")

    preset = page.get_by_role("link", name="Batch size: n = 800")
    preset.click()
    expect(preset).to_have_attribute("aria-current", "true")
    expect(page.locator(".lab-lead h2")).to_have_text("Run time")
    expect(page.get_by_role("spinbutton", name="Rows n")).to_have_value("800")
    assert link_of(page)["data"] == "hbk"


def go_to(page, name):
    page.locator(f"nav a[data-page={name}]").click()
    wait_until_ready(page)


@pytest.mark.plots
def test_a_first_releases_link_opens_on_its_run_and_leaves_the_other_pages_alone(visit):
    page = visit(f"{SMALL}&v=1&data=hbk&at=2&by=fdb&run=3")
    wait_for_run(page, "done")
    for key, value in {"at": "2.0", "of": "fdb", "trial": "3"}.items():
        expect(page.locator(f"[data-pick={key}]")).to_have_value(value)
    page.select_option("[data-pick=trial]", "2")
    go_to(page, "steps")
    expect(page.locator("[data-test=player]")).to_be_visible()
    assert link_of(page) == {"v": "2", "data": "hbk"}


@pytest.mark.plots
def test_settings_pass_through_the_lab_and_a_reload_there(visit):
    page = visit("data?v=1&data=topgear&by=4&run=2")
    page.locator("nav a[data-page=lab]").click()
    page.reload()
    expect(page.locator("[data-pick=trial]")).to_have_value("1")
    page.select_option("[data-pick=of]", "fdb")
    go_to(page, "data")
    assert link_of(page) == {"v": "2", "data": "topgear", "by": "4", "run": "2"}
