"""Findings on real errors, with the rules and without. See docs/benchmarks/findings.md."""

import argparse
import runpy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import firviz
from benchmarks.core import best_times, print_table
from firviz.checks import searching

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


def report_errors(folder: Path) -> None:
    errors, by_kind = SimpleNamespace(**runpy.run_path(str(folder / "errors.py"))), {}
    for name, way in WAYS.items():
        with way():
            scores = errors.score(errors.shared_tables())
        print(f"{name}: {errors.headline(scores)}")
        by_kind |= {"Errors": scores.groupby("how").size(), name: scores.groupby("how").found.sum()}
    print(pd.DataFrame(by_kind))


def report_panel(folder: Path) -> None:
    """Plant slips of 30%, up or down, in a panel of states and years."""
    clean, rows = pd.read_csv(folder / "real" / "guns.csv"), {}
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
    parser.add_argument("folder", nargs="?", type=Path, help="holds errors.py and the tables")
    parser.add_argument("--part", choices=parts, action="append", help="default: all")
    asked = parser.parse_args()
    parts = asked.part or parts
    if not asked.folder and parts != ["times"]:
        parser.error("the parts errors and panel need a folder of tables")
    if "errors" in parts:
        report_errors(asked.folder)
    if "panel" in parts:
        report_panel(asked.folder)
    if "times" in parts:
        report_times()


if __name__ == "__main__":
    main()
