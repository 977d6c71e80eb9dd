"""Write a sheet in the format that a file's suffix names."""

import codecs
import shutil
from collections.abc import Mapping
from pathlib import Path

from fir_core._internal import Progress, silent
from firviz.atomic import atomic_path
from firviz.export.delimited import CsvStyle, csv_blocks
from firviz.export.sheets import Sheet
from firviz.export.typed import write_parquet, write_xlsx

SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")


def write_sheet(
    sheet: Sheet,
    path: Path,
    style: CsvStyle,
    facts: Mapping[str, str],
    progress: Progress = silent,
) -> None:
    suffix = path.suffix.lower()
    with atomic_path(path) as draft:
        if suffix == ".xlsx":
            write_xlsx(sheet, facts, draft, progress)
        elif suffix == ".parquet":
            write_parquet(sheet, draft, progress)
        else:
            style = CsvStyle("\t", style.decimal) if suffix == ".tsv" else style
            _write_csv(sheet, style, draft, progress)


def _write_csv(sheet: Sheet, style: CsvStyle, path: Path, progress: Progress) -> None:
    ascii_only = True
    with path.open("wb") as file:
        for block in csv_blocks(sheet, style, progress):
            ascii_only = ascii_only and block.isascii()
            file.write(block)
    if ascii_only:
        return
    # Excel needs a byte-order mark to show accents. Some programs trip on one, so it is
    # added only where there are accents.
    with atomic_path(path) as marked, marked.open("wb") as target, path.open("rb") as source:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)
