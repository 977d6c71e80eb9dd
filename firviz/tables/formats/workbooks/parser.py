"""Parse a workbook in a child process, which imports nothing of FIRviz to start quickly.

Standard input is one pickled request, with the workbook's content. Standard output is a series of
pickles: (sheet names, chosen name, other sheets with a table, shape, first column, merged cells),
then batches of (row number, cells), and then None. Rows and columns count from 1.
"""

import contextlib
import datetime
import io
import pickle
import sys
from collections.abc import Iterator
from itertools import groupby, islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_DAY_ZERO = datetime.datetime(1899, 12, 30)


def limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        # Setting a limit fails where a lower one already holds.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def table_size(sheet: CalamineSheet) -> float:
    """Count a sheet's filled cells. Words count little, so that a sheet of remarks loses."""
    if not sheet.height:
        return 0
    return sum(
        0.05 if isinstance(cell, str) and not cell[-1].isdigit() else 1
        for row in sheet.iter_rows()
        for cell in row
        if cell != ""
    )


def choose_sheet(
    book: CalamineWorkbook, names: list[str], wanted: str | None
) -> tuple[str | None, list[str]]:
    """Name the sheet to read, and if none was wanted, the others that hold a table."""
    if wanted is not None:
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        by_folded_name = {name.strip().casefold(): name for name in names}
        known = by_number | by_folded_name | {name: name for name in names}
        return known.get(wanted) or known.get(wanted.strip().casefold()), []
    hidden = {
        sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible
    }
    visible = [name for name in names if name not in hidden] or names
    if len(visible) < 2:
        return next(iter(visible), None), []
    sizes, tables = {}, []
    for name in visible:
        sheet = book.get_sheet_by_name(name)
        sizes[name] = table_size(sheet)
        # A cover sheet has few rows or few numbers, and remarks stand in one column.
        if sheet.height > 5 and sizes[name] >= (5 if sheet.width > 1 else sheet.height / 2):
            tables.append(name)
    largest = max(sizes, key=sizes.__getitem__)
    return largest, [name for name in tables if name != largest]


def numbered_rows(sheet: CalamineSheet) -> Iterator[tuple[int, list]]:
    """Yield the rows from the first filled one on, with at most two blank ones together."""
    blank = [""] * sheet.width
    rows = islice(enumerate(sheet.iter_rows(), 1), (sheet.start or [0])[0], None)
    for is_blank, run in groupby(rows, lambda row: row[1] == blank):
        yield from islice(run, 2 if is_blank else None)


def with_early_dates(
    rows: Iterator[tuple[int, list]], content: bytes, name: str
) -> Iterator[tuple[int, list]]:
    """Restore dates before 1900, which Excel stores as negative numbers.

    The parser keeps only their time of day. With the styles hidden it gives the numbers, so the
    sheet is read that way too, if a cell needs it.
    """
    plain = None
    for number, row in rows:
        if datetime.time in map(type, row):
            if plain is None:
                unstyled = io.BytesIO(content.replace(b"xl/styles.", b"xl/hidden."))
                sheet = CalamineWorkbook.from_filelike(unstyled).get_sheet_by_name(name)
                plain = numbered_rows(sheet)
            serials = next((cells for at, cells in plain if at == number), row)
            row = list(map(as_early_date, row, serials))
        yield number, row


def as_early_date(cell: object, serial: object) -> object:
    # A little below zero is rather a difference of two times.
    if type(cell) is datetime.time and isinstance(serial, int | float) and -693_593 <= serial <= -1:
        moment = _DAY_ZERO + datetime.timedelta(milliseconds=round(serial * 86_400_000))
        return moment if serial % 1 else moment.date()
    return cell


def send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main() -> None:
    content, wanted, max_memory = pickle.load(sys.stdin.buffer)
    limit_memory(max_memory)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    name, tables = choose_sheet(book, names, wanted)
    if name is None or (sheet := book.get_sheet_by_name(name)).start is None:
        send((names, name, tables, (0, 0), 1, []))
        return
    ranges = sheet.merged_cell_ranges or []
    merged = [
        (top + 1, bottom + 1, left + 1) for (top, left), (bottom, _) in ranges if bottom > top
    ]
    send((names, name, tables, (sheet.height, sheet.width), sheet.start[1] + 1, merged))
    rows = numbered_rows(sheet)
    if b"xl/styles." in content:
        rows = with_early_dates(rows, content, name)
    while batch := list(islice(rows, 1 + 10_000 // sheet.width)):
        send(batch)
    send(None)


if __name__ == "__main__":
    main()
