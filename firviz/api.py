"""`firviz flag`, as a Python function."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa

from firviz.analysis import METHODS, Settings, analyse
from firviz.analysis.reading import read_tables
from firviz.export.sheets import chosen_rows, verdict_sheet
from firviz.tables import ReadOptions


def flag(
    file: str | os.PathLike[str],
    *,
    against: str | os.PathLike[str] | None = None,
    all_rows: bool = False,
    methods: Sequence[str] = METHODS,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    log: Sequence[str] = (),
    leave_out: Sequence[int] = (),
    scaling: str = "robust",
    n_components: int | None = None,
    alpha: float = 0.75,
    level: float = 0.975,
    batch_size: int | None = None,
    guard: bool = True,
    seed: int = 0,
    sheet: str | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool = False,
    keep_codes: bool = False,
) -> pd.DataFrame:
    """The rows of `file` that FIR flags, with the columns that `firviz flag` writes.

    The keywords are that command's options. Used columns hold numbers, the others their cells
    as they came, and `.attrs["notes"]` says what was decided on the way. A file or a choice
    that cannot be used raises `firviz.UserError`.
    """
    settings = Settings(
        columns=None if columns is None else _names(columns),
        exclude=_names(exclude),
        log=_names(log),
        leave_out=tuple(leave_out),
        scaling=scaling,
        alpha=alpha,
        batch_size=batch_size,
        guard=guard,
        seed=seed,
        n_components=n_components,
        level=level,
    )
    reading = ReadOptions(sheet, header_row, separator, decimal, encoding, transpose, keep_codes)
    table, reference = read_tables(Path(file), None if against is None else Path(against), reading)
    analysis = analyse(table, settings, _names(methods), reference=reference)
    rows = chosen_rows(analysis, "everything" if all_rows else analysis.lead_method)
    used = set(analysis.columns)
    frame = pa.table(
        {
            field.name: table.numbers(field.name)[rows] if field.name in used else field.take(rows)
            for field in verdict_sheet(analysis, rows).fields
        }
    ).to_pandas()
    frame.attrs["notes"] = list(analysis.notes)
    return frame


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
