"""Say how the user's table differs from their file, where it is written anew in some format."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from firviz.export.fields import Sheet
from firviz.export.formats.delimited import would_run
from firviz.tables import Table, notes
from firviz.wording import counted, listed

_SKIPPING = (
    *(notes.lines_skipped, notes.summaries_set_aside),
    *(notes.other_table, notes.descriptions_skipped),
)


def conversion_caveats(
    table: Table, sheet: Sheet, suffix: str, is_corrected: bool
) -> Iterator[str]:
    dialect, is_text = table.dialect, suffix in (".csv", ".tsv")
    if dialect.sheet:
        yield "It holds the table's values alone, with no other sheet, formula or format."
    if table.formulas and is_corrected:
        yield "A corrected row's formulas have new results or blanks; others may keep old ones."
    if dialect.format in ("xls", "xlsb") and suffix == ".xlsx":
        yield "To keep those, save your workbook as xlsx and open that."
    if any(note.kind in _SKIPPING for note in table.notes):
        yield "Lines that were skipped in reading, such as titles and totals, are not in it."
    if dialect.pivoted or (dialect.transposed and not table.unturned):
        yield f"It is {'pivoted' if dialect.pivoted else 'transposed'}, unlike your file."
    for note in table.notes:
        if note.kind is notes.declared_gaps:
            names, cells = listed(note.facts["columns"], 3), counted(note.facts["count"], "cell")
            yield f"The codes for a missing value become blanks, in {cells} of {names}."
        elif note.kind is notes.labels_shown:
            yield f"Labels take the place of their codes in {listed(note.facts['columns'], 3)}."
    if dialect.format in ("sav", "dta", "sas7bdat", "xpt"):
        yield "The variables' labels and formats are not in it."
    if is_text and dialect.encoding and not dialect.encoding.startswith("utf-8"):
        yield f"It is in UTF-8, and your file in {dialect.encoding}."
    if is_text and (counts := _formulas(sheet)):
        total = sum(counts.values())
        yield (
            f"{counted(total, 'cell')} of {listed([*counts], 3)} gain{'s' * (total == 1)} "
            "an apostrophe, or a spreadsheet would take them for formulas."
        )


def _formulas(sheet: Sheet) -> dict[str, int]:
    """Count, by column, the cells that look like formulas."""
    counts = {}
    for field in sheet.fields:
        column = field.source
        if column and pa.types.is_string(column.cells.type):
            may_run = column.values is None or column.missing or column.reason
            counts[field.name] = may_run and pc.sum(would_run(field.take(sheet.rows))).as_py()
    return {name: count for name, count in counts.items() if count}
