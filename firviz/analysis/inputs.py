"""From a table's columns to the numbers that the methods see."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks import Unfittable
from fir_core.methods.options import MIN_ROWS
from fir_core.preparing.prepared import Prepared, prepare
from fir_core.progress import Progress
from firviz.analysis.clock import named_columns
from firviz.analysis.reference import as_in_reference, reference_indices
from firviz.errors import UserError
from firviz.settings import Settings
from firviz.tables import ColumnChoice, Table, choose_columns
from firviz.wording import counted, listed


@dataclass(frozen=True)
class Inputs:
    """What all the methods share."""

    columns: tuple[str, ...]
    set_aside: Mapping[str, str]
    prepared: Prepared

    @property
    def logged(self) -> tuple[str, ...]:
        return tuple(self.columns[j] for j in self.prepared.preparation.logs.shifts)

    def to_original_units(self, values: Floats) -> Floats:
        return self.prepared.preparation.to_original_units(values)


def usable_columns(table: Table, settings: Settings) -> ColumnChoice:
    """The columns to analyse, or the reason why this table cannot be analysed."""
    if table.n_rows < MIN_ROWS:
        raise UserError(
            f"The table has {counted(table.n_rows, 'row')}, and at least {MIN_ROWS} are "
            "needed; if each sample is a column, transpose it."
        )
    if (reference := reference_indices(table, settings)) is not None:
        table = as_in_reference(table, reference)
    roles = {
        name: "the time" for name in named_columns(table, settings.time) if name in table.names
    }
    roles |= {settings.by: "fitted within each value"} if settings.by else {}
    choice = choose_columns(table, settings.columns, (*settings.exclude, *roles))
    return replace(choice, set_aside=choice.set_aside | roles)


def prepare_table(table: Table, settings: Settings, progress: Progress) -> Inputs:
    return prepare_inputs(table, settings, reference_indices(table, settings), progress)


def prepare_inputs(
    table: Table, settings: Settings, reference: Indices | None, progress: Progress
) -> Inputs:
    choice = usable_columns(table, settings)
    logged = [table.column(name).name for name in settings.log]
    with plain_refusals(choice.used):
        prepared = prepare(
            table.matrix(choice.used),
            scaling=settings.scaling,
            options=settings.fit_options,
            log=[choice.used.index(name) for name in logged if name in choice.used],
            leave_out=left_out_indices(table, settings),
            reference=reference,
            progress=progress,
        )
    return Inputs(tuple(choice.used), choice.set_aside, prepared)


def new_values(inputs: Inputs, table: Table) -> Floats:
    """A second table's values in the fitted columns, which are matched by name."""
    check_new_columns(inputs.columns, table)
    return table.matrix(inputs.columns)


def check_new_columns(columns: Sequence[str], table: Table) -> None:
    """Up to half of them may be absent or dead, and are then filled."""
    dead = [name for name in columns if table.column(name).missing == table.n_rows]
    words = [name for name in columns if table.column(name).values is None]
    if not words and 2 * len(dead) <= len(columns):
        return
    absent = [name for name in dead if name not in table.names]
    fault = "lack" if absent and not words else "hold no numbers in"
    names = words or absent or dead
    raise UserError(
        f"The new rows {fault} the column{'s' * (len(names) > 1)} "
        f"{listed([f'“{name}”' for name in names], 8)}, which the fit uses."
    )


class CannotFit(UserError):
    def __init__(self, why: str) -> None:
        super().__init__(f"This table cannot be fitted: {why}.")
        self.why = why


@contextmanager
def plain_refusals(columns: Sequence[str]) -> Iterator[None]:
    """fir_core refuses data and arguments with a ValueError that is worded for people."""
    try:
        yield
    except np.linalg.LinAlgError:
        raise
    except Unfittable as error:
        subject = "" if error.column is None else f"“{columns[error.column]}” "
        raise CannotFit(f"{subject}{error.reason}") from error
    except ValueError as error:
        raise CannotFit(str(error).rstrip(".")) from error


def left_out_indices(table: Table, settings: Settings) -> Indices:
    rows = sorted(set(settings.leave_out))
    if rows and (rows[0] < 1 or rows[-1] > table.n_rows):
        raise UserError(f"Rows to leave out must be numbered from 1 to {table.n_rows:,}.")
    if table.n_rows - len(rows) < MIN_ROWS:
        raise UserError(f"Leaving those rows out would leave fewer than {MIN_ROWS} to fit.")
    return np.array(rows, dtype=np.intp) - 1
