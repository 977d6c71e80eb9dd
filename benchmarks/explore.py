"""Explore's plot at 100,000 rows: frames a second while it moves, and the wait for a new view.

Times are the browser's own. A gesture moves the pointer once a frame.
"""

import argparse
import io
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from playwright.sync_api import Page

from benchmarks.app import fresh_server, new_page
from benchmarks.files import simulated_csv
from harness.serving import chromium, upload, wait_until_ready

GESTURE = """async ([tool, frames]) => {
    const area = document.querySelector("#plot-explore .nsewdrag");
    const {x, y, width, height} = area.getBoundingClientRect();
    const at = (frame) => ({
        bubbles: true, cancelable: true, buttons: 1,
        clientX: x + width * (0.5 + 0.2 * Math.cos((6 * frame) / frames)),
        clientY: y + height * (0.5 + 0.2 * Math.sin((6 * frame) / frames)),
    });
    const send = (target, type, frame) => {
        target.dispatchEvent(new PointerEvent(`pointer${type}`, at(frame)));
        target.dispatchEvent(new MouseEvent(`mouse${type}`, at(frame)));
    };
    const wheel = (frame) => area.dispatchEvent(
        new WheelEvent("wheel", {...at(frames / 4), deltaY: frame % 20 < 11 ? -4 : 4}));
    if (tool !== "Zoom") send(area, "down", 0);
    const start = await new Promise(requestAnimationFrame);
    for (let frame = 1; frame <= frames; frame += 1) {
        if (tool === "Zoom") wheel(frame);
        else send(document, "move", frame);
        await new Promise(requestAnimationFrame);
    }
    const seconds = (performance.now() - start) / 1e3;
    if (tool !== "Zoom") send(document, "up", frames);
    return frames / seconds;
}"""
CHOOSE = """async ([name, value]) => {
    const menu = document.getElementById(`explore-${name}`);
    const plot = document.getElementById("plot-explore");
    const drawn = new Promise((done) => plot.addEventListener("firviz:drawn", done));
    const start = performance.now();
    menu.value = value;
    menu.dispatchEvent(new Event("change", {bubbles: true}));
    await drawn;
    return (await painted() - start) / 1e3;
}"""


def write_table(path: Path, rows: int) -> list[str]:
    """Write 20 columns of numbers and one of 25 categories. Give the numbers' names."""
    table = pd.read_csv(io.BytesIO(simulated_csv(rows, 20)))
    names = list(table.select_dtypes("float"))
    noisy = table[names[0]] + np.random.default_rng(0).normal(0, table[names[0]].std(), rows)
    table["place"] = pd.qcut(noisy, 25, labels=[f"Place {chr(65 + i)}" for i in range(25)])
    table.to_csv(path, index=False)
    return names


def settle(page: Page) -> None:
    wait_until_ready(page)
    page.wait_for_timeout(1_000)  # for the other panels


def frames_a_second(page: Page, tool: str) -> float:
    page.get_by_role("button", name="Pan" if tool == "Zoom" else tool, exact=True).click()
    settle(page)
    rate = page.evaluate(GESTURE, [tool, 80])
    settle(page)
    # The gesture must have done something.
    assert (
        page.locator("#selection-count").is_visible() if tool == "Lasso" else "window=" in page.url
    )
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Bulk").click()
    return rate


def seconds_to_show(page: Page, menu: str, column: str) -> float:
    settle(page)
    return page.evaluate(CHOOSE, [menu, f"column:{column}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    runs = range(arguments.runs)
    with (
        tempfile.TemporaryDirectory() as folder,
        fresh_server() as server,
        chromium() as browser,
        new_page(browser) as page,
    ):
        names = write_table(path := Path(folder, "table.csv"), arguments.rows)
        page.goto(f"{server.url}data")
        wait_until_ready(page)
        upload(page, path)
        page.locator("nav [data-page=explore]").click()
        page.locator("#plot-explore[data-ringed]").wait_for()
        waits: dict[str, list[float]] = {"A number's colours": [], "25 categories' colours": []}
        for run in runs:
            for times, column in zip(waits.values(), (names[run % 20], "place"), strict=True):
                times.append(seconds_to_show(page, "colour", column))
        tools = ("Pan", "Zoom", "Lasso")
        rates = {tool: [frames_a_second(page, tool) for _ in runs] for tool in tools}
        waits["A new axis"] = [seconds_to_show(page, "x", names[run % 20]) for run in runs]
    print("| | Median | Worst |\n| --- | ---: | ---: |")
    for tool, each in rates.items():
        print(f"| {tool} | {median(each):.0f} frames a second | {min(each):.0f} |")
    for name, each in waits.items():
        print(f"| {name} | {median(each):.2f} s | {max(each):.2f} s |")


if __name__ == "__main__":
    main()
