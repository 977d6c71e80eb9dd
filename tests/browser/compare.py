"""What a person does on the Compare page."""

from pathlib import Path

from playwright.sync_api import expect

from tests.helpers import parse_csv
from tests.serving import wait_until_ready

LINKED = ".plot-canvas[data-linked]"


def by_test(page, name):
    return page.locator(f"[data-test={name}]")


def position(page, plot, row):
    """Where a row's mark is in the window."""
    page.locator(f"#plot-{plot}").scroll_into_view_if_needed()
    return page.locator(f"#plot-{plot}").evaluate(
        """(plot, row) => {
            const trace = plot._fullData.find((each) => each.customdata?.includes(row));
            const i = trace.customdata.indexOf(row);
            const {xaxis, yaxis} = plot._fullLayout;
            const {x, y} = plot.querySelector(".nsewdrag").getBoundingClientRect();
            return [x + xaxis.c2p(trace.x[i]), y + yaxis.c2p(trace.y[i])];
        }""",
        row,
    )


def opacity_of_paint(page, plot, row):
    return page.locator(f"#plot-{plot}").evaluate(
        """({crowds}, [x, y]) => {
            const box = crowds.getBoundingClientRect();
            return crowds.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data[3] / 255;
        }""",
        position(page, plot, row),
    )


def drag(page, plot, *corners):
    """Corners are shares of the plot's area, from its bottom left."""
    page.locator(f"#plot-{plot}").scroll_into_view_if_needed()
    box = page.locator(f"#plot-{plot} .nsewdrag").bounding_box()
    points = [(box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]) for x, y in corners]
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=3)
    page.mouse.up()


def expect_ringed(page, count):
    expect(page.locator(f"{LINKED}[data-ringed='{count}']")).to_have_count(8)


def table_row(page, row):
    return page.locator(f".ag-cell[col-id=row]:text-is('{row}')")


def settle(page, action):
    """Do something that changes the link, and wait for the page to follow."""
    before = page.evaluate("() => firviz.url.state().stamp")
    action()
    page.wait_for_function("(before) => firviz.url.state().stamp > before", arg=before)
    wait_until_ready(page)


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
