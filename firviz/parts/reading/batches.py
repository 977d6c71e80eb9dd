"""From a table that the reader made of a part, to its batches and its shape."""

import json
from collections.abc import Collection, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import pyarrow as pa

from firviz.errors import UserError
from firviz.parts.paths import PartFile
from firviz.parts.reading.shapes import Shape, long_integers
from firviz.parts.reading.spelling import shared_cells
from firviz.settings import ReadOptions
from firviz.tables import Table, notes, table_from_arrow
from firviz.tables.columns import reasons
from firviz.tables.formats.streams import DAMAGE
from firviz.tables.unchosen import unchosen_tables
from firviz.wording import counted

BATCH_CELLS = 2_000_000
_ROW_NAMES = (reasons.INDEX, reasons.COUNTER, reasons.IDENTIFIER)
#: Which lines were no rows, and what was a guess. The sample's own notes tell of the cells.
_TOLD = (
    *(notes.lines_skipped, notes.summaries_set_aside, notes.other_table, notes.sheet_chosen),
    *(notes.mark_ambiguous, notes.units_removed),
)


def in_batches(table: pa.Table) -> Iterator[pa.Table]:
    size = BATCH_CELLS // table.num_columns + 1
    return (table.slice(start, size) for start in range(0, len(table), size))


def batch_of(
    file: PartFile, table: Table, names: Sequence[str], numbers: Container[str]
) -> pa.Table:
    cells = [
        (name in numbers and shared_cells(column, table)) or column.original or column.cells
        for name, column in zip(names, table.columns, strict=True)
    ]
    return with_folder_values(pa.table(cells, list(names)), file)


def with_folder_values(batch: pa.Table, file: PartFile) -> pa.Table:
    for name, value in file.folder_values.items():
        if name not in batch.column_names:
            batch = batch.append_column(name, pa.repeat(pa.scalar(value, pa.string()), len(batch)))
    return batch


def with_index(table: pa.Table, names: Collection[str]) -> pa.Table:
    """Mark these columns as pandas marks its index, which the reader then sets aside."""
    described = {"index_columns": sorted(names), "columns": []}
    return table.replace_schema_metadata({"pandas": json.dumps(described)})


def shape_of(file: PartFile, table: Table, names: Sequence[str]) -> Shape:
    columns = dict(zip(names, table.columns, strict=True))
    numbers = {
        name
        for name, column in columns.items()
        if column.values is not None and column.reason not in (reasons.PARTLY_TEXT, reasons.EMPTY)
    }
    row_names = {name for name in numbers if columns[name].reason in _ROW_NAMES}
    batch = batch_of(file, table, names, numbers)
    return Shape(
        file.name,
        table.n_rows,
        batch.schema,
        frozenset(numbers),
        words=frozenset(n for n in columns.keys() - numbers if columns[n].reason != reasons.EMPTY),
        row_names=frozenset(row_names | (file.folder_values.keys() - columns.keys())),
        long_integers=long_integers(batch),
        notes=tuple(str(note) for note in table.notes if note.kind in _TOLD),
        unchosen=unchosen_tables(table),
    )


def with_the_rest(shape: Shape, rest: Iterator[pa.Table], reading: ReadOptions) -> Shape:
    """With the rows of the further batches, which are fewer where some are totals."""
    sizes = [(len(batch), table_from_arrow(batch, reading).n_rows) for batch in rest]
    came, kept = map(sum, zip((0, 0), *sizes, strict=True))
    told = [f"Set aside {counted(came - kept, 'row')} of totals or means."] * (came > kept)
    return replace(shape, n_rows=shape.n_rows + kept, notes=(*shape.notes, *told))


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Name the part in whatever goes wrong with it."""
    try:
        yield
    except (MemoryError, _BadPartError):
        raise
    except FileNotFoundError:
        why = "it is gone, or a worker does not have it under the same path"
        raise _BadPartError(f"The part “{name}” cannot be read: {why}.") from None
    except (UserError, pa.ArrowException, *DAMAGE) as error:
        why = (str(error).splitlines() or ["it is damaged"])[0][:200].rstrip(".")
        raise _BadPartError(f"The part “{name}” cannot be read: {why}.") from None


class _BadPartError(UserError):
    """Its message names the part already."""
