"""Findings beside other detectors, with planted slips. See docs/benchmarks/findings.md."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from sklearn.ensemble import IsolationForest, RandomForestRegressor
from sklearn.neighbors import LocalOutlierFactor

import firviz
from benchmarks import planting
from benchmarks.core import best_times, print_table
from benchmarks.public_tables import PublicTable, public_tables
from fir_core import fit_pca
from fir_core.checks.cells import CellModel, Hint, explain
from fir_core.progress import silent
from firviz.api.frames import as_source
from firviz.checks.searching import search
from firviz.result import Answer
from firviz.result.pipeline import Pipeline
from firviz.settings import Settings
from firviz.tables import choose_columns, read_table

SIZES = ((1000, 10), (100_000, 20), (1_000_000, 20))
CLEAN_SIZES, CLEAN_TABLES = ((50, 3), (200, 5), (1000, 10)), 100
FOREST_LIMIT = 5.0  # in robust standard deviations of a column's residuals


@dataclass(frozen=True)
class Arrays:
    """A data frame's columns, as the app chooses them."""

    names: list[str]
    numbers: np.ndarray
    categories: np.ndarray

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Arrays":
        table = read_table(frame.to_csv(index=False).encode())
        choice = choose_columns(table)
        aside = map(table.column, choice.set_aside)
        codes = [
            pd.factorize(column.cells.to_pandas().replace("", None))[0]
            for column in aside
            if column.values is None or column.levels
        ]
        categories = np.array(codes, dtype=np.intp).reshape(len(codes), table.n_rows).T
        return cls(list(choice.used), table.matrix(choice.used), categories)

    def scaled(self) -> np.ndarray:
        """For the peers: by median and interquartile range, with the median in each gap."""
        low, middle, high = np.nanquantile(self.numbers, [0.25, 0.5, 0.75], axis=0)
        return np.nan_to_num((self.numbers - middle) / np.where(high > low, high - low, 1))


def verdicts(badness: np.ndarray, listed: np.ndarray, column: object = None) -> pd.DataFrame:
    rank = pd.Series(badness).rank(ascending=False, method="first")
    finding = np.where(listed, "suspect", "regular")
    return pd.DataFrame({"rank": rank, "finding": finding, "column": column})


def suspect_cells(frame: pd.DataFrame) -> pd.DataFrame:
    return firviz.analyse(frame).verdicts


def fir_flags(frame: pd.DataFrame) -> pd.DataFrame:
    result = fit_pca(Arrays.of(frame).numbers, scaling="robust")
    return verdicts(result.severity, result.flagged)


def isolation_forest(frame: pd.DataFrame) -> pd.DataFrame:
    points = Arrays.of(frame).scaled()
    margins = IsolationForest(random_state=0).fit(points).decision_function(points)
    return verdicts(-margins, margins < 0)


def local_outlier_factor(frame: pd.DataFrame) -> pd.DataFrame:
    detector = LocalOutlierFactor()
    listed = detector.fit_predict(Arrays.of(frame).scaled()) < 0
    return verdicts(-detector.negative_outlier_factor_, listed)


def forest_residuals(frame: pd.DataFrame) -> pd.DataFrame:
    table = Arrays.of(frame)
    points, sizes = table.scaled(), []
    for j, there in enumerate(~np.isnan(table.numbers.T)):
        forest = RandomForestRegressor(
            40, min_samples_leaf=3, max_features=0.5, oob_score=True, random_state=0
        )
        others = np.hstack([np.delete(points, j, axis=1), table.categories])
        forest.fit(others[there], points[there, j])
        errors, size = np.abs(points[there, j] - forest.oob_prediction_), np.zeros(len(points))
        size[there] = errors / (np.quantile(errors, 0.9) / 1.645 or 1)
        sizes.append(size)
    worst = np.max(sizes, axis=0)
    return verdicts(worst, worst > FOREST_LIMIT, np.array(table.names)[np.argmax(sizes, axis=0)])


TOOLS = {
    "FIRviz": suspect_cells,
    "FIR's flags": fir_flags,
    "IsolationForest": isolation_forest,
    "LocalOutlierFactor": local_outlier_factor,
    "A forest a column": forest_residuals,
}


def compare(tools: list[str], seeds: list[int]) -> None:
    print("| Spoiled | Tool | Average precision | Recall | Right cell | Listed when untouched |")
    print("| ---: | --- | ---: | ---: | ---: | ---: |")
    for share, name in [*((0.02, name) for name in tools), (0.1, "FIRviz")]:
        found = planting.scores(TOOLS[name], public_tables(), share, seeds)
        named = f"{found.named.mean():.2f}" if found.named.any() else ""
        print(
            f"| {share:.0%} | {name} | {found.precision.mean():.2f} | {found.recall.mean():.2f} "
            f"| {named} | {found.listed.median():.1%} |",
            flush=True,
        )


def spoiled_copies(table: PublicTable, seed: int) -> Iterator[tuple[str, pd.DataFrame, list[int]]]:
    """For each kind of slip, a copy of the table with some, and their rows."""
    kinds = {slip.__name__: slip for slip in planting.SLIPS} | {
        "sign": lambda values, rng: -values,
        "code": lambda values, rng: rng.choice([0, -1, 999, -999, 9999], len(values)),
        "noise": lambda values, rng: (values * rng.lognormal(size=len(values))).round(3),
    }
    for kind, slip in kinds.items():
        spoiled, planted = planting.plant(table, 0.02, seed, [slip])
        yield kind, spoiled, list(planted)
    frame, measures = table.frame, table.measures
    rng = np.random.default_rng(seed)
    spoiled = frame.astype(dict.fromkeys(measures, float))
    rows = rng.choice(len(frame), max(3, len(frame) // 100), replace=False).tolist()
    for row in rows:
        pair = rng.choice(measures, 2, replace=False)
        spoiled.loc[row, pair] = spoiled.loc[row, pair[::-1]].to_numpy()
    yield "cells", spoiled, rows


def is_right(hint: Hint, kind: str, written: np.ndarray, true: np.ndarray) -> bool:
    """Whether it restores the true values, as nearly as a rounded change of unit allows."""
    return all(
        written[j] != true[j]
        and (kind == "code" if np.isnan(value) else np.isclose(value, true[j], rtol=0.01))
        for j, value in hint.corrections.items()
    )


def hint_lines(seeds: list[int]) -> pd.DataFrame:
    """One line for each planted slip that is listed, and each listed row of an untouched table."""
    lines = []
    for table in public_tables():
        frame, clean = table.frame, Arrays.of(table.frame)
        copies = [copy for seed in seeds for copy in spoiled_copies(table, seed)]
        for kind, spoiled, planted in [*copies, ("untouched", frame, range(len(frame)))]:
            numbers = spoiled[clean.names].to_numpy(float)
            model, scores = CellModel.learn(numbers, clean.categories)
            rows = np.intersect1d(np.flatnonzero(scores.suspect()), planted)
            found = explain(model, numbers[rows], clean.categories[rows], scores.column[rows])
            for row, suspect in zip(rows, found, strict=True):
                cell, true = suspect.cell, clean.numbers[row]
                right = cell.hint and is_right(cell.hint, kind, numbers[row], true)
                covered = cell.low <= true[cell.column] <= cell.high
                lines.append((kind, cell.hint and type(cell.hint).__name__, bool(right), covered))
    return pd.DataFrame(lines, columns=["slip", "hint", "right", "covered"])


def report_hints(lines: pd.DataFrame) -> None:
    planted = lines[lines.slip != "untouched"]
    by_slip = lines.groupby("slip").agg(
        listed=("right", "size"), hinted=("hint", "count"), right=("right", "sum")
    )
    by_hint = planted.groupby("hint").right.agg(given="size", right="mean")
    print(by_slip, by_hint.round(2), sep="\n\n")
    print(
        f"\n{planted.hint.notna().mean():.0%} of listed slips get a hint, and "
        f"{planted.dropna().right.mean():.0%} of those are right. "
        f"The range holds the true value in {planted.covered.mean():.0%}."
    )


def report_clean() -> None:
    """The share of rows that are listed, and the numbers of tables with a suspect and a group."""
    rows, rng = {}, np.random.default_rng(0)
    for n, p in CLEAN_SIZES:
        found = []
        for _ in range(CLEAN_TABLES):
            normal = rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
            for X in normal, np.exp(0.7 * normal), normal / np.sqrt(rng.chisquare(4, (n, 1)) / 4):
                findings = answer_of(X).findings
                found.append(
                    (len(findings.suspects) / n, bool(findings.suspects), bool(findings.groups))
                )
        sums = np.reshape(found, (CLEAN_TABLES, 3, 3)).sum(axis=0)
        rows[f"{n:,} × {p}"] = [f"{a / CLEAN_TABLES:.2%} / {b:.0f} / {c:.0f}" for a, b, c in sums]
    print_table(["n × p", "Normal", "Log-normal", "t₄"], rows)


def answer_of(table: np.ndarray | pd.DataFrame, **settings: object) -> Answer:
    pipeline = Pipeline(as_source(table))
    return Answer(
        pipeline, pipeline.analyse(pipeline.read(), Settings().updated(settings), ["fir"])
    )


def stage_times(n: int, p: int) -> dict[str, float]:
    """On a table with skewed columns, gaps, three categories, 2% of slips and a group."""
    rng = np.random.default_rng(0)
    categories, X = rng.integers(4, size=(n, 3)), rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
    X[:, 1::2] += 3 * rng.normal(size=(4, p // 2))[categories[:, 0]]
    X[:, ::2] = np.exp(X[:, ::2] / 2)
    X[::50, 1] *= 10
    X[: n // 30, 2:6] += 20
    X[rng.random((n, p)) < 0.005] = np.nan
    labels = pd.DataFrame(np.array(list("ABCD"))[categories]).add_prefix("kind ")
    answer = answer_of(pd.DataFrame(X).add_prefix("x").join(labels))
    tasks = {
        "Findings": partial(search, answer.analysis, silent),
        "FIR's fit": partial(fit_pca, X, scaling="robust"),
    }
    times = best_times(tasks, 2)
    return {**times, "Findings / fit": times["Findings"] / times["FIR's fit"]}


def report_times() -> None:
    rows = {f"{n:,} × {p}": stage_times(n, p) for n, p in SIZES}
    cells = {size: [f"{value:.2g}" for value in times.values()] for size, times in rows.items()}
    print_table(["n × p", *next(iter(rows.values()))], cells)


def main() -> None:
    parts = ["slips", "hints", "clean", "times"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append", help="default: all")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    asked = parser.parse_args()
    parts = asked.part or parts
    if "slips" in parts:
        compare(asked.tools, asked.seeds)
    if "hints" in parts:
        report_hints(hint_lines(asked.seeds))
    if "clean" in parts:
        report_clean()
    if "times" in parts:
        report_times()


if __name__ == "__main__":
    main()
