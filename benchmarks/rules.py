"""Findings on real errors, with the rules and without. See docs/benchmarks/findings.md."""

import argparse
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd

import firviz
from benchmarks.core import best_times, print_table
from benchmarks.public_tables import public_table
from firviz.checks import searching

ERRORS = Path(__file__).with_name("real_errors.jsonl")
SIZES = ((1000, 10), (100_000, 20), (1_000_000, 20))
PANEL_COLUMNS, PANEL_SLIPS, PANEL_SEEDS = ("population", "income", "density"), 10, range(5)


@contextmanager
def without_rules() -> Iterator[None]:
    checks = searching.CHECKS
    searching.CHECKS = [each for each in checks if ".rules." not in each.learn.__module__]
    try:
        yield
    finally:
        searching.CHECKS = checks


WAYS = {"With the rules": nullcontext, "Without": without_rules}


def outcome(error: dict, folder: Path) -> dict[str, object]:
    """Find the error's place on the short list: the first cell of its row that names its column."""
    try:
        summary = firviz.analyse(folder / error["file"]).summary()
    except firviz.UserError:
        return {"kind": error["kind"], "place": np.inf, "listed": 0.0, "refused": True}
    places = [
        place
        for place, suspect in enumerate(summary["suspects"], 1)
        for line, column in error["cells"]
        if suspect["line"] == line and is_named(column, suspect)
    ]
    listed = len({suspect["line"] for suspect in summary["suspects"]}) / summary["rows"]
    place = min(places, default=np.inf)
    return {"kind": error["kind"], "place": place, "listed": listed, "refused": False}


def is_named(column: str | None, suspect: dict) -> bool:
    """An error of a whole row has no column. A broken sum names its columns in its reason."""
    if column in (None, str(suspect["column"]).strip()):
        return True
    return re.search(rf"(^|\W){re.escape(column)}($|\W)", suspect["reason"]) is not None


def report_errors(folder: Path) -> None:
    errors = [json.loads(line) for line in ERRORS.read_text(encoding="utf-8").splitlines()]
    if absent := [each for each in errors if not (folder / each["file"]).exists()]:
        for each in absent:
            address = f"{each['repository']}/{each['commit']}/{quote(each['path'])}"
            print(f"curl -fL https://raw.githubusercontent.com/{address} | gzip > {each['file']}")
        sys.exit(f"Fetch these {len(absent)} tables into {folder} first.")
    columns = {}
    for name, way in WAYS.items():
        with way():
            lines = pd.DataFrame([outcome(error, folder) for error in errors])
        is_found = np.isfinite(lines.place)
        kinds = is_found.groupby(lines.kind).agg(["sum", "size"])
        columns[name] = {
            f"Errors found, of {len(lines)}": is_found.sum(),
            "Within the first 30 cells": (lines.place <= 30).sum(),
            "Median share of rows listed": f"{lines.listed.median():.1%}",
            "Tables refused": lines.refused.sum(),
        } | {f"{kind}, of {size}": found for kind, found, size in kinds.itertuples()}
    rows = pd.DataFrame(columns).astype(str).T.to_dict("list")
    print_table(["", *WAYS], rows)


def report_panel() -> None:
    """Plant slips of 30%, up or down, in a panel of states and years."""
    clean, rows = public_table("AER::Guns").frame, {}
    for name, way in WAYS.items():
        found = []
        for seed in PANEL_SEEDS:
            rng, frame = np.random.default_rng(seed), clean.copy()
            planted = rng.choice(len(frame), PANEL_SLIPS, replace=False)
            columns = rng.choice(PANEL_COLUMNS, PANEL_SLIPS)
            for row, column in zip(planted, columns, strict=True):
                frame.loc[row, column] *= rng.choice([0.7, 1.3])
            with way():
                suspects = firviz.analyse(frame).summary()["suspects"]
            listed = {(each["row"] - 1, each["column"]) for each in suspects}
            found.append(len(listed & set(zip(planted, columns, strict=True))))
        rows[name] = [f"{np.mean(found):.1f}"]
    print_table(["", f"Found, of {PANEL_SLIPS}"], rows)


def records(n: int, p: int) -> pd.DataFrame:
    """Make a table with work for every family: ids, dates, labels, a key, a sum and a bound."""
    rng = np.random.default_rng(0)
    numbers = (50 + 5 * (rng.normal(size=(n, p - 7)) + rng.normal(size=(n, 1)))).round(1)
    frame, sites = pd.DataFrame(numbers).add_prefix("x"), rng.integers(n // 50, size=n)
    frame["total"] = (frame.x0 + frame.x1).round(1)
    frame["share"] = rng.normal(85, 10, n).clip(0, 100).round(1)
    frame["id"] = [f"R-{i:07d}" for i in range(n)]
    frame["day"] = (pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(n) // 500, "D")).date
    frame["site"] = [f"Site {each}" for each in sites]
    frame["region"] = np.array(["North", "East", "South", "West"])[sites % 4]
    frame["sex"] = rng.choice(["MALE", "FEMALE"], n)
    frame.loc[::400, "total"] += 10
    return frame


def report_times() -> None:
    rows = {}
    for n, p in SIZES:
        frame = records(n, p)

        def check(way: Callable, frame: pd.DataFrame = frame) -> Callable[[], None]:
            def run() -> None:
                with way():
                    firviz.analyse(frame).summary()

            return run

        first, second = best_times({name: check(way) for name, way in WAYS.items()}, 2).values()
        rows[f"{n:,} × {p}"] = [f"{first:.2g}", f"{second:.2g}", f"{first / second:.2f}"]
    print_table(["n × p", *WAYS, "Ratio"], rows)


def main() -> None:
    parts = ["errors", "panel", "times"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="of the real errors")
    parser.add_argument("--part", choices=parts, action="append", help="default: all")
    asked = parser.parse_args()
    parts = asked.part or parts
    if "errors" in parts:
        report_errors(asked.folder)
    if "panel" in parts:
        report_panel()
    if "times" in parts:
        report_times()


if __name__ == "__main__":
    main()
