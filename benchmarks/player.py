"""How soon a beat starts after its key, and how smoothly it moves, beside plotly's transitions."""

import json
import tempfile
import time
from typing import Any

import numpy as np
from playwright.sync_api import Browser, Page
from plotly.offline import get_plotlyjs

from fir_core import simulate
from firviz.figures.player import player_payload
from firviz.result.pipeline import Pipeline
from firviz.settings import Settings
from firviz.storage.sources import File
from firviz.tables import table_from_array
from harness.serving import chromium, serving, wait_until_ready

PLAYED_ROWS = (1_000, 5_000)
PREPARED_ROWS = (1_000, 5_000, 100_000, 1_000_000)
COLUMNS = 10
BEATS = 16  # the opening, with its sweep, and three iterations
VIEWPORT: Any = {"width": 1440, "height": 900}

# Times the frames that follow the next key, for as long as `moving()` says that something moves.
WATCH = """() => {
    window.watched = new Promise((resolve) => addEventListener("keydown", async (event) => {
        const frames = [];
        do {
            await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
            frames.push(performance.now() - event.timeStamp);
        } while (moving());
        resolve(frames);
    }, {once: true}));
}"""

PLAYER = """() => {
    const {views} = document.querySelector("[data-test=player]").player;
    window.moving = () => views.some((view) => view.moving);
}"""

# The same number of marks in three plotly scatter plots, moved by its own transitions.
PLOTLY = """async (rows) => {
    const spread = () => Array.from({length: rows}, Math.random);
    const traces = () => [1, 2, 3].map((view) => (
        {x: spread(), y: spread(), mode: "markers", xaxis: `x${view}`, yaxis: `y${view}`}
    ));
    const plot = document.body.appendChild(document.createElement("div"));
    const grid = {rows: 1, columns: 3, pattern: "independent"};
    await Plotly.newPlot(plot, traces(), {grid, height: 440, showlegend: false});
    let busy = false;
    window.moving = () => busy;
    document.addEventListener("keydown", async () => {
        busy = true;
        const timing = {transition: {duration: 700}, frame: {duration: 700, redraw: false}};
        await Plotly.animate(plot, {data: traces()}, timing);
        busy = false;
    });
}"""


def watch_beats(page: Page, beats: int) -> tuple[float, float, float, float]:
    """Median and worst ms from key to first frame; median and worst frames a second."""
    delays, rates = [], []
    for _ in range(beats):
        page.evaluate(WATCH)
        page.keyboard.press("ArrowRight")
        frames = page.evaluate("() => watched")
        delays.append(frames[0])
        rates.append(1_000 * len(frames) / frames[-1])
    return float(np.median(delays)), max(delays), float(np.median(rates)), min(rates)


def playback(browser: Browser, url: str) -> None:
    print("| Rows | Drawn by | Key to frame, median | worst | Frames a second, median | worst |")
    print("| ---: | --- | ---: | ---: | ---: | ---: |")
    for rows in PLAYED_ROWS:
        for name in ("the player", "plotly"):
            page = browser.new_page(viewport=VIEWPORT)
            if name == "plotly":
                page.add_script_tag(content=get_plotlyjs())
                page.evaluate(PLOTLY, rows)
            else:
                page.goto(f"{url}steps?data=sim_cluster_{rows}_{COLUMNS}_0.1_10_0")
                wait_until_ready(page)
                page.evaluate(PLAYER)
            delay, longest, rate, lowest = watch_beats(page, 4 if name == "plotly" else BEATS)
            print(
                f"| {rows:,} | {name} | {delay:.0f} ms | {longest:.0f} ms "
                f"| {rate:.0f} | {lowest:.0f} |"
            )
            page.close()


def preparation() -> None:
    print("| Rows | Fitting FIR | Preparing the steps | Ratio | Sent to the browser |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    for rows in PREPARED_ROWS:
        values = simulate(rows, COLUMNS, kind="cluster").X
        table = table_from_array(values, [f"x{j}" for j in range(COLUMNS)])
        start = time.perf_counter()
        analysis = Pipeline(File("simulated", b"")).analyse(table, Settings(), ["fir"])
        fitted = time.perf_counter()
        size = len(json.dumps(player_payload(analysis)))
        fitting, preparing = fitted - start, time.perf_counter() - fitted
        print(
            f"| {rows:,} | {fitting:.2f} s | {preparing:.2f} s | {preparing / fitting:.1f} "
            f"| {size / 1e6:.1f} MB |"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, chromium() as browser:
        playback(browser, server.url)
    print()
    preparation()


if __name__ == "__main__":
    main()
