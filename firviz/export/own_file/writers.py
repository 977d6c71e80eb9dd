"""The table of writers: one for each format that can be given back."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from fir_core.progress import Progress
from firviz.export.own_file.arff import arff_caveats, write_arff
from firviz.export.own_file.edits import Edits
from firviz.export.own_file.json_text import write_json
from firviz.export.own_file.npy import npy_caveats, write_npy
from firviz.export.own_file.parquet import parquet_caveats, write_parquet_like
from firviz.export.own_file.statistics import statistics_caveats, write_statistics
from firviz.export.own_file.text import text_caveats, write_text
from firviz.export.own_file.workbooks.editing import BOOKS, workbook_caveats, write_workbook
from firviz.tables import ReadPlan, Table


@dataclass(frozen=True)
class Writer:
    """Makes the edited file from the original's content, which is unpacked already."""

    write: Callable[[bytes, Edits, Progress], bytes]
    # Sentences on what else will differ, which are shown before the file is written.
    caveats: Callable[[bytes, Edits], list[str]] = lambda content, edits: []
    becomes: str | None = None  # the suffix, where it writes another format


def _statistics(kind: str, becomes: str | None = None) -> Writer:
    return Writer(partial(write_statistics, kind), partial(statistics_caveats, kind), becomes)


# By `Dialect.format`. A format that has none is converted from the table.
WRITERS: dict[str, Writer] = {
    "text": Writer(write_text, text_caveats),
    "arff": Writer(write_arff, arff_caveats),
    "json": Writer(write_json),
    **dict.fromkeys(("parquet", "frame"), Writer(write_parquet_like, parquet_caveats)),
    **dict.fromkeys(BOOKS, Writer(write_workbook, workbook_caveats)),
    "npy": Writer(write_npy, npy_caveats),
    "sav": _statistics("sav"),
    "dta": _statistics("dta"),
    "xpt": _statistics("xport"),
    "sas7bdat": _statistics("sas7bdat", becomes=".xpt"),
}


def writer_of(table: Table) -> Writer | None:
    plan = table.plan or ReadPlan()
    if plan.syntax == "arff":
        return None if table.dialect.transposed else WRITERS["arff"]
    if plan.syntax == "json" and table.dialect.separator:  # its strings are lines of CSV
        return None
    return WRITERS.get(table.dialect.format)
