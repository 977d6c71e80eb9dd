"""How files were read for saved analyses of versions 2 and 3, and uploads of those releases.

A label such as "Max" marked a summary, with little regard to its numbers.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fir_core.notes import Note
from firviz.settings import ReadOptions
from firviz.tables.formats.text.lines import Splitter, find_spans
from firviz.tables.formats.text.separators import below_prose
from firviz.tables.guesses import Guesses
from firviz.tables.layout import summaries
from firviz.tables.layout.body import Layout, find_layout
from firviz.tables.layout.ragged import could_be_row_names, named_width, usual_widths
from firviz.tables.layout.statistics import MEANS
from firviz.tables.layout.summaries import Summaries, Verdicts, any_word
from firviz.tables.plan import ReadPlan
from firviz.tables.raw import CellGrid, RawColumn


class SecondReader(Guesses):
    name = "2"
    blank_plan = ReadPlan(weighs_codes=False)

    def splitter(self, lines: Sequence[str], separator: str | None) -> Splitter:
        first = below_prose(lines[:400])
        separator = separator or self.separator(first)
        spans = find_spans(first) if separator == "space" else ()
        return Splitter(separator, spans, separator == "tab" and _aligns_with_tabs(lines))

    def layout(self, grid: CellGrid, options: ReadOptions) -> Layout:
        grid = replace(grid, headings={})
        return find_layout(grid, options, lambda *_: 0, names_by_count, lambda *_: False)

    def summaries(self, texts: Sequence[RawColumn], numbers: Sequence[np.ndarray]) -> Summaries:
        return summaries.find_summaries(texts, numbers, _judged)


def names_by_count(names: list[str], cells: int, body: CellGrid, _: list[Note]) -> list[str]:
    """Line a header up by its number of cells, whatever stands under the names."""
    usual_cells, usual = usual_widths(body)
    if names[0] in ("#", "%") and cells > usual_cells and named_width(names) == usual + 1:
        return [*names[1:], ""]
    if names[0].startswith("# "):
        return [names[0][2:].strip(), *names[1:]]
    is_short = names[0] and cells < usual_cells and named_width(names) == usual - 1
    return ["", *names[:-1]] if is_short and could_be_row_names(body.columns[0]) else names


def _aligns_with_tabs(lines: Sequence[str]) -> bool:
    """Whether the lines are equally long only if each run of tabs counts as one."""
    lines = [line for line in lines if "\t" in line.strip("\t") and not line.startswith("#")]
    single = {line.rstrip("\t").count("\t") for line in lines}
    if len(single) < 2 or len({line.count("\t") for line in lines}) < 2:
        return False
    return len({len(re.findall("[^\t]+", line)) for line in lines}) == 1


def _judged(labels: dict[int, str], numbers: Sequence[np.ndarray]) -> Verdicts:
    named = np.array(sorted(row for row in labels if labels[row]), np.intp)
    if not len(named):
        yield from summaries.judged(labels, numbers)
        return
    blocks = summaries.Blocks(named, numbers, spread_of=np.std)
    sums, means = blocks.matching("sums"), blocks.matching("means")
    verdicts: dict[str, dict[int, str | None]] = {}
    for at, row in enumerate(named.tolist()):
        label, filled = labels[row], max(1, blocks.filled[at])
        is_at_edge, is_bare = row in (0, len(numbers[0]) - 1), summaries.is_bare_label(label)
        is_whole = is_bare or re.search(r"(?i) totals?$", label)
        may_be_mean = re.search(any_word(MEANS), label) or (
            is_whole and not re.search(any_word(summaries.SUMS), label)
        )
        evidence = None
        if 2 * sums[at] > filled or (sums[at] and is_at_edge):
            evidence = "sums"
        elif may_be_mean and 4 * (sums[at] + means[at]) >= 3 * max(filled, 2):
            evidence = "means"
        elif is_bare and is_at_edge and 2 * blocks.beyond[at] > filled:
            evidence = "size"
        elif is_bare and is_at_edge and may_be_mean and 4 * blocks.central[at] >= 3 * filled:
            evidence = "means"
        elif re.search(any_word(summaries.BEYOND_DOUBT), label):
            evidence = "size"
        verdicts.setdefault(label.lower(), {})[row] = evidence
    yield from summaries.mostly_proved(verdicts)
