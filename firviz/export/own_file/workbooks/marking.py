"""The marked table of a workbook: that workbook, with colours, comments and further sheets."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from itertools import count

from fir_core.progress import Progress, part
from firviz.export.fields import Remark, Sheet
from firviz.export.formats.excel_cells import cells_of
from firviz.export.formats.workbook import width_of
from firviz.export.hand_on import marked_appendices, remarks_on, row_name
from firviz.export.own_file.edits import Edits, spots_of
from firviz.export.own_file.file import OwnFile
from firviz.export.own_file.workbooks.book import Book, Entry
from firviz.export.own_file.workbooks.editing import BOOKS, Editing, opened, workbook_caveats
from firviz.export.own_file.writers import Writer
from firviz.export.summary import facts
from firviz.result import Answer
from firviz.result.changes import changes_of
from firviz.tables.places import Spot

_WORKED_OUT = Remark("suspect", "That was this formula's result before your corrections.")


def marked_file(answer: Answer) -> OwnFile | None:
    """Plan the marked workbook. It has the corrections, and still has the dropped rows."""
    analysis = answer.analysis
    table = analysis.uncorrected or analysis.table
    if table.dialect.format not in BOOKS or table.dialect.separator:
        return None
    changes = [change for change in changes_of(analysis, answer.review) if change.column]
    if not (own := OwnFile.of(answer.pipeline.judged, table, changes)):
        return None
    # A correction that has no cell in the file is told in a comment on its row's name.
    edits = replace(own.edits, unplaced=())
    return OwnFile(own.source, edits, Writer(partial(_write, answer), workbook_caveats))


def _write(answer: Answer, content: bytes, edits: Edits, progress: Progress) -> bytes:
    table, remarks = edits.table, dict[Spot, Remark]()
    for row, name, remark in remarks_on(answer):
        in_file = table.has(name) and spots_of(table, row, name)
        for spot in in_file or spots_of(table, row, row_name(answer)):
            remarks[spot] = remark.after(remarks.get(spot))
    with opened(content, table) as book:
        stale = Editing(book, content, edits).apply(part(progress, 0, 0.7))
        for spot in {x for area in stale if area.sheet == book.sheet for x in area.spots()}:
            if spot in remarks and remarks[spot].kind == "suspect":
                remarks[spot] = _WORKED_OUT.after(remarks[spot])
        book.mark(dict(sorted(remarks.items())))
        for sheet in marked_appendices(answer):
            _add(book, sheet)
        settings = [[*map(Entry, each)] for each in [("setting", "value"), *facts(answer).items()]]
        book.add_sheet(_free("Settings", book.titles), settings, [24, 100])
        return book.package.content()


def _add(book: Book, sheet: Sheet) -> None:
    columns = [
        [
            Entry(field.title),
            *(Entry(x if x != "" else None) for x, _ in cells_of(field)(sheet.rows)),
        ]
        for field in sheet.fields
    ]
    widths = [width_of(field, sheet.rows) for field in sheet.fields]
    book.add_sheet(_free(sheet.title, book.titles), list(zip(*columns, strict=True)), widths)


def _free(title: str, taken: Collection[str]) -> str:
    titles = (f"{title} ({number})" if number > 1 else title for number in count(1))
    return next(each for each in titles if each.lower() not in map(str.lower, taken))
