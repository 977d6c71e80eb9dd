"""What a visitor waits for: the first visit, an upload's plots, and a linked selection.

Times are the browser's own, up to the frame that shows the result. Needs Linux, for peak memory.
"""

import argparse
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import dash
import pandas as pd
from playwright.sync_api import Browser, Page
from waitress import create_server

from benchmarks.files import simulated_csv
from fir_core import fit_pca
from harness.pointer import drag, position
from harness.serving import APP_MODULE, Server, chromium, serving, wait_until_ready

SIZES = ((1_000, 10), (100_000, 20), (1_000_000, 20))

# Notes when each plot was first on the screen.
STOPWATCH = """
window.painted = () => new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
window.shown = {};
window.notePainted = (name, selector) => new MutationObserver(async (_, observer) => {
    if (!document.querySelector(selector)) return;
    observer.disconnect();
    shown[name] = await painted();
}).observe(document, {childList: true, subtree: true});
notePainted("finding", "#finding");
notePainted("findings", "#headline h1");
notePainted("card", "#suspects > li");
notePainted("graph", ".point");
document.addEventListener("firviz:drawn", async ({target}) => {
    if (target.timed) return;
    target.timed = true;
    shown[target.dataset.plot] = await painted();
});
"""
WATCH_SELECTION = """async () => {
    const {onChange} = await appModule("review/selection.js");
    const lifted = new Promise((done) => document.addEventListener("pointerup", done));
    const waits = [lifted, new Promise((done) => onChange(done)).then(painted)];
    window.selected = Promise.all(waits).then(([lifted, shownAt]) => shownAt - lifted.timeStamp);
}"""
# An upload lands on Findings; this sends it on at once.
TO_COMPARE = """async () => {
    const link = await appModule("shell/link.js");
    link.onChange(() => link.page() === "findings" && link.go(`compare?${link.query()}`));
}"""
RESTYLE = """async (seed) => {
    const start = performance.now();
    const pick = (trace) => trace.customdata?.map((_, i) => i).filter((i) => i % 5 === seed);
    for (const plot of document.querySelectorAll("[data-linked]")) {
        await Plotly.restyle(plot, {selectedpoints: plot.data.map(pick)});
    }
    return await painted() - start;
}"""


@contextmanager
def new_page(browser: Browser) -> Iterator[Page]:
    """With an empty cache."""
    with browser.new_context(viewport={"width": 1440, "height": 1000}) as context:
        context.set_default_timeout(120_000)
        context.add_init_script(APP_MODULE + STOPWATCH)
        yield context.new_page()


@contextmanager
def fresh_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
        yield server


@contextmanager
def plain_dash_app() -> Iterator[str]:
    app = dash.Dash("plain", add_log_handler=False)
    app.layout = dash.dcc.Graph(figure={"data": [{"y": list(range(100)), "mode": "markers"}]})
    server = create_server(app.server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    yield f"http://127.0.0.1:{server.effective_port}/"


def seconds_to_plots(page: Page, start: float = 0) -> tuple[float, float]:
    """Until FIR's two plots are on the screen, and until all eight are."""
    wait_until_ready(page)
    page.evaluate("painted")
    shown = page.evaluate("shown")
    times = {name: (at - start) / 1e3 for name, at in shown.items() if "-" in name}
    return max(times["fir-scores"], times["fir-map"]), max(times.values())


def open_file(page: Page, server: Server, path: Path, script: str = "") -> float:
    """Gives the browser's time when the last byte was sent."""
    page.goto(server.url)
    wait_until_ready(page)
    page.evaluate(script)
    page.set_input_files("[data-test=file-input]", path)
    page.wait_for_url(re.compile("data="))
    return page.evaluate("performance.getEntriesByName('firviz:uploaded')[0].startTime")


def bare_read_and_fit(path: Path) -> float:
    start = time.perf_counter()
    fit_pca(pd.read_csv(path), scaling="robust")
    return time.perf_counter() - start


def peak_megabytes(process_id: int) -> float:
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def first_visit(browser: Browser, runs: int) -> None:
    ours, plain = [], []
    with plain_dash_app() as plain_url:
        for _ in range(runs):
            with fresh_server() as server, new_page(browser) as page:
                page.goto(server.url)
                plots = seconds_to_plots(page)
                ours.append((page.evaluate("shown.finding") / 1e3, *plots))
            with new_page(browser) as page:
                page.goto(plain_url)
                plain.append(page.wait_for_function("shown.graph").json_value() / 1e3)
    finding, fir, every = map(median, zip(*ours, strict=True))
    peer = median(plain)
    print("| The finding | FIR's plots | A Dash page with one plot | Ratio | All eight |")
    print("| ---: " * 5 + "|")
    print(f"| {finding:.2f} s | {fir:.2f} s | {peer:.2f} s | {fir / peer:.1f} | {every:.1f} s |\n")


def uploads(browser: Browser, runs: int) -> None:
    titles = "Table", "File", "Findings", "FIR's plots", "Bare read and fit", "Ratio", "All eight"
    print(f"| {' | '.join(titles)} | Server's peak |")
    print("| --- " + "| ---: " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for rows, columns in SIZES:
            path = Path(folder, "table.csv")
            size = path.write_bytes(simulated_csv(rows, columns))
            results = []
            for _ in range(runs):
                with fresh_server() as server, new_page(browser) as page:
                    start = open_file(page, server, path)
                    found = (
                        page.wait_for_function("() => shown.findings").json_value() - start
                    ) / 1e3
                with fresh_server() as server, new_page(browser) as page:
                    plots = seconds_to_plots(page, open_file(page, server, path, TO_COMPARE))
                    peak = peak_megabytes(server.process.pid)
                results.append((found, *plots, peak, bare_read_and_fit(path)))
            found, fir, every, peak, bare = map(median, zip(*results, strict=True))
            print(
                f"| {rows:,} × {columns} | {size / 1e6:.1f} MB | {found:.2f} s | {fir:.2f} s "
                f"| {bare:.2f} s | {fir / bare:.1f} | {every:.1f} s | {peak:,.0f} MB |",
                flush=True,
            )
    print()


def selection(browser: Browser, runs: int) -> None:
    with fresh_server() as server, new_page(browser) as page:
        page.goto(f"{server.url}compare?data=sim_cluster_1000_10_0.1_10_0")

        def timed(tool: str, run: int) -> float:
            wait_until_ready(page)
            page.get_by_role("button", name="Lasso" if tool == "Lasso" else "Box").click()
            page.evaluate(WATCH_SELECTION)
            edge = 0.5 + 0.4 * run / runs
            if tool == "Click":
                page.mouse.click(*position(page, "fir-map", 1 + run))
            elif tool == "Box":
                drag(page, "fir-scores", (0.02, 0.02), (0.98, edge))
            else:
                drag(page, "fir-scores", (0.02, 0.02), (0.98, 0.02), (0.98, edge), (0.02, edge))
            return page.evaluate("selected")

        tools = ("Click", "Box", "Lasso")
        times = {tool: [timed(tool, run) for run in range(runs)] for tool in tools}
        wait_until_ready(page)
        restyle = median(page.evaluate(RESTYLE, run) for run in range(runs))
    print("| Selection | Median | Worst | plotly's own restyle | Ratio |")
    print("| --- " + "| ---: " * 4 + "|")
    for tool, each in times.items():
        print(
            f"| {tool} | {median(each):.0f} ms | {max(each):.0f} ms | {restyle:.0f} ms "
            f"| {median(each) / restyle:.2f} |"
        )


def main() -> None:
    parts = {"visit": first_visit, "uploads": uploads, "selection": selection}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    with chromium() as browser:
        for name in [arguments.part] if arguments.part else parts:
            parts[name](browser, arguments.runs)


if __name__ == "__main__":
    main()
