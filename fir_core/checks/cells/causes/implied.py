"""Odd values that another cell of their row implies, as "no basement" implies an area of 0."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.impossible import NINES

FEWEST_ROWS = 5
_NEARLY_ALL = 0.9
_MOST_VALUES, _MOST_CAUSES = 20, 5


@dataclass(frozen=True)
class Implied:
    """Nearly every row whose `cause` holds `level` has `value` in `column`."""

    column: int
    value: float
    cause: int  #: a category if `is_label`, and else another column of numbers
    level: float  #: that category's code, or that column's value
    is_label: bool

    def holds(self, numbers: Floats, categories: Indices) -> Mask:
        causes = (categories if self.is_label else numbers)[:, self.cause]
        return (numbers[:, self.column] == self.value) & (causes == self.level)


def without_implied(numbers: Floats, categories: Indices, implied: Sequence[Implied]) -> Floats:
    """Give the rows with a gap for each implied value, which is then neither blamed nor used."""
    left = numbers.copy() if implied else numbers
    for each in implied:
        left[each.holds(numbers, categories), each.column] = np.nan
    return left


def find_implied(numbers: Floats, categories: Indices, odd: Mask) -> Iterator[Implied]:
    """Look for what accounts for each value that recurs among the `odd` cells."""
    rows, columns = odd.nonzero()
    alike = Counter(zip(columns.tolist(), numbers[rows, columns].tolist(), strict=True))
    for (j, value), count in alike.most_common(_MOST_VALUES):
        if 2 * count < FEWEST_ROWS or value in NINES:  # a code is wrong wherever it is written
            continue
        left = np.flatnonzero(numbers[:, j] == value)
        for _ in range(_MOST_CAUSES):
            guesses = _guesses(numbers[left], categories[left], odd[left], j)
            own = numbers[left[odd[left, j]]], categories[left[odd[left, j]]]
            useful = (guess for guess in guesses if guess.holds(*own).any())
            if not (found := next((g for g in useful if _is_so(g, numbers, categories)), None)):
                break
            yield found
            left = left[~found.holds(numbers[left], categories[left])]


def _guesses(numbers: Floats, categories: Indices, odd: Mask, j: int) -> list[Implied]:
    """List what rows with one value in column j share, with the most widely shared first."""
    guesses: list[tuple[int, Implied]] = []
    for is_label, causes, usable in (
        (True, categories, categories >= 0),
        (False, numbers, ~odd & ~np.isnan(numbers) & (np.arange(numbers.shape[1]) != j)),
    ):
        for cause in range(causes.shape[1]):
            levels, counts = np.unique(causes[usable[:, cause], cause], return_counts=True)
            guesses += (
                (counts[i], Implied(j, float(numbers[0, j]), cause, float(levels[i]), is_label))
                for i in np.argsort(-counts)[:_MOST_CAUSES]
                if counts[i] >= FEWEST_ROWS
            )
    return [guess for _, guess in sorted(guesses, key=lambda each: -each[0])]


def _is_so(guess: Implied, numbers: Floats, categories: Indices) -> bool:
    causes = (categories if guess.is_label else numbers)[:, guess.cause]
    values = numbers[:, guess.column]
    own = (causes == guess.level) & ~np.isnan(values)
    if np.mean(values[own] == guess.value) < _NEARLY_ALL:
        return False
    # Copies of a row, and a logger that writes 0 everywhere, have everything in common.
    rest = np.delete(numbers[own], [guess.column, *[guess.cause] * (not guess.is_label)], axis=1)
    lower, upper = np.sort(rest, axis=0)[[len(rest) // 4, -1 - len(rest) // 4]]
    if 2 * np.count_nonzero(lower == upper) > rest.shape[1]:
        return False
    # Where every level has a value of its own, as a patient has a height, one slip fills a level.
    others = ~own & ~np.isnan(values + causes)
    pairs = np.unique(causes[others] + 1j * values[others])
    return len(pairs) > 2 * len(np.unique(pairs.real))
