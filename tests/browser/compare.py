"""What a person does on the Compare page."""

from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect

from harness.pointer import position
from harness.serving import upload, wait_until_ready
from tests.helpers import parse_csv

LINKED = ".plot-canvas[data-linked]"


def by_test(page, name):
    return page.locator(f"[data-test={name}]")


def opacity_of_paint(page, plot, row):
    return page.locator(f"#plot-{plot}").evaluate(
        """(plot, [x, y]) => {
            const crowds = plot.parentElement.querySelector("[data-layer=crowds]");
            const box = crowds.getBoundingClientRect();
            return crowds.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data[3] / 255;
        }""",
        position(page, plot, row),
    )


def marks_in(svg):
    """Count the rows' marks in a saved picture."""
    return len(ElementTree.fromstring(svg).findall(".//*[@id='rows']/*/*"))


def expect_ringed(page, count):
    """Every linked plot that is on show rings so many rows."""
    expect(page.locator("#plot-fir-map")).to_have_attribute("data-ringed", str(count))
    expect(page.locator(f"{LINKED}:visible:not([data-ringed='{count}'])")).to_have_count(0)


def table_row(page, row):
    return page.locator(f".ag-cell[col-id=row]:text-is('{row}')")


def settle(page, action):
    """Do something that changes the link, and wait for the page to follow."""
    seen = page.evaluate_handle(
        """async () => {
            const seen = {};
            (await appModule("shell/link.js")).onChange(() => (seen.change = true));
            return seen;
        }"""
    )
    action()
    page.wait_for_function("(seen) => seen.change", arg=seen)
    wait_until_ready(page)


def open_page(page, name):
    settle(page, page.locator(f"nav [data-page={name}]").click)


def upload_and_compare(page, path):
    upload(page, path)
    open_page(page, "compare")


def go(page, href):
    page.evaluate("async (href) => (await appModule('shell/link.js')).go(href)", href)


def update_link(page, **keys):
    page.evaluate("async (keys) => (await appModule('shell/link.js')).update(keys)", keys)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value


def export(page, content, format="csv"):
    page.select_option("#export-content", content)
    page.select_option("#export-format", format)
    return Path(download(page, by_test(page, "export")).path()).read_bytes()


def exported_rows(page, content):
    return [int(row["row"]) for row in parse_csv(export(page, content))]
