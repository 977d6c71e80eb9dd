"""`firviz.analyse`, and `firviz.flag` for its flagged rows alone."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd

from fir_core.methods.table import METHODS
from firviz.api.frames import as_source
from firviz.api.result import Result
from firviz.errors import UserError
from firviz.export.formats.typed import data_frame
from firviz.export.sheets import flagged_sheet
from firviz.model.analysis import Rows
from firviz.model.stages import Runner
from firviz.parts import needing_dask
from firviz.result import Answer
from firviz.result.request import answer_for
from firviz.settings import every_setting
from firviz.storage.sources import Source
from firviz.tables import Table

Function = TypeVar("Function", bound=Callable[..., Any])


def _taking_settings(but: Collection[str] = ()) -> Callable[[Function], Function]:
    """Show each setting as a keyword, to `help` and to an editor's completion."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one.default)
            for name, one in every_setting().items()
            if name not in but
        ]
        own = list(signature.parameters.values())[:-1]
        function.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[attr-defined]
        return function

    return decorate


@_taking_settings(but=["all_rows"])
def analyse(
    source: Any,
    *,
    against: Any = None,
    annotations: Any = None,
    corrections: Mapping[tuple[int, Any], Any] | None = None,
    previous: Any = None,
    **settings: Any,
) -> Result:
    """Find a table's suspect cells, groups and episodes, and give its verdicts, plots and exports.

    `source` is the path of a table or of a saved analysis, a pandas, polars or Dask frame, an
    Arrow table, or an array. With `against`, which is one of the same or a saved model, its rows
    are judged by that fit. `annotations` is a table of more columns, joined by the rows' names.
    `corrections` gives cells new values, as `{(row, column): value}` with rows from 1; None blanks.
    `previous` is a saved analysis of an earlier version of the table, whose review carries over.
    FIR alone is fitted unless `methods` asks for more. A table or a choice that cannot be used
    raises `firviz.UserError`.
    """
    inspect.signature(analyse).bind(source, **settings)
    if type(source).__module__.startswith("dask.dataframe."):
        extras = {"annotations": annotations, "corrections": corrections, "previous": previous}
        for name, given in extras.items():
            if given is not None:
                raise UserError(f"“{name}” cannot be used with a table in parts.")
        with needing_dask():
            from firviz.api.parts_result import analyse_parts
        return analyse_parts(source, None if against is None else as_source(against), settings)
    answer = _answer(source, against, annotations, previous, settings, ["fir"], corrections)
    index, columns = None, answer.analysis.table.names
    if isinstance(source, pd.DataFrame | pd.Series) and not settings.get("pivot"):
        index = source.axes[-1 if answer.analysis.table.dialect.transposed else 0]
        columns = (*columns, *source.axes[-1].get_level_values(0)) if source.ndim == 2 else columns
        if answer.analysis.table.unturned and len(index) != answer.analysis.table.n_rows:
            index = pd.Index(answer.analysis.table.columns[0].cells.to_pylist())  # the samples
    is_pandas = isinstance(source, pd.DataFrame | pd.Series)
    return Result(answer, index, columns, pd.DataFrame(source) if is_pandas else None)


@_taking_settings()
def flag(
    file: Any,
    *,
    against: Any = None,
    annotations: Any = None,
    previous: Any = None,
    **settings: Any,
) -> pd.DataFrame:
    """Give the rows that FIR flags, with the columns that `firviz flag` writes.

    It takes what `analyse` takes and gives the same reasons, but fits all four methods.
    Used columns hold numbers, the others their cells as they came, and `.attrs["notes"]` says
    what was decided on the way. A table or a choice that cannot be used raises `firviz.UserError`.
    """
    inspect.signature(flag).bind(file, **settings)
    answer = _answer(file, against, annotations, previous, settings, list(METHODS))
    sheet = flagged_sheet(answer, "everything" if settings.get("all_rows") else "flagged")
    frame = _with_index_of(file, data_frame(sheet), sheet.rows, answer.analysis.table)
    frame.attrs["notes"] = list(map(str, answer.analysis.notes))
    return frame


def _with_index_of(source: Any, frame: pd.DataFrame, rows: Rows, table: Table) -> pd.DataFrame:
    """Put back a pandas source's index, which was read as further columns."""
    is_reshaped = table.dialect.transposed or table.dialect.pivoted
    if is_reshaped or not isinstance(source, pd.DataFrame | pd.Series):
        return frame
    further = table.names[source.shape[1] if source.ndim == 2 else 1 :]
    frame = frame.drop(columns=[name for name in further if name not in table.added])
    return frame.set_axis(source.index[rows])


def _saved_analysis(previous: Any) -> Source:
    if not isinstance(previous, str | os.PathLike):
        raise UserError(
            "“previous” must be the path of a saved analysis, as result.export(“march.firviz”) "
            f"writes one, and not a {type(previous).__name__}."
        )
    return as_source(previous)


def _answer(
    source: Any,
    against: Any,
    annotations: Any,
    previous: Any,
    settings: Mapping[str, Any],
    methods: Sequence[str],
    corrections: object = None,
) -> Answer:
    return answer_for(
        as_source(source),
        None if against is None else as_source(against),
        lambda _: settings,
        annotations=None if annotations is None else as_source(annotations),
        previous=None if previous is None else _saved_analysis(previous),
        methods=methods,
        runner=Runner(),
        corrections=corrections,
    )
