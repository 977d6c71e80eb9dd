"""From a table's columns to the numbers that the methods see."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.methods.options import MIN_ROWS
from fir_core.preparing.prepared import Prepared, prepare
from fir_core.preparing.preprocessing import Preprocessing, parse_steps, positions_of
from fir_core.progress import Progress
from fir_core.validation import Unfittable
from firviz.errors import MayBeTransposed, UserError
from firviz.model.reference import as_in_reference, reference_indices
from firviz.model.time_index import named_columns
from firviz.settings import Settings
from firviz.tables import ColumnChoice, Table, choose_columns
from firviz.wording import counted, listed

FEWEST_RULE_ROWS = 25


@dataclass(frozen=True)
class Inputs:
    """The columns that go into a model, and what is done to them before the fit."""

    chosen: tuple[str, ...]
    set_aside: Mapping[str, str]  # the other columns, each with the reason
    preprocessing: Preprocessing | None
    log_places: tuple[int, ...]  # among `columns`

    @property
    def steps(self) -> tuple[str, ...]:
        return tuple(map(str, self.preprocessing.operations)) if self.preprocessing else ()

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns that preprocessing leaves, and so are fitted."""
        return columns_left_by(self.preprocessing, self.chosen)

    @property
    def logged(self) -> tuple[str, ...]:
        return tuple(self.columns[j] for j in self.log_places)


def usable_columns(table: Table, settings: Settings) -> ColumnChoice:
    """The columns to analyse, or the reason why this table cannot be analysed."""
    if table.n_rows < MIN_ROWS:
        raise MayBeTransposed(
            f"The table has {counted(table.n_rows, 'row')}, and at least {MIN_ROWS} are "
            "needed; if each sample is a column, transpose it."
        )
    if (reference := reference_indices(table, settings)) is not None:
        table = as_in_reference(table, reference)
    roles = {
        name: "the time" for name in named_columns(table, settings.time) if name in table.names
    }
    roles |= {settings.by: "fitted within each value"} if settings.by else {}
    if _has_only_rules(table, settings):
        return ColumnChoice((), {column.name: str(column.reason) for column in table.columns})
    choice = choose_columns(table, settings.columns, (*settings.exclude, *roles))
    return replace(choice, set_aside=choice.set_aside | roles)


def _has_only_rules(table: Table, settings: Settings) -> bool:
    """Tell whether a table has nothing to fit, but can show rules. One column is a misreading."""
    has_rows_enough = table.n_rows >= FEWEST_RULE_ROWS or bool(settings.expect)
    is_large_enough = has_rows_enough and len(table.columns) > 1
    asks_for_a_fit = settings.columns or settings.by or settings.time
    return is_large_enough and not asks_for_a_fit and all(c.reason for c in table.columns)


def prepare_table(
    table: Table, settings: Settings, progress: Progress
) -> tuple[ColumnChoice, Prepared | None]:
    """Choose a table's columns, and make its rows ready to fit if there are any."""
    reference, choice = reference_indices(table, settings), usable_columns(table, settings)
    if not choice.used:
        return choice, None
    try:
        return choice, prepare_rows(table, choice.used, settings, reference, progress)
    except CannotFit as error:
        if table.traits.is_plain and len(table.columns) > table.n_rows:
            raise MayBeTransposed(f"{error} If each sample is a column, transpose it.") from error
        raise


def learn_preprocessing(
    table: Table, settings: Settings, columns: Sequence[str], numbers: Floats | None = None
) -> Preprocessing | None:
    """From the rows to be fitted. `numbers` are those of the columns, if they are at hand."""
    kind = table.traits
    steps = kind.steps if settings.preprocess is None else settings.preprocess
    if not steps and kind.is_plain:
        return None
    numbers = table.matrix(columns) if numbers is None else numbers
    reference = reference_indices(table, settings)
    rows = np.arange(table.n_rows) if reference is None else reference
    rows = rows[~np.isin(rows, left_out_indices(table, settings))]
    learned = numbers[rows] if 0 < len(rows) < len(numbers) else numbers
    positions = positions_of([""] * len(columns) if kind.of_curves is False else columns)
    with plain_refusals(columns):
        return Preprocessing.learn(learned, parse_steps(steps), positions, kind.of_curves)


def prepare_rows(
    table: Table,
    chosen: Sequence[str],
    settings: Settings,
    reference: Indices | None,
    progress: Progress,
    preprocessing: Preprocessing | None = None,
) -> Prepared:
    """Make rows ready to fit. A `preprocessing` that is given was learned from a larger table."""
    numbers = table.matrix(chosen)
    preprocessing = preprocessing or learn_preprocessing(table, settings, chosen, numbers)
    columns = columns_left_by(preprocessing, chosen)
    logged = [table.column(name).name for name in settings.log]
    with plain_refusals(columns):
        return prepare(
            numbers,
            scaling=settings.scaling,
            options=settings.fit_options,
            log=[columns.index(name) for name in logged if name in columns],
            leave_out=left_out_indices(table, settings),
            reference=reference,
            preprocessing=preprocessing,
            progress=progress,
        )


def columns_left_by(preprocessing: Preprocessing | None, names: Sequence[str]) -> tuple[str, ...]:
    return tuple((names[j] for j in preprocessing.kept.tolist()) if preprocessing else names)


def check_new_columns(columns: Sequence[str], table: Table) -> None:
    """Refuse new rows that lack over half of the fitted columns. Fewer are filled in."""
    dead = [name for name in columns if table.column(name).missing == table.n_rows]
    words = [name for name in columns if table.column(name).values is None]
    if not words and 2 * len(dead) <= len(columns):
        return
    absent = [name for name in dead if not table.has(name)]
    fault = "lack" if absent and not words else "hold no numbers in"
    names = words or absent or dead
    raise UserError(
        f"The new rows {fault} the column{'s' * (len(names) > 1)} "
        f"{listed([f'“{name}”' for name in names], 8)}, which the fit uses."
    )


class NothingToFit(UserError):
    def __init__(self, consequence: str) -> None:
        super().__init__(
            f"The table has no column of numbers to fit, {consequence}. If it should have, "
            "check the separator, the decimal mark and the header row, or choose the columns."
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
        raise UserError(f"Rows to drop must be numbered from 1 to {table.n_rows:,}.")
    if table.n_rows - len(rows) < MIN_ROWS:
        raise UserError(f"Leaving those rows out would leave fewer than {MIN_ROWS} to fit.")
    return np.array(rows, dtype=np.intp) - 1
