"""Tell a script of the tables in a file that the reader passed over by its own choice."""

import shlex

from firviz.tables.notes import all_quoted, other_table, sheet_chosen
from firviz.tables.table import Table


def unchosen_tables(table: Table) -> str:
    """Name them, and the flag that chooses a table. Give "" if there are none, or it was given."""
    is_chosen = table.plan and "header_row" in table.plan.asked
    for note in table.notes:
        if note.kind is sheet_chosen and (sheets := note.facts["tables"]):
            return (
                f"The workbook has more tables, on {all_quoted(sheets)}, which were not checked. "
                f"Check each sheet by its name, as with --sheet {shlex.quote(note.facts['name'])}."
            )
        if note.kind is other_table and not is_chosen:
            return (
                f"The file has another table, on {note.facts['lines']}, which was not checked. "
                f"Check each by its header, as with --header-row {table.dialect.header_row or 0}."
            )
    return ""
