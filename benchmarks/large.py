"""Large tables from the terminal, and a long visit. See docs/benchmarks/large.md."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.app import fresh_server, peak_megabytes
from benchmarks.core import best_times, print_table
from benchmarks.files import simulated_csv
from firviz import analyse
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
    parts = {"terminal": terminal, "workbook": workbook, "visit": long_visit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    for name in [arguments.part] if arguments.part else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments.runs)


if __name__ == "__main__":
    main()
