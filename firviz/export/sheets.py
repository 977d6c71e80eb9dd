"""The tables that can be exported, apart from any file format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fir_core._internal import KINDS, Mask, Progress
from firviz.analysis import Analysis, Fitted
from firviz.analysis.reasons import reasons
from firviz.analysis.results import Rows, take_cells
from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.tables import Column

_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True)
class Field:
    name: str  # unique in its sheet
    take: Callable[[Rows], pa.Array]
    source: Column | None = None  # the input column, for a field that passes one through
    header: str | None = None  # where it differs from the name

    @property
    def title(self) -> str:
        return self.name if self.header is None else self.header


@dataclass(frozen=True)
class Sheet:
    fields: Sequence[Field]
    rows: Rows

    def blocks(self, progress: Progress) -> Iterator[Rows]:
        """The rows in pieces, so that no export is in memory whole; at least one piece."""
        size = max(1, _BLOCK_CELLS // len(self.fields))
        for start in range(0, max(1, len(self.rows)), size):
            progress(start / max(1, len(self.rows)))
            yield self.rows[start : start + size]


def chosen_rows(analysis: Analysis, which: str, review: Review | None = None) -> Rows:
    """`which` is a method, "any", "all" (methods), "strong", "cleaned" or "everything"."""
    if which == "everything":
        return np.arange(analysis.table.n_rows)
    if which == "cleaned":
        return np.flatnonzero(~_unwanted(analysis, review or Review()))
    if which == "strong":
        return np.flatnonzero(analysis.lead.result.strong)
    if which == "any":
        return np.flatnonzero(analysis.votes)
    if which == "all":
        return np.flatnonzero(analysis.votes == len(analysis.fits))
    if which not in analysis.outcomes:
        raise UserError(f"There is no set of rows called “{which}”.")
    return np.flatnonzero(analysis.fit(which).result.flagged)


def verdict_sheet(
    analysis: Analysis,
    rows: Rows,
    review: Review | None = None,
    runs: NDArray[np.int8] | None = None,
) -> Sheet:
    ours = [
        Field("reason", lambda rows: pa.array(reasons(analysis, rows), pa.string())),
        _array_field("methods_flagging", analysis.votes),
    ]
    for method, fit in analysis.fits.items():
        ours += _method_fields(method, fit, analysis.rows.judged)
    if "fir" in analysis.fits:
        ours.append(_array_field("fir_strong", analysis.fits["fir"].result.strong))
    if runs is not None:
        ours.append(_array_field("fir_runs_flagging", runs))
    if review and (review.decisions or review.notes):
        ours += [_text_field("decision", review.decisions), _text_field("note", review.notes)]
    theirs = _input_fields(analysis, analysis.table.columns)
    return Sheet(_numbered(theirs, ours), rows)


def plain_sheet(analysis: Analysis, rows: Rows) -> Sheet:
    """The input's own columns, with nothing added."""
    return Sheet(_input_fields(analysis, analysis.table.columns), rows)


def score_sheet(analysis: Analysis) -> Sheet:
    ours = [
        _array_field(f"{method}_pc{j + 1}", scores, analysis.rows.judged)
        for method, fit in analysis.fits.items()
        for j, scores in enumerate(fit.result.scores.T)
    ]
    label = _input_fields(analysis, [analysis.label_column] if analysis.label_column else [])
    return Sheet(_numbered(label, ours), np.arange(analysis.table.n_rows))


def loading_sheet(analysis: Analysis) -> Sheet:
    fields = [_array_field("column", np.array(analysis.columns, dtype=object))]
    fields += [
        _array_field(f"{method}_pc{j + 1}", loadings)
        for method, fit in analysis.fits.items()
        for j, loadings in enumerate(fit.result.loadings.T)
    ]
    return Sheet(fields, np.arange(len(analysis.columns)))


def _unwanted(analysis: Analysis, review: Review) -> Mask:
    """Flagged, confirmed or left out; a dismissed flag does not count."""
    unwanted = np.array(analysis.lead.result.flagged)
    unwanted[np.array(review.rows_marked("dismissed"), dtype=int) - 1] = False
    unwanted[np.array([*review.rows_marked("confirmed"), *review.left_out], dtype=int) - 1] = True
    return unwanted


def _input_fields(analysis: Analysis, columns: Sequence[Column]) -> list[Field]:
    has_header = any(column.header for column in analysis.table.columns)

    def passed_through(column: Column) -> Field:
        header = column.header if has_header else None
        return Field(column.name, lambda rows: take_cells(column.cells, rows), column, header)

    return [passed_through(column) for column in columns]


def _numbered(theirs: list[Field], ours: list[Field]) -> list[Field]:
    """Row numbers first. Where one of our names is taken, the input's column keeps it."""
    taken = {field.name for field in theirs}

    def free(field: Field) -> Field:
        return free(Field(f"firviz_{field.name}", field.take)) if field.name in taken else field

    return [free(Field("row", lambda rows: pa.array(rows + 1))), *theirs, *map(free, ours)]


def _method_fields(method: str, fit: Fitted, judged: Mask) -> list[Field]:
    result = fit.result
    return [
        _array_field(f"{method}_flagged", result.flagged),
        Field(f"{method}_kind", lambda rows: pa.array(KINDS).take(result.kind_codes[rows])),
        _array_field(f"{method}_sd", result.score_distances, judged),
        _array_field(f"{method}_od", result.orthogonal_distances, judged),
    ]


def _array_field(name: str, values: np.ndarray, present: Mask | None = None) -> Field:
    def take(rows: Rows) -> pa.Array:
        return pa.array(values[rows], mask=None if present is None else ~present[rows])

    return Field(name, take)


def _text_field(name: str, by_row: Mapping[int, str]) -> Field:
    return Field(
        name, lambda rows: pa.array([by_row.get(row + 1) for row in rows.tolist()], pa.string())
    )
