"""Large tables from the terminal, and a long visit. See docs/benchmarks/large.md."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from statistics import median

import pandas as pd
import psutil

from benchmarks.app import fresh_server, new_page, open_file, peak_megabytes
from benchmarks.core import best_times, print_table
from benchmarks.files import csv_with_slips, simulated_csv
from firviz import analyse
from harness.serving import chromium
from harness.visitor import Visitor
from harness.watching import watching

READ = "import sys, pandas as pd; X = pd.read_csv(sys.argv[1]).to_numpy(); "
BASELINES = {
    "`read_csv` and `fit_pca`": "import benchmarks; "
    + READ
    + "from fir_core import fit_pca; fit_pca(X, scaling='robust')",
    "`read_csv` and one classical PCA by scikit-learn": READ
    + "from sklearn.decomposition import PCA; PCA(10, random_state=0).fit_transform(X)",
}
FIT, CLASSICAL = BASELINES
BARE = (
    "import sys, numpy as np, pandas as pd; "
    "X = pd.read_csv(sys.argv[1], engine='pyarrow').to_numpy(); X = X - X.mean(axis=0); "
    "X @ np.linalg.eigh(X.T @ X)[1][:, -10:]"
)
CHANGES = {
    "the list's length": ("list=2", "list=4", "list=5"),
    "the level": ("level=0.95", "level=0.99", "level=0.999"),
    "k": ("k=4", "k=5", "k=6"),
}
CASES = (
    ((1_000_000, 20), "FIR", ["--method", "fir"], FIT),
    ((2_000, 2_000), "all four", [], CLASSICAL),
    ((5_000, 5_000), "all four", [], CLASSICAL),
    ((200, 20_000), "all four", [], CLASSICAL),
    ((5_000, 500), "DetMCD", ["--method", "detmcd"], FIT),
)


def seconds_of(words: list, runs: int, **environment: str) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, *words], check=True, capture_output=True, env=os.environ | environment
        )
        times.append(time.perf_counter() - start)
    return min(times)


def peak_of(words: list) -> float:
    """The most memory of a process, in MB."""
    readings = []
    with subprocess.Popen(
        [sys.executable, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            with suppress(IndexError):  # it has just ended
                readings.append(peak_megabytes(process.pid))
            time.sleep(0.01)
    return readings[-1]


def row(title: str, seconds: float, baseline: str, its_seconds: float) -> dict[str, list[str]]:
    cells = [f"{seconds:.2f} s", baseline, f"{its_seconds:.2f} s", f"{seconds / its_seconds:.2f}"]
    return {title: cells}


def long_check(path: Path, runs: int) -> dict[str, list[str]]:
    """A million rows, from the terminal and in a browser."""
    path.write_bytes(csv_with_slips(1_000_000, 20))
    words, title = ["-m", "firviz", "check", path], "`read_csv` by pyarrow, and a classical PCA"
    turns = [(seconds_of(words, 1), seconds_of(["-c", BARE, path], 1)) for _ in range(runs + 1)]
    ours, bare = map(min, zip(*turns, strict=True))
    waits = []
    with chromium() as browser:
        for _ in range(runs):
            with fresh_server() as server, new_page(browser) as page:
                start = open_file(page, server, path)
                waits.append(page.wait_for_function("() => shown.card").json_value() - start)
    peak = f"{peak_of(words) / 1000:.2f} GB"
    return {
        **row(f"`firviz check` of 1,000,000 × 20, in {peak}", ours, title, bare),
        **row("The same table, from upload to the first card", min(waits) / 1e3, "The same", bare),
    }


def wide_check(folder: Path, gaps: float) -> dict[str, list[str]]:
    """Within this process, since its start would hide most of the narrow table's time."""
    tasks = {}
    for columns in (300, 30):
        (path := folder / f"{columns}.csv").write_bytes(csv_with_slips(5_000, columns, gaps))
        tasks[str(columns)] = partial(lambda path: analyse(path).summary(), path)
    wide, narrow = best_times(tasks, 6).values()
    return row(
        "5,000 × 300" + f", with {gaps:.0%} of gaps" * bool(gaps), wide, "5,000 × 30", narrow
    )


def changed_settings() -> dict[str, list[str]]:
    """The server's time to answer all that Findings asks of it."""
    with fresh_server() as server:
        visitor = Visitor(server.url)

        def wait_for(query: str) -> float:
            visitor.query, start = query, time.perf_counter()
            visitor.settled("findings")
            visitor.call("findings")
            return time.perf_counter() - start

        wait_for(visitor.store(csv_with_slips(1_000, 20))["query"])  # loads the server's code
        first = wait_for(link := visitor.store(csv_with_slips(100_000, 20))["query"])
        rows = {}
        for name, changes in CHANGES.items():
            wait = median(wait_for(f"{link}&{change}") for change in changes)
            rows |= row(f"Changing {name} at 100,000 × 20", wait, "The first findings", first)
    return rows


def check(folder: Path, runs: int) -> None:
    rows = long_check(folder / "table.csv", runs)
    rows |= wide_check(folder, 0) | wide_check(folder, 0.05) | changed_settings()
    print_table(["Work", "Time", "Baseline", "Its time", "Ratio"], rows)


def terminal(folder: Path, runs: int) -> None:
    rows = {}
    for shape, methods, flags, baseline in CASES:
        (path := folder / "table.csv").write_bytes(simulated_csv(*shape))
        words = ["-m", "firviz", "flag", path, *flags, "-o", folder / "flagged.csv"]
        ours, alone = seconds_of(words, runs), seconds_of(words, runs, OMP_NUM_THREADS="1")
        bare = seconds_of(["-c", BASELINES[baseline], path], runs)
        cells = [f"{ours:.1f} s", f"{alone:.1f} s", baseline, f"{bare:.1f} s", f"{ours / bare:.1f}"]
        rows[f"{shape[0]:,} × {shape[1]:,}, {methods}"] = cells
    print_table(["Table", "`firviz flag`", "On one core", "Baseline", "Its time", "Ratio"], rows)


def workbook(folder: Path, runs: int) -> None:
    (path := folder / "table.csv").write_bytes(simulated_csv(50_000, 20))
    result = analyse(path)
    frame = pd.read_csv(path).join(result.verdicts)
    tasks = {
        "FIRviz": lambda: result.export(folder / "ours.xlsx", "findings"),
        "`to_excel`, by XlsxWriter": lambda: frame.to_excel(folder / "theirs.xlsx", index=False),
    }
    times = best_times(tasks, 3 * runs)
    rows = {
        name: [f"{each:.1f} s", f"{each / times['FIRviz']:.1f}"] for name, each in times.items()
    }
    print_table([f"50,000 × {frame.shape[1]} as xlsx", "Time", "÷ FIRviz"], rows)


@contextmanager
def watching_own_memory(process_id: int) -> Iterator[list[float]]:
    """Readings in MB, every 10 ms, of what the system could not simply take back."""
    readings = []

    def look() -> None:
        memory = psutil.Process(process_id).memory_info()
        readings.append((memory.rss - memory.shared) / 1e6)

    with watching(look, 0.01):
        yield readings


def long_visit(folder: Path, runs: int) -> None:
    content, rows = simulated_csv(1_000_000, 20), {}
    with fresh_server() as server, watching_own_memory(process := server.process.pid) as own:
        visitor = Visitor(server.url)

        def note(title: str) -> None:
            peak = peak_megabytes(process)
            rows[title] = [f"{peak:,.0f} MB", f"{max(own):,.0f} MB", f"{max(own) / 160:.1f}"]

        visitor.upload(content)
        note("FIR's fit")
        visitor.findings()
        visitor.compare()
        note("Findings, and Compare with all four methods")
        start = visitor.query
        for change in ("alpha=0.6", "alpha=0.9", "scaling=none", "seed=1", "k=5"):
            visitor.query = f"{start}&{change}"
            visitor.compare()
        visitor.export()
        note("Five other settings, and an export")
    print_table(["After", "Peak", "Without mapped files", "÷ the table's numbers"], rows)


def main() -> None:
    parts = {"check": check, "terminal": terminal, "workbook": workbook, "visit": long_visit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    for name in [arguments.part] if arguments.part else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments.runs)


if __name__ == "__main__":
    main()
