"""Episodes beside classical PCA's T² and Q. See docs/benchmarks/episodes.md."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

import firviz
from benchmarks.core import best_times, print_table
from benchmarks.findings import answer_of
from fir_core.checks.episodes.alarms import RUN_LENGTH, find_alarms
from fir_core.progress import silent
from firviz.checks.searching import search
from firviz.figures.timeline import timeline_figure, timeline_of
from scripts.write_process_sample import calm_process

FAULT_ROW = 161
LEVEL, EXPLAINED = 0.99, 0.9

#: A run's episodes, as the first row, the alarm's row and the last row, from 1.
Monitor = Callable[[Path], list[tuple[int, int, int]]]


def firviz_monitor(reference: Path) -> Monitor:
    def run(path: Path) -> list[tuple[int, int, int]]:
        episodes = firviz.analyse(path, against=reference, time="time").episodes
        return list(episodes[["first_row", "alarm_row", "last_row"]].itertuples(index=False))

    return run


def classical_monitor(reference: Path, held_out: bool) -> Monitor:
    """Hotelling's T² and Q, under the same rule for alarms.

    The limits are the textbook's, from the F law and Box's χ²; or else set as FIRviz sets its own.
    """

    def numbers(path: Path) -> np.ndarray:
        return pd.read_csv(path).drop(columns="time").to_numpy()

    def statistics(fitted: np.ndarray, rows: np.ndarray) -> np.ndarray:
        scaler = StandardScaler().fit(fitted)
        pca, scaled = PCA(k).fit(scaler.transform(fitted)), scaler.transform(rows)
        scores = pca.transform(scaled)
        residuals = scaled - pca.inverse_transform(scores)
        return np.array([scores**2 @ (1 / pca.explained_variance_), (residuals**2).sum(axis=1)])

    X = numbers(reference)
    n, k = len(X), PCA(EXPLAINED).fit(StandardScaler().fit_transform(X)).n_components_
    if held_out:
        parts = np.array_split(np.arange(n), 5)
        roots = np.cbrt(np.hstack([statistics(np.delete(X, own, 0), X[own]) for own in parts]))
        spreads = stats.median_abs_deviation(roots, axis=1, scale="normal")
        limits = (np.median(roots, axis=1) + 3.1 * spreads) ** 3
    else:
        q = statistics(X, X)[1]
        t2 = k * (n * n - 1) / (n * (n - k)) * stats.f.ppf(LEVEL, k, n - k)
        box = q.var() / (2 * q.mean()) * stats.chi2.ppf(LEVEL, 2 * q.mean() ** 2 / q.var())
        limits = np.array([t2, box])

    def run(path: Path) -> list[tuple[int, int, int]]:
        over = (statistics(X, numbers(path)) > limits[:, None]).any(axis=0)
        alarms = find_alarms(over, np.zeros(len(over), dtype=bool), RUN_LENGTH)
        return [(first + 1, raised + 1, last + 1) for first, raised, last in alarms]

    return run


def report_faults(folder: Path) -> None:
    reference, faults = folder / "plant-reference.csv.gz", sorted(folder.glob("plant-fault-*"))
    monitors = {
        "FIRviz": firviz_monitor(reference),
        "T² and Q, textbook limits": classical_monitor(reference, held_out=False),
        "T² and Q, held-out limits": classical_monitor(reference, held_out=True),
    }
    rows = {}
    for name, monitor in monitors.items():
        early, shares, cells = 0, [], []
        for path in faults:
            found, n = monitor(path), len(pd.read_csv(path))
            early += sum(raised < FAULT_ROW for _, raised, _ in found)
            inside = {
                row for first, _, last in found for row in range(max(first, FAULT_ROW), last + 1)
            }
            shares.append(len(inside) / (n - FAULT_ROW + 1))
            alarms = (raised - FAULT_ROW + 1 for _, raised, last in found if last >= FAULT_ROW)
            delay = next((str(rows) if rows > 0 else "early" for rows in alarms), "never")
            cells.append(f"{delay} / {shares[-1]:.0%}")
        normal = len(monitor(folder / "plant-normal.csv.gz"))
        rows[name] = [str(normal), str(early), f"{np.mean(shares):.1%}", *cells]
    numbers = [str(int(path.name.split("-")[2][:2])) for path in faults]
    print_table(["Monitor", "Normal run", "Before a fault", "Faulty rows", *numbers], rows)
    for number, path in zip(numbers, faults, strict=True):
        episodes = firviz.analyse(path, against=reference, time="time").episodes
        print(f"Fault {number}: {', '.join(next(iter(episodes['columns']), ['none']))}")


def report_start(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        model, new = Path(temporary, "plant.model"), folder / "plant-fault-04.csv.gz"
        firviz.analyse(folder / "plant-reference.csv.gz", time="time").save_model(model)
        commands = {
            "firviz check": ["-m", "firviz", "check", new, "--against", model, "--fail"],
            "pandas.read_csv": ["-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", new],
            "import sklearn.decomposition": ["-c", "import sklearn.decomposition"],
        }
        run = partial(subprocess.run, capture_output=True)
        tasks = {name: partial(run, [sys.executable, *words]) for name, words in commands.items()}
        times = best_times(tasks, 8)
    rows = {name: [f"{t:.2f}", f"{t / times['pandas.read_csv']:.2f}"] for name, t in times.items()}
    print_table(["Process", "Seconds", "Over pandas"], rows)


def report_long(n: int = 1_000_000) -> None:
    frame = calm_process(n)
    frame.loc[n // 2 : n // 2 + 5000, "Cooling water flow"] += 7
    plain, timed = answer_of(frame), answer_of(frame, time="time")
    findings = timed.findings
    tasks = {
        "Findings without a time": partial(search, plain.analysis, silent),
        "Findings with episodes": partial(search, timed.analysis, silent),
        "The timeline's figure": partial(timeline_figure, findings, timeline_of(findings)),
    }
    print_table(
        [f"{n:,} × 8", "Seconds"], {k: [f"{t:.2f}"] for k, t in best_times(tasks, 3).items()}
    )
    print(f"Episodes beside the planted one: {len(findings.episodes) - 1}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="plant-reference, plant-normal, plant-fault-NN")
    parser.add_argument("--part", choices=["faults", "start", "long"], action="append")
    asked = parser.parse_args()
    reports = {"faults": report_faults, "start": report_start, "long": lambda _: report_long()}
    for part in asked.part or reports:
        reports[part](asked.folder)


if __name__ == "__main__":
    main()
