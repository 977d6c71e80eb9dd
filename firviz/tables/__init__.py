"""Read tables as people save them: bytes in, a `Table` and plain notes out."""

from firviz.tables.choice import Choice, choose_columns
from firviz.tables.options import DECIMALS, SEPARATORS, Limits, ReadOptions
from firviz.tables.reader import read_table, table_from_array
from firviz.tables.table import Column, Dialect, Table

__all__ = [
    "DECIMALS",
    "SEPARATORS",
    "Choice",
    "Column",
    "Dialect",
    "Limits",
    "ReadOptions",
    "Table",
    "choose_columns",
    "read_table",
    "table_from_array",
]
