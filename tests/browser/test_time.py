"""From a reference file to an exported list of episodes, and on to the next file by its model."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import firviz
from harness.pointer import drag
from harness.serving import upload, wait_until_ready
from tests.browser.compare import by_test, download, settle
from tests.helpers import parse_csv
from tests.time.records import FLOW, PRESSURE, reference, stepped, written

ALL_CLEAR = re.compile("No episode.* no cell looks wrong")
pytestmark = pytest.mark.plots("#plot-timeline")


def next_file(page, path):
    page.set_input_files("[data-test=file-input]", path)
    expect(by_test(page, "against")).to_contain_text(f"the rows of {path.name}, judged by")
    wait_until_ready(page)


def test_a_reference_leads_to_episodes_a_model_and_a_dragged_reference(
    new_visitor, server, tmp_path
):
    page = new_visitor(timezone_id="Asia/Tokyo")
    page.goto(server.url + "data")
    wait_until_ready(page)

    def press(name, role="button"):
        settle(page, page.get_by_role(role, name=name).click)

    def fetch(name):
        return Path(download(page, page.get_by_role("button", name=name, exact=True)).path())

    upload(page, written(tmp_path, reference(), "calm.csv"))
    press("Show the timeline", "link")
    expect(by_test(page, "finding")).to_contain_text(ALL_CLEAR)
    (model := tmp_path / "calm.model").write_bytes(fetch("Save model").read_bytes())

    new = written(tmp_path, stepped(400, 201, 400).drop(columns=PRESSURE))
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Judge new rows").click()
    settle(page, lambda: chooser.value.set_files(new))
    headline = f"From 10:00 on 3 Mar 2025, {FLOW} is high, and stays high."
    expect(by_test(page, "finding")).to_have_text(f"{PRESSURE} is not in the file. {headline}")
    (line,) = parse_csv(fetch("Episodes").read_bytes())
    assert (line["start"], line["first_row"], line["columns"]) == (
        "2025-03-03 10:00:00",
        "201",
        FLOW,
    )

    next_file(page, written(tmp_path, stepped(400, 201, 400).drop(columns=PRESSURE), "next.csv"))
    expect(by_test(page, "against")).to_contain_text("judged by the fit of calm.csv")
    page.get_by_role("button", name="Fit it on its own").click()
    press("Show the timeline", "link")
    expect(page.locator("#time-notes")).to_contain_text("the whole record is fitted")
    settle(page, lambda: drag(page, "timeline", (0.002, 0.5), (0.45, 0.5)))
    expect(page.locator("#stretch")).to_contain_text("rows, from 00:00 to 08:5")
    assert page.evaluate("async () => (await appModule('review/selection.js')).has(170)")
    press("Make it the reference")
    expect(by_test(page, "finding")).to_have_text(headline)
    press("From 10:00")
    expect(page.locator("#stretch")).to_contain_text("200 rows")
    settle(page, page.go_back)
    expect(page.locator("#stretch")).to_contain_text("Drag over a stretch")

    settle(page, lambda: page.set_input_files("[data-test=file-input]", model))
    expect(by_test(page, "against")).to_contain_text("next.csv, judged by a saved model of 500")
    assert parse_csv(fetch("Episodes").read_bytes()) == [line]


@pytest.fixture
def model(tmp_path):
    firviz.analyse(reference(), time="time").save_model(path := tmp_path / "calm.model")
    return path


def test_a_model_opens_over_a_sample_and_judges_each_file_that_follows(visit, model, tmp_path):
    for link in ("", "data?data=hbk"):
        page = visit(link)
        upload(page, model)
        expect(page.get_by_role("heading", name="A saved model")).to_be_visible()
        next_file(page, written(tmp_path, stepped(first=1, last=0), "today.csv"))
        expect(by_test(page, "finding")).to_contain_text(ALL_CLEAR)
    next_file(page, written(tmp_path, stepped(first=1, last=300), "tomorrow.csv"))
    expect(by_test(page, "finding")).to_contain_text(f"{FLOW} is high, and stays high.")
    expect(by_test(page, "error")).to_have_count(0)

    other = written(tmp_path, stepped().add_prefix("Other "), "other.csv")
    page.set_input_files("[data-test=file-input]", other)
    expect(by_test(page, "error")).to_contain_text("lack the columns")
    page.get_by_role("button", name="Fit it on its own").click()
    expect(by_test(page, "data-title")).to_have_text("other.csv")
    wait_until_ready(page)
    upload(page, model)
    expect(page.get_by_role("heading", name="A saved model")).to_be_visible()
    expect(by_test(page, "info")).to_contain_text("cannot judge the table that was open")


def test_after_a_drag_the_next_file_opens_with_no_error(visit, tmp_path):
    page, asked = visit("findings?data=process"), []
    settle(page, lambda: drag(page, "timeline", (0.1, 0.5), (0.45, 0.5)))
    expect(page.locator("#stretch")).to_contain_text("rows, from")
    page.on("request", lambda sent: sent.url.endswith("api/timeline") and asked.append(sent))
    # The old page stays until its timers have run, as it does while a large file is fitted.
    page.evaluate("""() => {
        const fetched = window.fetch;
        window.fetch = async (...sent) => {
            const isDash = String(sent[0]).includes("_dash-update");
            if (isDash) await new Promise((go) => setTimeout(go, 200));
            return fetched(...sent);
        };
    }""")
    upload(page, written(tmp_path, stepped()))
    assert not asked
    expect(by_test(page, "error")).to_have_count(0)
