"""Spectra and counts: spikes, held-out spectra, bands, rejected samples, and many genes."""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import firviz
from benchmarks.app import fresh_server, new_page, open_file, peak_megabytes
from benchmarks.files import simulated_counts
from fir_core import fit_pca
from harness.serving import chromium, wait_until_ready

REJECTED = {f"WT_{i}" for i in (21, 22, 25, 28, 34, 36)} | {f"Snf2_{i:02}" for i in (6, 13, 25, 35)}
STEPS = ("none", "snv", "msc", "derivative:2", "snv,derivative:1", "baseline")


def spikes(folder: Path, runs: int) -> None:
    """Beside the rows with the largest second difference, in MADs of each wavelength's."""
    meat = pd.read_csv(folder / "meat-spectra.csv")
    print("| Height | Named, of 8 | Rows listed, at most | By second differences | FIR flags |")
    print("| ---: " * 5 + "|")
    for height in (0.02, 0.01, 0.003, 0.001):
        results = []
        for seed in range(4 * runs):
            rng, table = np.random.default_rng(seed), meat.copy()
            rows, columns = rng.choice(len(meat), 8, replace=False), rng.integers(1, 101, 8)
            for row, column in zip(rows, columns, strict=True):
                table.iloc[row, column] += height * rng.choice([-1, 1])
            found = firviz.analyse(table).verdicts
            named = (found["column"].iloc[rows] == table.columns[columns]).sum()
            bends = np.diff(table.iloc[:, 1:101], 2)
            bends = np.abs(bends - np.median(bends, axis=0))
            worst = np.argsort(-(bends / np.median(bends, axis=0)).max(axis=1))[:8]
            listed, flagged = (found.finding == "suspect").sum(), found.fir_flagged.iloc[rows].sum()
            results.append((named, listed, np.isin(worst, rows).sum(), flagged))
        named, _, simple, flagged = np.mean(results, axis=0)
        most = max(each[1] for each in results)
        print(f"| {height} | {named:.1f} | {most} | {simple:.1f} | {flagged:.1f} |")
    print()


def held_out(folder: Path, runs: int) -> None:
    meat = pd.read_csv(folder / "meat-spectra.csv")
    print(
        "| Steps | Calibrated | With cross-validated k | Classical |\n| --- " + "| ---: " * 3 + "|"
    )
    for steps in STEPS:
        shares = []
        for settings in ({}, {"n_components": "cv"}, {"limits": "classical"}):
            flagged = []
            for seed in range(2 * runs):
                fitted = meat.sample(frac=0.7, random_state=seed)
                new = meat.drop(fitted.index)
                found = firviz.analyse(new, against=fitted, preprocess=steps, **settings)
                flagged.append(found.verdicts.fir_flagged.mean())
            shares.append(f"{np.mean(flagged):.1%}")
        print(f"| `{steps}` | {' | '.join(shares)} |")
    print()


def bands(folder: Path, runs: int) -> None:
    meat, along = pd.read_csv(folder / "meat-spectra.csv"), np.arange(100)
    heights = np.repeat([0.04, 0.08, 0.12, 0.2], 3)
    print("| Steps | Listed, of 0.04 | Listed, of 0.08 to 0.2 | Clean ones listed |")
    print("| --- " + "| ---: " * 3 + "|")
    for steps in STEPS:
        listed = []
        for seed in range(2 * runs):
            fitted = meat.sample(frac=0.7, random_state=seed)
            new, rng = meat.drop(fitted.index), np.random.default_rng(seed)
            for row, height in enumerate(heights):
                place, width = rng.uniform(15, 85), 2 * (1 + row % 3)
                new.iloc[row, 1:101] += height * np.exp(-0.5 * ((along - place) / width) ** 2)
            found = firviz.analyse(new, against=fitted, preprocess=steps).verdicts
            listed.append(found.finding.isin(["suspect", "group"]))
        shares = (each.mean() for each in np.split(np.array(listed), [3, 12], axis=1))
        print(f"| `{steps}` | {' | '.join(f'{share:.1%}' for share in shares)} |")
    print()


def yeast(folder: Path, runs: int) -> None:
    path = folder / "yeast-counts.tsv.gz"
    print("| Ranked by | Rejected samples among the worst 12 |\n| --- | ---: |")
    for title, settings in (
        ("FIRviz", {}),
        ("FIRviz, within each prefix", {"by": "prefix"}),
        ("Classical PCA, prepared alike", {"methods": ["cpca"]}),
        ("FIRviz on the raw counts, as a plain table", {"kind": "table", "transpose": True}),
    ):
        worst = firviz.analyse(path, **settings).verdicts.nsmallest(12, "rank").label
        print(f"| {title} | {len(REJECTED.intersection(worst))} |")
    print()


def wide(folder: Path, runs: int) -> None:
    def bare(path: Path) -> float:
        start = time.perf_counter()
        counts = pd.read_csv(path, index_col=0).to_numpy(float)
        counts = counts[np.median(counts, axis=1) >= 10]
        fit_pca(np.log2(counts / counts.mean(axis=0) * counts.mean() + 4).T)
        return time.perf_counter() - start

    results = []
    with tempfile.TemporaryDirectory() as own, chromium() as browser:
        size = (path := Path(own, "counts.csv")).write_bytes(simulated_counts(60_000, 200))
        for _ in range(runs):
            with fresh_server() as server, new_page(browser) as page:
                start = open_file(page, server, path)
                page.wait_for_function("() => shown.correlations")
                wait_until_ready(page)
                shown = page.evaluate("painted().then(() => shown)")
                times = ((shown[name] - start) / 1e3 for name in ("findings", "correlations"))
                results.append((*times, bare(path), peak_megabytes(server.process.pid)))
    found, drawn, plain, peak = map(median, zip(*results, strict=True))
    print("| File | Findings | Heat map | Bare read and fit | Ratio | Server's peak |")
    print("| ---: " * 6 + "|")
    times_shown = f"{found:.1f} s | {drawn:.1f} s | {plain:.1f} s | {drawn / plain:.1f}"
    print(f"| {size / 1e6:.0f} MB | {times_shown} | {peak:,.0f} MB |")


def main() -> None:
    parts = {"spikes": spikes, "held-out": held_out, "bands": bands, "yeast": yeast, "wide": wide}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with meat-spectra.csv and yeast-counts.tsv.gz")
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    for name in [arguments.part] if arguments.part else parts:
        parts[name](arguments.folder, arguments.runs)


if __name__ == "__main__":
    main()
