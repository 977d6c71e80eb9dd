"""How files were read for saved analyses and uploads of version 1.

That reader knew no second table in a file, no subtotals, no ARFF and no merged cells. Only the
rows and columns that it finds are used, so it writes no notes.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from firviz.settings import ReadOptions
from firviz.storage.upgrades.reader_2 import names_by_count
from firviz.tables.formats.text.lines import Splitter, find_spans
from firviz.tables.formats.text.separators import best_scoring
from firviz.tables.guesses import Guesses
from firviz.tables.layout import body, footer, header
from firviz.tables.layout.header import HeaderRows
from firviz.tables.layout.interruptions import without_interruptions
from firviz.tables.layout.number_header import is_header_of_numbers
from firviz.tables.layout.profile import Row, RowProfile, is_blank, profile_of
from firviz.tables.layout.summaries import Summaries, find_summaries
from firviz.tables.layout.transposing import index_first
from firviz.tables.layout.word_rows import is_plain_subheading
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.plan import ReadPlan, Syntax
from firviz.tables.raw import CellGrid, RawColumn


class FirstReader(Guesses):
    name = "1"
    blank_plan = ReadPlan(fills_cells=False, finds_classes=False, weighs_codes=False)

    def syntax(self, start: str, options: ReadOptions) -> Syntax:
        return "json" if super().syntax(start, options) == "json" else "delimited"

    def separator(self, lines: Sequence[str]) -> str | None:
        lines = [line for line in lines if line.strip()]
        lines = [line for line in lines if not line.startswith("#")] or lines
        return best_scoring([line[:1000] for line in lines])

    def splitter(self, lines: Sequence[str], separator: str | None) -> Splitter:
        separator = separator or self.separator(lines[:400])
        spans = find_spans(lines[:400]) if separator == "space" else ()
        return Splitter(separator, spans, spare_cells=1)

    def layout(self, grid: CellGrid, options: ReadOptions) -> body.Layout:
        grid = body.without_blank_rows_at_ends(replace(grid, headings={}))
        if options.header_row:
            grid = grid.keep_rows(slice(body.row_at_line(grid, options.header_row), None))
        profile = _Profile(**vars(profile_of(grid, most_columns=200)))
        top = body.top_rows(grid, profile)
        found = _header(top, profile, options.header_row)
        rows = _without_footer(grid.keep_rows(slice(found.start, None)), profile, options)
        names = [] if found.names is None else [top[found.names]]
        rows = without_interruptions(rows, names, profile, [])
        if names and names[0][0] in ("#", "%") and grid.widths is not None:
            # It was taken for a comment's mark even where its line had no cell too many.
            widths = grid.widths.copy()
            widths[found.names] = max(widths[found.names], len(grid.columns) + 1)
            grid = replace(grid, widths=widths)
        return body.named_columns(grid, found, rows, [], names_by_count)

    def columns_to_turn(self, raws: Sequence[RawColumn]) -> tuple[list[int], bool]:
        return index_first(raws), any(raw.is_index for raw in raws)

    def summaries(self, texts: Sequence[RawColumn], numbers: Sequence[np.ndarray]) -> Summaries:
        return find_summaries(texts, numbers, judge=lambda *_: iter(()))


class _Profile(RowProfile):
    """Judges a row by all its cells, and counts a number with a flag behind it as a word."""

    @property
    def width(self) -> None:
        return None

    def count(self, row: Row) -> tuple[int, int]:
        kinds = [(kind_of(row[place]), place in self.with_units) for place in self.numeric]
        numbers = kinds.count((CellKind.QUANTITY, True))
        numbers += sum(kind is CellKind.NUMBER for kind, _ in kinds)
        words = kinds.count((CellKind.QUANTITY, False))
        return numbers, words + sum(kind is CellKind.TEXT for kind, _ in kinds)


def _header(rows: Sequence[Row], profile: RowProfile, asked: int | None) -> HeaderRows:
    if asked:
        return _header_at(rows, 0, profile)
    wide = (at for at, row in enumerate(rows) if profile.spans_table(row))
    if asked == 0:
        return HeaderRows(next(wide, 0))
    if (first_data := header.first_data_row(rows, profile)) is None:
        return header.find_header(rows, profile)
    words = header.words_above(rows, first_data, profile)
    if is_header_of_numbers(rows[first_data], profile, below_words=bool(words)):
        return replace(_header_at(rows, first_data, profile), groups=None)
    if not words:
        return HeaderRows(header.start_without_header(rows, first_data, profile))
    while len(words) > 1 and header.describes(rows[words[-1]], rows[words[-2]], profile):
        words.pop()
    return _header_at(rows, words[-1], profile)


def _header_at(rows: Sequence[Row], names: int, profile: RowProfile) -> HeaderRows:
    start = names + 1
    while start < len(rows) and (is_blank(row := rows[start]) or is_plain_subheading(row, profile)):
        start += 1
    return replace(header.header_at(rows, names, profile), start=start)


def _without_footer(rows: CellGrid, profile: RowProfile, options: ReadOptions) -> CellGrid:
    offset = max(1, rows.height - body.TAIL_ROWS)
    tail = rows.rows(offset, rows.height)
    end, summaries = footer.closing_rows(tail, profile, footer.is_footnote)
    if summaries and options.transpose:
        end = summaries[-1] + 1
    while end and is_blank(tail[end - 1]):
        end -= 1
    return rows.keep_rows(slice(offset + end))
