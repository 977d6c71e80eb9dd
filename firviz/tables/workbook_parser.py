"""The process that `workbooks` starts. It imports nothing of FIRviz, to start quickly.

Standard input is one pickled request. Standard output is a series of pickles:
(sheet names, chosen name, first row, shape), and then the rows in batches.
"""

import contextlib
import pickle
import sys
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        # Setting a limit fails where a lower one already holds.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def table_size(sheet: CalamineSheet) -> float:
    """The filled cells, where words count for little: a long sheet of remarks is not the table."""
    if not sheet.height:
        return 0
    return sum(
        0.05 if isinstance(cell, str) and not cell[-1].isdigit() else 1
        for row in sheet.iter_rows()
        for cell in row
        if cell != ""
    )


def choose_sheet(book: CalamineWorkbook, names: list[str], wanted: str | None) -> str | None:
    if wanted is not None:
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        by_folded_name = {name.strip().casefold(): name for name in names}
        known = by_number | by_folded_name | {name: name for name in names}
        return known.get(wanted) or known.get(wanted.strip().casefold())
    hidden = {
        sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible
    }
    visible = [name for name in names if name not in hidden] or names
    if len(visible) == 1:
        return visible[0]
    return max(visible, key=lambda name: table_size(book.get_sheet_by_name(name)), default=None)


def main() -> None:
    path, wanted, max_cells, max_memory = pickle.load(sys.stdin.buffer)
    limit_memory(max_memory)
    book = CalamineWorkbook.from_path(path)
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    name = choose_sheet(book, names, wanted)
    sheet = None if name is None else book.get_sheet_by_name(name)
    if sheet is None or sheet.start is None:
        pickle.dump((names, name, 1, (0, 0)), sys.stdout.buffer)
        return
    blank_rows = sheet.start[0]
    # The header is no part of the limit.
    shape = (sheet.height - 1, sheet.width)
    pickle.dump((names, name, blank_rows + 1, shape), sys.stdout.buffer)
    if shape[0] * shape[1] <= max_cells:
        rows = islice(sheet.iter_rows(), blank_rows, None)
        while batch := list(islice(rows, 2000)):
            pickle.dump(batch, sys.stdout.buffer)


if __name__ == "__main__":
    main()
