"""From a reference file to an exported list of episodes, and on to the next file by its model."""

from pathlib import Path

from playwright.sync_api import expect

from harness.pointer import drag
from harness.serving import upload, wait_until_ready
from tests.browser.compare import by_test, download, settle
from tests.helpers import parse_csv
from tests.time.records import FLOW, PRESSURE, reference, stepped, written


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
    expect(by_test(page, "finding")).to_have_text("No episode, and no cell looks wrong.")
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

    upload(page, new)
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
    expect(by_test(page, "against")).to_contain_text("new.csv, judged by a saved model of 500 rows")
    assert parse_csv(fetch("Episodes").read_bytes()) == [line]
