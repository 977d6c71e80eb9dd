"""fir_core beside scikit-learn and R, and how it grows. See docs/benchmarks/core.md."""

import argparse
import shutil
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.covariance import MinCovDet

from fir_core import fit_detmcd, fit_fdb, fit_fir, fit_pca, simulate
from fir_core.detector import set_limits
from fir_core.methods.model import fit_model
from fir_core.methods.table import METHODS
from fir_core.preparing.prepared import prepare

Task = Callable[[], object]

SIZES = ("677x9", "400x50", "10000x20", "100000x20")
PEERS = ("R FastMCD", "R DetMCD", "MinCovDet")


def best_times(tasks: dict[str, Task], seconds: float) -> dict[str, float]:
    """Each task's best time. They take turns, so that a busy spell slows them all alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    while due := [name for name in tasks if sum(times[name]) < seconds]:
        for name in due:
            start = time.perf_counter()
            tasks[name]()
            times[name].append(time.perf_counter() - start)
    return {name: min(found) for name, found in times.items()}


def peak_bytes(task: Task) -> int:
    """The most memory that the task holds at once, beyond its input."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run_r(X: np.ndarray, kind: str, seconds: float) -> tuple[float, np.ndarray]:
    """covMcd's best time, by R's own clock, and its subset."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table")
        X.tofile(file)
        arguments = [Path(__file__).with_suffix(".R"), file, *X.shape, kind, seconds]
        output = subprocess.check_output(["Rscript", *map(str, arguments)], text=True).split()
    return float(output[0]), np.array(output[1:], dtype=int)


def print_table(header: Sequence[str], rows: dict[str, Sequence[str]]) -> None:
    for cells in [header, ["---"] * len(header), *([name, *row] for name, row in rows.items())]:
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def race(size: str, seconds: float) -> dict[str, str]:
    """One column of the comparison with the peers."""
    n, p = map(int, size.split("x"))
    X = simulate(n, p).X
    ours = {
        "DetMCD": partial(fit_detmcd, X),
        "FDB": partial(fit_fdb, X),
        "FIR": partial(fit_fir, X),
    }
    fast, _ = run_r(X, "fast", seconds)
    deterministic, subset = run_r(X, "deterministic", seconds)
    times = {"R FastMCD": fast, "R DetMCD": deterministic}
    scikit = MinCovDet(support_fraction=0.75, random_state=0)
    times |= best_times({"MinCovDet": partial(scikit.fit, X)}, seconds) | best_times(ours, seconds)
    differing = np.setdiff1d(subset, fit_detmcd(X, h=len(subset)).subset)
    return {f"{name}, s": f"{value:.3g}" for name, value in times.items()} | {
        "Fastest peer ÷ FIR": f"{min(times[peer] for peer in PEERS) / times['FIR']:.1f}",
        "FIR ÷ FDB": f"{times['FIR'] / times['FDB']:.2f}",
        "R DetMCD ÷ DetMCD": f"{times['R DetMCD'] / times['DetMCD']:.1f}",
        "Rows of R's DetMCD subset not in ours": str(len(differing)),
    }


def peers(options: argparse.Namespace) -> None:
    if not shutil.which("Rscript"):
        raise SystemExit("This part needs R with robustbase (Debian: r-cran-robustbase).")
    blas = subprocess.check_output(["Rscript", "-e", 'cat(extSoftVersion()["BLAS"])'], text=True)
    if "openblas" not in blas.lower():
        raise SystemExit("R should be on OpenBLAS, as is usual (Debian: libopenblas0-pthread).")
    columns = [race(size, options.seconds) for size in options.sizes]
    rows = {name: [column[name] for column in columns] for name in columns[0]}
    print_table(["n × p", *(size.replace("x", " × ") for size in options.sizes)], rows)


def growth(options: argparse.Namespace) -> None:
    small, large = simulate(100_000, 20).X, simulate(1_000_000, 20).X
    wide = np.random.default_rng(0).standard_normal((200, 20_000))
    cases = {
        "`fit_fir`, 100,000 × 20": partial(fit_fir, small),
        "`fit_fir`, 1,000,000 × 20": partial(fit_fir, large),
        "`fit_pca`, 200 × 20,000": partial(fit_pca, wide),
    }
    times = best_times(dict(cases), 3 * options.seconds)
    first = next(iter(times.values()))
    rows = {
        name: [
            f"{times[name]:.3g}",
            f"{times[name] / first:.1f}",
            f"{1 + peak_bytes(task) / task.args[0].nbytes:.1f}",
        ]
        for name, task in cases.items()
    }
    print_table(["Fit", "Seconds", "÷ the first", "Peak memory ÷ the array, itself included"], rows)


def stages(options: argparse.Namespace) -> None:
    """The calls that the app makes, with robust scaling."""
    columns = []
    for n, p in [(1000, 10), (100_000, 20), (1_000_000, 20)]:
        X = simulate(n, p).X
        prepared = prepare(X, scaling="robust")
        tasks: dict[str, Task] = {"prepare": partial(prepare, X, scaling="robust")}
        tasks |= {f"fit {method}": partial(fit_model, prepared, method) for method in METHODS}
        tasks["judge"] = partial(set_limits, fit_model(prepared, "fir"), prepared)
        times = best_times(tasks, options.seconds)
        columns.append(
            {
                name: f"{times[name]:.2g} s, {peak_bytes(task) / 1e6:.0f} MB"
                for name, task in tasks.items()
            }
        )
    rows = {name: [column[name] for column in columns] for name in columns[0]}
    print_table(["Stage", "1,000 × 10", "100,000 × 20", "1,000,000 × 20"], rows)


def main() -> None:
    parts = {"peers": peers, "growth": growth, "stages": stages}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append", help="default: all")
    parser.add_argument("--sizes", nargs="+", default=SIZES, metavar="NxP", help="for peers")
    parser.add_argument("--seconds", type=float, default=2, help="time spent on each figure")
    options = parser.parse_args()
    for name in options.part or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
