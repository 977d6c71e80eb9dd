"""The guesses that say how a file is split, and which of its lines and columns are the table."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from firviz.settings import ReadOptions
from firviz.tables.formats.text.arff import looks_like_arff
from firviz.tables.formats.text.json_rows import looks_like_json
from firviz.tables.formats.text.lines import Splitter, aligned_splitter, find_spans
from firviz.tables.formats.text.separators import (
    aligns_with_tabs,
    below_prose,
    find_separator,
    has_spaces_within_cells,
)
from firviz.tables.layout.body import Layout, find_layout
from firviz.tables.layout.footer import count_samples
from firviz.tables.layout.summaries import Summaries, find_summaries
from firviz.tables.layout.transposing import columns_to_turn
from firviz.tables.plan import ReadPlan, Syntax
from firviz.tables.raw import CellGrid, RawColumn
from firviz.tables.values.numbers import numbers_in


class Guesses:
    """Answers what a `ReadPlan` leaves open. A subclass can make other guesses."""

    name = ""  # by which a subclass is stored
    blank_plan = ReadPlan()

    def syntax(self, start: str, options: ReadOptions) -> Syntax:
        if looks_like_json(start) and options.separator is None:
            return "json"
        return "arff" if looks_like_arff(start) else "delimited"

    def separator(self, lines: Sequence[str]) -> str | None:
        return find_separator(lines)

    def splitter(self, lines: Sequence[str], separator: str | None) -> Splitter:
        first = below_prose(lines[:400])
        found = separator or self.separator(first)
        may_be_tabs = found == "space" and not separator and has_spaces_within_cells(first)
        if (found == "tab" or may_be_tabs) and aligns_with_tabs(lines):
            return Splitter("tab", merges_runs=True)
        if found == "space" and (spans := find_spans(first)):
            return aligned_splitter(first, spans)
        return Splitter(found)

    def layout(self, grid: CellGrid, options: ReadOptions) -> Layout:
        return find_layout(grid, options, partial(count_samples, numbers_in=numbers_in))

    def columns_to_turn(self, raws: Sequence[RawColumn]) -> tuple[list[int], bool]:
        return columns_to_turn(raws)

    def summaries(self, texts: Sequence[RawColumn], numbers: Sequence[np.ndarray]) -> Summaries:
        return find_summaries(texts, numbers)
