"""Read tables as people save them: bytes in, a `Table` and plain notes out."""

from firviz.tables.columns.choice import ColumnChoice, choose_columns
from firviz.tables.editing import Value, numbers_of_rows, with_cells, with_uses_decided
from firviz.tables.formats.sizes import unpacked_size
from firviz.tables.formats.text.lines import SEPARATORS
from firviz.tables.guesses import Guesses
from firviz.tables.limits import SizeLimits
from firviz.tables.patterns import GAP_WORDS
from firviz.tables.plan import ReadPlan
from firviz.tables.raw import Stored
from firviz.tables.reader import read_table, table_from_array, table_from_arrow
from firviz.tables.spelling import Spelling
from firviz.tables.table import Column, Dialect, Table
from firviz.tables.text import as_text
from firviz.tables.typed_cells import TypedCells

__all__ = [
    "GAP_WORDS",
    "SEPARATORS",
    "Column",
    "ColumnChoice",
    "Dialect",
    "Guesses",
    "ReadPlan",
    "SizeLimits",
    "Spelling",
    "Stored",
    "Table",
    "TypedCells",
    "Value",
    "as_text",
    "choose_columns",
    "numbers_of_rows",
    "read_table",
    "table_from_array",
    "table_from_arrow",
    "unpacked_size",
    "with_cells",
    "with_uses_decided",
]
