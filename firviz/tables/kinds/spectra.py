"""Find the columns that sample one curve, among any others."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fir_core.methods.options import MIN_ROWS
from fir_core.notes import Note
from fir_core.preparing.preprocessing import split_number
from firviz.errors import MayBeTransposed
from firviz.kinds import SPECTRA
from firviz.settings import GUESS, ReadOptions
from firviz.tables.columns.reasons import BESIDE_SPECTRA, DATE, EMPTY, SPARSE
from firviz.tables.kinds import counts
from firviz.tables.kinds.notes import kept_beside_spectra, kind_guessed
from firviz.tables.notes import header_of_numbers
from firviz.tables.raw import RawColumn, spread_indices
from firviz.tables.table import Column, Table

_FEWEST_GUESSED, _FEWEST_NAMED = 20, 5
_FEWEST_NUMBERED, _FEWEST_LOGGED = 50, 100  # of columns that are merely numbered; beside a time
_ROUGHEST = 0.35  # a curve's steps over its spread; unrelated columns give about 1
_NAMES_WAVELENGTHS = re.compile(
    r"(?i)(wave[ _]?(length|number)s?|wellen(länge|zahl)|raman[ _]?shift|lambda|λ).{0,12}"
    r"|nm|cm.?-1|cm⁻¹|1/cm"
)
_YEARS = range(1700, 2101)


def lie_in_columns(raws: Sequence[RawColumn], options: ReadOptions) -> bool:
    """Whether each spectrum is a column, with the wavelengths down the first under that name."""
    is_large = len(raws) > MIN_ROWS and len(raws[0].cells) >= _FEWEST_GUESSED
    is_open = not (options.transpose or options.pivot)
    return is_open and is_large and bool(_NAMES_WAVELENGTHS.fullmatch(raws[0].header.strip()))


def as_spectra(table: Table, options: ReadOptions) -> Table:
    """Mark a table's wavelengths, unless its kind is to be guessed and is not spectra."""
    run, notes = _longest_run(table.columns), list[Note]()
    if options.kind == GUESS:
        if not _looks_like_spectra(run, table):
            return replace(table, notes=(*table.notes, *counts.offer_to_turn(table)))
        notes.append(kind_guessed(f"spectra, from {run[0].name} to {run[-1].name}"))
    elif len(run) < _FEWEST_NAMED:
        run = [column for column in table.columns if column.reason is None]
        if len(run) < 3:
            raise MayBeTransposed(
                "Spectra need a column of numbers for each wavelength, and at least three; "
                "if each spectrum is a column, transpose the table."
            )
    wavelengths = {column.name for column in run}

    def placed(column: Column) -> Column:
        if column.name in wavelengths:
            reason = column.reason if column.reason in (EMPTY, SPARSE) else None
            return replace(column, reason=reason, is_name=False, is_doubtful=False, levels=None)
        return replace(column, reason=column.reason or BESIDE_SPECTRA, is_doubtful=False)

    columns = tuple(map(placed, table.columns))
    if beside := tuple(column.name for column in columns if column.reason == BESIDE_SPECTRA):
        notes.append(kept_beside_spectra(beside))
    return replace(
        table,
        columns=columns,
        dialect=replace(table.dialect, kind=SPECTRA),
        notes=(*(note for note in table.notes if note.kind is not header_of_numbers), *notes),
        label=None if table.label in wavelengths else table.label,
    )


def would_be_guessed(table: Table) -> bool:
    """Whether a plain table might get another kind, if that were left open."""
    run = _longest_run(table.columns)
    return _looks_like_spectra(run, table) or counts.names_genes(table.columns[0])


def _longest_run(columns: Sequence[Column]) -> list[Column]:
    """Find the longest run of columns whose names differ only in a rising or falling number."""
    runs: list[list[Column]] = [[]]
    last, direction = None, 0.0
    for column in columns:
        is_numeric = column.values is not None or column.reason == EMPTY
        parts = split_number(column.name) if is_numeric else None
        step = parts[1] - last[1] if parts and last and parts[::2] == last[::2] else 0.0
        if not step or step * direction < 0:
            runs.append([])
            step = 0.0
        runs[-1] += [column] if parts else []
        last, direction = parts, step
    return max(runs, key=len)


def _looks_like_spectra(run: Sequence[Column], table: Table) -> bool:
    filled = [column.values for column in run if column.values is not None and not column.missing]
    numbers = [column.values for column in run if column.values is not None]
    if len(numbers) < _FEWEST_GUESSED or _are_no_wavelengths(run, table):
        return False
    rows = spread_indices(len(numbers[0]), 40)
    numbers = filled if len(filled) >= _FEWEST_GUESSED else numbers
    curves = np.array([values[rows] for values in numbers]).T.clip(-1e100, 1e100)
    curves = curves[~np.isnan(curves).any(axis=1)]
    spreads = np.abs(curves - curves.mean(axis=1, keepdims=True)).mean(axis=1)
    is_smooth = np.abs(np.diff(curves)).mean(axis=1) < _ROUGHEST * spreads
    return bool(len(curves) and is_smooth.mean() > 0.5)


def _are_no_wavelengths(run: Sequence[Column], table: Table) -> bool:
    """Whether the names count years, or a few sensors or hours, whose rows are smooth too."""
    first, last = split_number(run[0].name), split_number(run[-1].name)
    assert first and last
    low, high = sorted((first[1], last[1]))
    step = (high - low) / (len(run) - 1)
    if re.match(r"\W*(?:nm|[µμu]m|cm.?[-⁻]|1/cm)", first[2]) or low % 1 or high % 1:
        return False
    if low in _YEARS and high in _YEARS and "m" not in first[2] and step in (1, 5):
        return True
    is_log = any(column.reason == DATE for column in table.columns)
    is_numbered = low < 100 or (step == 1 and bool(first[0]))
    return is_numbered and len(run) < (_FEWEST_LOGGED if is_log else _FEWEST_NUMBERED)
