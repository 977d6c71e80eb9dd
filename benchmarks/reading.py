"""Time and memory of reading a table, beside pandas.read_csv on the same file.

Each reading has a process of its own, so that its peak memory can be told. Needs Linux or macOS.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from firviz.tables import read_table


@dataclass(frozen=True)
class Style:
    name: str
    separator: str = ","
    decimal: str = "."
    gap_share: float = 0
    title: str = ""
    pandas_options: dict = field(default_factory=dict)


CLEAN = Style("clean")
COMMA = Style("decimal comma", ";", ",", pandas_options={"sep": ";", "decimal": ","})
UNTIDY = Style("title and gaps", gap_share=0.05, title="Run 7\n\n", pandas_options={"skiprows": 2})
FILES = [
    (CLEAN, 1_000, 10),
    (CLEAN, 72_500, 20),
    (CLEAN, 725_000, 20),
    (CLEAN, 1_000_000, 20),
    (COMMA, 72_500, 20),
    (COMMA, 725_000, 20),
    (UNTIDY, 725_000, 20),
    (CLEAN, 500, 2_000),
]


def write(path: Path, style: Style, rows: int, columns: int) -> None:
    random = np.random.default_rng(0)
    cells = {}
    for place in range(columns):
        text = pa.array(random.normal(50, 5, rows).round(3)).cast(pa.string())
        text = pc.replace_substring(text, ".", style.decimal)
        cells[f"x{place}"] = pc.if_else(random.random(rows) < style.gap_share, "NA", text)
    with path.open("wb") as file:
        file.write(style.title.encode())
        options = csv.WriteOptions(delimiter=style.separator, quoting_style="none")
        csv.write_csv(pa.table(cells), file, options)


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 10**6


def measure(path: Path, style: Style, with_pandas: bool) -> tuple[float, float]:
    """The best of seven times, and the process's peak memory after the first."""
    times, peaks = [], []
    for _ in range(7):
        start = time.perf_counter()
        pd.read_csv(path, **style.pandas_options) if with_pandas else read_table(path)
        times.append(time.perf_counter() - start)
        peaks.append(peak_megabytes())
    return min(times), peaks[0]


def main() -> None:
    print("| File | Rows × columns | MB | FIRviz, s | pandas, s | Ratio | Peak MB | Peak ÷ file |")
    print("| --- | --- |" + " ---: |" * 6)
    seconds = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "table.csv")
        for style, rows, columns in FILES:
            pool.submit(write, path, style, rows, columns).result()
            ours, peak = pool.submit(measure, path, style, False).result()
            theirs, _ = pool.submit(measure, path, style, True).result()
            size = path.stat().st_size / 10**6
            seconds[style.name, rows] = ours
            per_file = f"{peak / size:.1f}" if size > 50 else ""
            print(
                f"| {style.name} | {rows:,} × {columns:,} | {size:.1f} | {ours:.3f} | {theirs:.3f} "
                f"| {ours / theirs:.1f} | {peak:.0f} | {per_file} |",
                flush=True,
            )
    print("\n| File | Time for ten times the rows |\n| --- | ---: |")
    for name in (CLEAN.name, COMMA.name):
        print(f"| {name} | {seconds[name, 725_000] / seconds[name, 72_500]:.1f} × |")


if __name__ == "__main__":
    main()
