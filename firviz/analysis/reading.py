"""Read the table to judge, with the reference that it is judged against."""

from pathlib import Path

from firviz.errors import UserError
from firviz.tables import Limits, ReadOptions, Table, read_table


def read_new_rows(
    source: Path | bytes, reference: Table, reading: ReadOptions, limits: Limits
) -> Table:
    """New rows are read like the reference where that finds its columns, else on their own."""
    if reading == ReadOptions():
        return read_table(source, reading, limits)
    names = {column.name for column in reference.columns}
    readings: list[Table] = []
    for options in (reading, ReadOptions()):
        try:
            table = read_table(source, options, limits)
        except UserError:
            if options is not reading and not readings:
                raise
            continue
        readings.append(table)
        if names <= {column.name for column in table.columns}:
            break
    return max(readings, key=lambda table: len(names & {column.name for column in table.columns}))


def read_tables(
    source: Path | bytes, against: Path | bytes | None, reading: ReadOptions
) -> tuple[Table, Table | None]:
    """The table to judge, and the reference to fit if that is another one."""
    limits = Limits.from_environment()
    if against is None:
        return read_table(source, reading, limits), None
    reference = read_table(against, reading, limits)
    return read_new_rows(source, reference, reading, limits), reference
