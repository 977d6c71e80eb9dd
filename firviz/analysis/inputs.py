"""From a table's columns to the numbers that the methods see, and back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fir_core._internal import MIN_ROWS, Prepared, Progress, Unfittable, prepare, prepare_new
from firviz.analysis.settings import Settings
from firviz.errors import UserError
from firviz.tables import Choice, Table, choose_columns
from firviz.wording import counted, listed

_LARGEST_EXPONENT = 700.0


@dataclass(frozen=True)
class Inputs:
    """What all four methods share."""

    columns: tuple[str, ...]
    set_aside: Mapping[str, str]
    log_shifts: Mapping[str, float]
    prepared: Prepared

    def to_original_units(self, scaled: NDArray[np.float64]) -> NDArray[np.float64]:
        values = scaled * self.prepared.scale + self.prepared.offset
        for name, shift in self.log_shifts.items():
            j = self.columns.index(name)
            values[..., j] = np.exp(np.minimum(values[..., j], _LARGEST_EXPONENT)) - shift
        return values


def usable_columns(table: Table, settings: Settings) -> Choice:
    """The columns to analyse, or the reason why this table cannot be analysed."""
    if table.n_rows < MIN_ROWS:
        raise UserError(
            f"The table has {counted(table.n_rows, 'row')}, and at least {MIN_ROWS} are "
            "needed; if each sample is a column, transpose it."
        )
    return choose_columns(table, settings.columns, settings.exclude)


def prepare_inputs(table: Table, settings: Settings, progress: Progress | None = None) -> Inputs:
    choice = usable_columns(table, settings)
    logged = [table.column(name).name for name in settings.log]
    shifts = {name: _checked_log_shift(table, name) for name in logged if name in choice.used}
    with plain_refusals(choice.used):
        prepared = prepare(
            transformed(table.matrix(choice.used), choice.used, shifts),
            scaling=settings.scaling,
            options=settings.fit_options,
            leave_out=_left_out_indices(table, settings),
            progress=progress,
        )
    return Inputs(tuple(choice.used), choice.set_aside, shifts, prepared)


def prepare_new_rows(inputs: Inputs, table: Table) -> Prepared:
    """A second table in the first one's scaling, its columns matched by name."""
    present = {column.name: column for column in table.columns}
    if absent := [f"“{name}”" for name in inputs.columns if name not in present]:
        noun = "column" if len(absent) == 1 else "columns"
        raise UserError(f"The new rows lack the {noun} {listed(absent, 8)}, which the fit uses.")
    if text := [f"“{name}”" for name in inputs.columns if present[name].values is None]:
        raise UserError(f"The new rows hold no numbers in {listed(text, 8)}, which the fit uses.")
    values = transformed(table.matrix(inputs.columns), inputs.columns, inputs.log_shifts)
    with plain_refusals(inputs.columns):
        return prepare_new(inputs.prepared, values)


def log_shift(values: NDArray[np.float64]) -> float:
    """What to add to a non-negative column, so that its zeros have a logarithm."""
    positives = values[values > 0]
    return float(np.quantile(positives, 0.1)) if positives.size and (values == 0).any() else 0.0


def transformed(
    values: NDArray[np.float64], columns: tuple[str, ...], shifts: Mapping[str, float]
) -> NDArray[np.float64]:
    values = values.copy() if shifts else values
    for name, shift in shifts.items():
        j = columns.index(name)
        # A new row may be negative where the fitted ones never were: it lands far out.
        values[:, j] = np.log(np.maximum(values[:, j] + shift, np.finfo(float).tiny))
    return values


@contextmanager
def plain_refusals(columns: Sequence[str]) -> Iterator[None]:
    """fir_core refuses data and arguments with a ValueError that is worded for people."""
    try:
        yield
    except np.linalg.LinAlgError:
        raise
    except Unfittable as error:
        subject = "" if error.column is None else f"“{columns[error.column]}” "
        raise UserError(f"This table cannot be fitted: {subject}{error.reason}.") from error
    except ValueError as error:
        raise UserError(f"This table cannot be fitted: {str(error).rstrip('.')}.") from error


def _checked_log_shift(table: Table, name: str) -> float:
    values = table.numbers(name)
    if (values < 0).any():
        raise UserError(f"“{name}” has negative values, so it has no logarithm.")
    return log_shift(values)


def _left_out_indices(table: Table, settings: Settings) -> NDArray[np.intp] | None:
    if not settings.leave_out:
        return None
    rows = np.unique(settings.leave_out)
    if rows[0] < 1 or rows[-1] > table.n_rows:
        raise UserError(f"Rows to leave out must be numbered from 1 to {table.n_rows:,}.")
    if table.n_rows - rows.size < MIN_ROWS:
        raise UserError(f"Leaving those rows out would leave fewer than {MIN_ROWS} to fit.")
    return rows - 1
