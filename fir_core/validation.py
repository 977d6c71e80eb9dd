"""Checks on arguments. Each failure is a ValueError that names the argument."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fir_core.arrays import Floats


class Unfittable(ValueError):
    """A fault in the data. `reason` does not speak of X, so that an app can show it."""

    def __init__(self, reason: str, column: int | None = None) -> None:
        super().__init__(reason, column)
        self.reason, self.column = reason, column

    def __str__(self) -> str:
        subject = "" if self.column is None else f"column {self.column + 1} "
        return f"X cannot be fitted: {subject}{self.reason}."


def as_table(X: ArrayLike) -> Floats:
    """X as a read-only n × p array of doubles, with NaN for gaps. A vector is one column."""
    try:
        table = np.asarray(X)
        if table.dtype.kind == "O" and hasattr(X, "to_numpy"):  # pandas' own missing value
            table = X.to_numpy(na_value=np.nan)
        if table.dtype.kind not in "biufO":
            raise TypeError(f"its type is {table.dtype}")
        order: Literal["F", "C"] = "F" if np.isfortran(table) else "C"  # so that nothing is copied
        table = np.atleast_1d(np.asarray(table, dtype=np.float64, order=order))
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"X must be a table of real numbers: {error}") from None
    if np.ma.isMaskedArray(X):
        table = np.where(np.ma.getmaskarray(X), np.nan, table)
    if table.ndim == 1:
        table = table[:, None]
    if X is None or table.ndim != 2 or table.size == 0:
        raise ValueError(f"X must have rows and columns, but its shape is {np.shape(X)}.")
    if np.isinf(table).any():
        raise ValueError("X holds an infinity. Use NaN for a missing cell.")
    table = table.view()
    table.flags.writeable = False
    return table


def writable(values: Floats) -> Floats:
    """The caller's table is read-only here, and is copied only once a cell has to change."""
    return values if values.flags.writeable else values.copy()


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_count(name: str, value: object, minimum: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number, {minimum} or more, not {value!r}.")


def check_range(name: str, value: object, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) < high:
        raise ValueError(f"{name} must be at least {low:g} and below {high:g}, not {value!r}.")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
