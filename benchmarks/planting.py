"""Plant typing slips in a table, and score how well a tool finds them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import cycle, islice

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.metrics import average_precision_score

from benchmarks.public_tables import PublicTable

# Gives what a column's values might become, each by one slip.
Slip = Callable[[np.ndarray, Generator], np.ndarray]
# Gives each row's `rank` (1 is the worst), its `finding`, and the `column` that is blamed.
Tool = Callable[[pd.DataFrame], pd.DataFrame]


def _place_of_first_digit(values: np.ndarray) -> np.ndarray:
    return 10.0 ** np.floor(np.log10(np.abs(np.where(values == 0, 1, values))))


def _digit(values: np.ndarray, place: np.ndarray) -> np.ndarray:
    return np.floor(np.round(np.abs(values) / place, 9)) % 10


def moved_point(values: np.ndarray, rng: Generator) -> np.ndarray:
    return values * 10.0 ** rng.choice([-1, 1], len(values))


def wrong_first_digit(values: np.ndarray, rng: Generator) -> np.ndarray:
    place = _place_of_first_digit(values)
    change = rng.integers(1, 10, len(values)) - _digit(values, place)
    return values + np.sign(values) * change * place


def exchanged_digits(values: np.ndarray, rng: Generator) -> np.ndarray:
    place = _place_of_first_digit(values)
    has_second = np.round(np.abs(values) / place, 9) % 1 > 0
    change = (_digit(values, place / 10) - _digit(values, place)) * (has_second | (place > 1))
    return values + np.sign(values) * change * 0.9 * place


def another_rows_value(values: np.ndarray, rng: Generator) -> np.ndarray:
    return rng.permutation(values)


def another_unit(values: np.ndarray, rng: Generator) -> np.ndarray:
    """Take inches for centimetres or pounds for kilograms, or the reverse. Keep four digits."""
    converted = values * rng.choice([2.54, 2.2046], len(values)) ** rng.choice([-1, 1], len(values))
    last = _place_of_first_digit(converted) / 1000
    return np.round(converted / last) * last


SLIPS = (moved_point, wrong_first_digit, exchanged_digits, another_rows_value, another_unit)


def _candidates(table: PublicTable, slip: Slip, rng: Generator) -> list[tuple[int, str, float]]:
    """List in random order the cells that the slip would move by an interquartile range or more."""
    found = []
    for name in table.measures:
        column = table.frame[name].reset_index(drop=True).dropna().astype(float)
        wrong, spread = slip(column.to_numpy(), rng), np.ptp(column.quantile([0.25, 0.75]))
        is_far = np.abs(wrong - column.to_numpy()) >= (spread or np.inf)
        pairs = zip(column.index[is_far], wrong[is_far], strict=True)
        found += [(row, name, float(f"{value:.10g}")) for row, value in pairs]
    return [found[i] for i in rng.permutation(len(found))]


def plant(
    table: PublicTable, share: float, seed: int, slips: Sequence[Slip] = SLIPS
) -> tuple[pd.DataFrame, dict[int, str]]:
    """Spoil one cell in a share of the rows, at least three, by each slip in turn.

    Gives the spoiled copy, and the column that was spoiled in each of those rows.
    """
    rng, planted = np.random.default_rng(seed), {}
    spoiled = table.frame.reset_index(drop=True).astype(dict.fromkeys(table.measures, float))
    stocks = [iter(cells) for slip in slips if (cells := _candidates(table, slip, rng))]
    for stock in islice(cycle(stocks), max(3, round(share * len(spoiled)))):
        for row, name, value in islice((cell for cell in stock if cell[0] not in planted), 1):
            spoiled.loc[row, name], planted[row] = value, name
    return spoiled, planted


def score(verdicts: pd.DataFrame, planted: dict[int, str]) -> dict[str, float]:
    verdicts = verdicts.reset_index(drop=True)
    spoiled = pd.Series(planted).reindex(verdicts.index)
    is_hit = spoiled.notna() & (verdicts["finding"] == "suspect")
    rank = verdicts["rank"].astype(float).fillna(len(verdicts))
    return {
        "precision": average_precision_score(spoiled.notna(), -rank),
        "recall": is_hit.sum() / len(planted),
        "named": (verdicts["column"][is_hit] == spoiled[is_hit]).mean(),
    }


def scores(
    tool: Tool, tables: Iterable[PublicTable], share: float, seeds: Sequence[int]
) -> pd.DataFrame:
    """Give each table's mean scores. `listed` is the share of its rows listed when untouched."""
    lines = []
    for table in tables:
        copies = (plant(table, share, seed) for seed in seeds)
        runs = pd.DataFrame([score(tool(spoiled), planted) for spoiled, planted in copies])
        lines.append({**runs.mean(), "listed": (tool(table.frame)["finding"] == "suspect").mean()})
    return pd.DataFrame(lines)
