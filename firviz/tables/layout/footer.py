"""Find the totals and footnotes under a table."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from firviz.tables.layout.profile import Row, RowProfile, is_blank, is_comment
from firviz.tables.layout.statistics import Match, match_of
from firviz.tables.layout.summaries import SUMMARY_WORD
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid

# Reads columns of text as numbers, which is the job of a later stage.
NumberReader = Callable[[Sequence[pa.ChunkedArray]], list[np.ndarray]]

_MOST_COLUMNS = 12  # enough to tell a summary by
_TOTAL = re.compile(
    r"(?i)(?:(?:grand|overall|column|sub|weighted)[- ]?)?"
    r"(?:totals?|sums?|means?|averages?|avg|medians?|overall|std\.? ?dev\w*|standard deviation"
    r"|minimum|maximum|variance|summe|gesamt\w*|insgesamt|mittelwert|durchschnitt|moyenne|somme"
    r"|totale|totaal|totalt|suma|soma|promedio|média|gemiddelde|итого|合计|合計|σ|∑)"
    r"(?: (?:values?|général|general|result|of .*|all.*))?[ .:=]*(?:\(.*\))?:?"
)
# These are also names of people, states and elements: alone, they do not mark a summary.
_STATISTIC = re.compile(r"(?i)(?:min|max|sd|std|se|sem|cv|rsd|var|n|count|range|all)[ .:%()]*")
_REMARK = re.compile(
    r"(?i)[`*†‡©(\[#¹²³]|(?:notes?|sources?|quelle|remarks?|end|eof|generated|exported|printed)\b"
    r"|[^:]*[a-z]:(?: |$)|\d+ (?:rows|records)\b"
)
_END = re.compile(
    r"(?:\w+ )?(?:ende?|eo[fdt]|fine?|stop|\d[\d ]* (?:rows?|records?|lines|zeilen))(?: .*)?"
    r"|end ?(?:of)? ?(?:data|file|table|log|report)|(?:rows|records|lines) \d[\d ]*"
)
_SUMMARY = re.compile(SUMMARY_WORD)


def find_footer(rows: Sequence[Row], profile: RowProfile) -> tuple[int, list[int]]:
    """Find where the data ends among a grid's last rows, and which rows below are summaries."""
    end, summaries = closing_rows(rows, profile, _is_end_or_footnote)
    if summaries == [end] and _may_be_a_sample(rows, end, profile):
        return end + 1, []
    return end, summaries


def closing_rows(
    rows: Sequence[Row], profile: RowProfile, is_remark: Callable[[Row, RowProfile, bool], bool]
) -> tuple[int, list[int]]:
    """Go up over remarks and labelled rows; return the topmost of them, and the labelled ones."""
    end = at = len(rows)
    summaries: list[int] = []
    while at and profile.numeric:
        at -= 1
        row = rows[at]
        if is_blank(row):
            continue
        set_off = at > 0 and is_blank(rows[at - 1])
        if _labelled(row, _TOTAL, profile):
            summaries.append(at)
        elif _labelled(row, _STATISTIC, profile):
            summaries.append(at)
            if not set_off and at + 1 not in summaries:
                continue
        elif profile.is_data(row):
            break
        elif not is_remark(row, profile, set_off):
            continue
        end = at
    return end, [at for at in reversed(summaries) if at >= end]


def count_samples(
    body: CellGrid, labelled: Sequence[int], profile: RowProfile, numbers_in: NumberReader
) -> int:
    """Count the closing rows, from the first, that are samples with a name such as Max."""
    rows = [body.rows(at, at + 1, profile.width)[0] for at in labelled]
    columns = numbers_in([body.columns[place] for place in profile.numeric[:_MOST_COLUMNS]])
    own = np.column_stack([column[list(labelled)] for column in columns])
    for count, (at, row) in enumerate(zip(labelled, rows, strict=True)):
        label = label_of(row)
        has_no_numbers = np.isnan(own[count]).all() and (
            _TOTAL.fullmatch(label) or profile.has_words_for_numbers(row)
        )
        if has_no_numbers or row.index(label) in profile.numeric:
            return count
        above = [column[:at] for column in columns]
        match, *below = (
            match_of(label_of(each), numbers, above)
            for each, numbers in zip(rows[count : count + 2], own[count:], strict=False)
        )
        # A rough match takes a second sign.
        is_set_off = is_blank(body.rows(at - 1, at, profile.width)[0])
        is_no_name = " " in label or "total" in label.lower()
        if match is Match.EXACT or (match and (is_set_off or is_no_name or any(below))):
            return count
    return len(labelled)


def _may_be_a_sample(rows: Sequence[Row], at: int, profile: RowProfile) -> bool:
    """Whether a row labelled Soma or Total may be a sample. Its numbers decide that later."""
    is_attached = at > 0 and not is_blank(rows[at - 1])
    return is_attached and profile.is_data(rows[at]) and bool(_SUMMARY.search(label_of(rows[at])))


def label_of(row: Row) -> str:
    return next((cell for cell in row if kind_of(cell) is CellKind.TEXT), "")


def _labelled(row: Row, pattern: re.Pattern[str], profile: RowProfile) -> bool:
    """Whether a row's label fits the pattern, and is no category such as the grade "Average"."""
    if not pattern.fullmatch(label := label_of(row)):
        return False
    return "total" in label.lower() or sum(label in other for other in profile.sample) < 2


def _is_end_or_footnote(row: Row, profile: RowProfile, set_off: bool) -> bool:
    """Whether a row marks the end of the data, however it is punctuated, or is a footnote."""
    cells = [cell for cell in row if cell]
    is_end = len(cells) == 1 and _END.fullmatch(" ".join(re.findall(r"[^\W_]+", cells[0].lower())))
    return bool(is_end) or is_footnote(row, profile, set_off)


def is_footnote(row: Row, profile: RowProfile, set_off: bool) -> bool:
    """Whether a row reads like a remark. A name with nothing else is a sample with gaps."""
    numbers, words = profile.count(row)
    cells = [cell for cell in row if cell]
    kinds = {kind_of(cell) for cell in cells}
    if CellKind.TEXT not in kinds and CellKind.QUANTITY not in kinds:
        return False
    if is_comment(row) or _REMARK.match(cells[0]) or (set_off and numbers <= 1):
        return True
    if len(profile.filled) == 1:
        return " " in cells[0]
    if profile.filled[0] in profile.numeric:
        return words > numbers and kind_of(row[profile.filled[0]]) is CellKind.TEXT
    longest_label = max(len(other[profile.filled[0]].split()) for other in profile.sample)
    return not numbers and len(cells[0].split()) > longest_label + 1
