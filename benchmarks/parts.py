"""A table in parts on Dask, beside a bare read of them. See docs/benchmarks/parts.md.

Needs Linux, for peak memory, and about 8 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client

import firviz
from benchmarks.app import peak_megabytes
from benchmarks.core import print_table
from fir_core import simulate
from harness.cluster import killing_a_worker, local_cluster, worker_ids

COLUMNS, PART_ROWS = [f"x{j + 1}" for j in range(20)], 500_000
ENVIRONMENT = dict(os.environ)  # before a cluster adds its workers' settings to it


def readings(rows: int, seed: int) -> np.ndarray:
    """Four factors and noise. One row in 20 is of a shifted group, and 0.05% of cells slip."""
    rng, loadings = np.random.default_rng(seed), np.random.default_rng(0).normal(size=(4, 20))
    values = rng.normal(size=(rows, 4)) * [5, 3, 2, 1] @ loadings + rng.normal(size=(rows, 20))
    values[rng.random(rows) < 0.05] += 8
    return (values + 100) * np.where(rng.random(values.shape) < 0.0005, 10, 1)


def tied(rows: int, seed: int) -> np.ndarray:
    """The paper's simulation, in which all components but the first are equally large."""
    return simulate(rows, 20, kind="cluster", seed=seed).X


def write_parts(folder: Path, draw, rows: int, part_rows: int = PART_ROWS) -> Path:
    folder.mkdir()
    for number in range(rows // part_rows):
        frame = pd.DataFrame(draw(part_rows, number + 1), columns=COLUMNS)
        frame.to_parquet(folder / f"part.{number}.parquet", use_dictionary=False)
    return folder


def check(cluster, parts: Path, output: Path) -> tuple[float, float, int]:
    """The whole command's seconds, its own peak in MB, and how often it read the parts."""
    words = ["check", parts, "-o", output, "--cluster", cluster.scheduler_address]
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "firviz", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=ENVIRONMENT,
    ) as process:
        said = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, said
    reads = sum(map(said.count, ("Drawing a sample", "Reweighting", "Judging all rows")))
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, reads


def bare_read(cluster, parts: Path) -> float:
    """Into Dask's frames, on the same workers."""
    with Client(cluster):
        frame, times = dd.read_parquet(parts), []
        for run in range(3):
            start = time.perf_counter()
            frame.map_partitions(lambda rows, _: len(rows), run, meta=(None, int)).compute()
            times.append(time.perf_counter() - start)
    return float(np.median(times))


def speed(folder: Path, millions: int, main_only: bool = False) -> None:
    rows, main = {}, (readings, millions, 2)
    every = [(readings, millions // 10, 2), main, (readings, millions, 1), (tied, millions, 2)]
    for draw, size, workers in [main] if main_only else every:
        if not (parts := folder / f"{draw.__name__}-{size}").exists():
            write_parts(parts, draw, size * 10**6)
        with local_cluster(workers) as cluster:
            seconds, client, reads = check(cluster, parts, folder / "out")
            peak = max(map(peak_megabytes, worker_ids(cluster)))
            bare = bare_read(cluster, parts)
        times = [f"{seconds:.1f} s", f"{bare:.1f} s", f"{seconds / bare:.1f}"]
        cells = [str(reads), *times, f"{peak:.0f} MB", f"{client:.0f} MB"]
        rows[f"{size} million {draw.__name__}, {workers}"] = cells
    titles = ["Reads", "Check", "Bare read", "Ratio", "A worker's peak", "Client's"]
    print_table(["Rows, workers", *titles], rows)


def killed(folder: Path, millions: int) -> None:
    parts = write_parts(folder / "for-killing", readings, millions * 10**6 // 5)
    with local_cluster(2) as cluster:
        calm = check(cluster, parts, folder / "calm")[0]
        with killing_a_worker(cluster, lambda: any(folder.glob(".*/part-*"))) as dead:
            rough = check(cluster, parts, folder / "rough")[0]
    files = [[p.read_bytes() for p in sorted((folder / n).iterdir())] for n in ("calm", "rough")]
    print(f"Undisturbed {calm:.1f} s; with {len(dead)} worker killed {rough:.1f} s.")
    print(f"The same bytes: {files[0] == files[1]}.\n")


def agreement(folder: Path, millions: int) -> None:
    rows = {}
    for draw in (readings, tied):
        frame = pd.DataFrame(draw(millions * 10**6 // 10, 1), columns=COLUMNS)
        theirs = firviz.analyse(frame).verdicts
        for count in (3, 40):
            ours = firviz.analyse(dd.from_pandas(frame, npartitions=count)).verdicts.compute()
            shares = [(ours[name] == theirs[name]).mean() for name in ("fir_flagged", "finding")]
            suspects = [f"{(each.finding == 'suspect').sum():,}" for each in (ours, theirs)]
            rows[f"{draw.__name__}, {count}"] = [*(f"{each:.2%}" for each in shares), *suspects]
    print_table(["Table, partitions", "Same flag", "Same finding", "Suspects", "In memory"], rows)


def main() -> None:
    parts = {"speed": speed, "killed": killed, "agreement": agreement}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--millions", type=int, default=20, help="of rows, at the most")
    parser.add_argument("--main-row", action="store_true", help="of the speeds, and nothing else")
    arguments = parser.parse_args()
    if arguments.main_row:
        parts, arguments.part = {"speed": partial(speed, main_only=True)}, "speed"
    for name in [arguments.part] if arguments.part else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments.millions)


if __name__ == "__main__":
    main()
