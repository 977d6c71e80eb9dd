"""Thirty visitors upload, compare and export at once, on a server of this script's own."""

import argparse
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import firviz
from benchmarks.files import simulated_csv
from harness.serving import serving
from harness.visitor import Visitor

VISITORS = 30


def expected_rows(content: bytes) -> list[int]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_bytes(content)
        return firviz.flag(path, methods=["fir"], limits="calibrated")["row"].tolist()


def visit(url: str, content: bytes, rows: list[int]) -> list[float]:
    """The seconds that each request took. Any refusal or wrong row ends the benchmark."""
    visitor = Visitor(url)
    visitor.request("GET", "")
    visitor.upload(content)
    visitor.compare()
    if visitor.exported_rows() != rows:
        raise AssertionError("A visitor was given rows that are not their own.")
    return visitor.seconds


def lesson(url: str, files: dict[bytes, list[int]]) -> tuple[list[float], float]:
    start = time.perf_counter()
    with ThreadPoolExecutor(len(files)) as pool:
        each = list(pool.map(lambda file: visit(url, *file), files.items()))
    return np.concatenate(each).tolist(), time.perf_counter() - start


def during_a_large_fit(url: str, files: dict[bytes, list[int]]) -> tuple[list[float], float]:
    neighbour = Visitor(url)
    neighbour.query = neighbour.store(simulated_csv(1_000_000, 20))["query"]
    neighbour.call("check")
    with ThreadPoolExecutor(1) as pool:
        fitting = pool.submit(neighbour.compare)
        measured = lesson(url, files)
        overlapped = not fitting.done()
        fitting.result()
    if not overlapped:
        print("(In the next line, the large fit ended before the last visitor did.)")
    return measured


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    contents = [simulated_csv(1_000, 10, seed) for seed in range(VISITORS)]
    files = {content: expected_rows(content) for content in contents}
    one = dict([next(iter(files.items()))])
    cases = {
        "One visitor": (lesson, one),
        "One, beside a million-row fit": (during_a_large_fit, one),
        f"{VISITORS} at once": (lesson, files),
        f"{VISITORS}, beside a million-row fit": (during_a_large_fit, files),
    }
    print(f"{os.cpu_count()} cores, shared by the server and the visitors\n")
    print("| Visitors | Requests | Median | 95% within | Slowest | All done in | ÷ one visitor |")
    print("| --- " + "| ---: " * 6 + "|")
    alone = None
    for name, (run, chosen) in cases.items():
        with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
            seconds, total = run(server.url, chosen)
        alone = alone or total
        median, most, slowest = np.quantile(seconds, [0.5, 0.95, 1])
        print(
            f"| {name} | {len(seconds)} | {median:.2f} s | {most:.2f} s | {slowest:.2f} s "
            f"| {total:.1f} s | {total / alone:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
