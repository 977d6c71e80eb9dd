"""Find the totals and footnotes under a table."""

import re
from collections.abc import Sequence

import numpy as np

from firviz.tables.layout.profile import Row, RowProfile, is_blank, is_comment
from firviz.tables.patterns import CellKind, kind_of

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


def find_footer(rows: Sequence[Row], profile: RowProfile) -> tuple[int, list[int]]:
    """Where the data ends among a grid's last rows, and which of the rows below are summaries."""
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
        elif not _is_footnote(row, profile, set_off):
            continue
        end = at
    return end, [at for at in reversed(summaries) if at >= end]


def label_of(row: Row) -> str:
    return next((cell for cell in row if kind_of(cell) is CellKind.TEXT), "")


def _labelled(row: Row, pattern: re.Pattern[str], profile: RowProfile) -> bool:
    """Not where the word is a category that other rows have too, such as a grade "Average"."""
    if not pattern.fullmatch(label := label_of(row)):
        return False
    return "total" in label.lower() or sum(label in other for other in profile.sample) < 2


def _is_footnote(row: Row, profile: RowProfile, set_off: bool) -> bool:
    """A row with a name and nothing else is a sample with gaps, unless it reads like a remark."""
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


def ends_in_sums(columns: Sequence[np.ndarray]) -> bool:
    """Whether the last row, with no label to say so, adds up the rows above it."""
    agree = 0
    for values in columns:
        if len(values) < 6 or np.isnan(values[-1]):
            continue
        with np.errstate(all="ignore"):
            total = np.nansum(values[:-1])
            if not abs(values[-1] - total) <= 1e-3 * abs(total):
                return False
        agree += bool(total)
    return agree >= 2
