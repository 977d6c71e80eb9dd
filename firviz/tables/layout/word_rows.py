"""Tell whether a row with words in place of numbers is a title, names, units or a failed sample."""

import re
from collections.abc import Callable, Sequence

from firviz.tables.layout.profile import Row, RowProfile, is_comment
from firviz.tables.patterns import CellKind, is_gap, is_unit, kind_of

# Tells whether a row of words is data, given some other rows.
SampleTest = Callable[[Row, Sequence[Row]], bool]

# Orange's types and roles.
_ROLE = re.compile(
    r"[cdstmiw]|continuous|discrete|string|text|time|class|meta|ignore|weight|\w+=\S+"
)
# What the first cell calls a row that describes the columns.
_KEY = re.compile(
    r"(?i)[#(\[]? ?(?:units?|einheit(?:en)?|unités?|unidad(?:es)?|object|descriptions?|beschreibung"
    r"|data ?type|role|processing|comments?|long name|method|source|resolution|lo[dq])[\]):]?"
)
_SETTING = re.compile(r"(?i).*[:=]$|instrument|project|title|operator|file|report|experiment")
# What people type where they have no number, or a number gone wrong.
_NO_VALUE = re.compile(
    r"(?i)^(?:[-~<>≈]|ca\.? ?|about |approx\w*\.? ?)?\d\S*\d\S?$|^(?:~|ca\.? ?|about |approx)"
    r"|^(?:not|no|too|to be|see) |\b(?:unknown|refused|pending|tb[acd]|error|failed|broken|lost"
    r"|absent|missing|invalid|void|declined|unreadable|fehlt|defekt|unbekannt)\b"
)


def distinct(row: Row, places: Sequence[int]) -> int:
    return len({row[place] for place in places} - {""})


def is_units(row: Row, profile: RowProfile) -> bool:
    cells = [row[place] for place in profile.numeric if row[place]]
    return bool(cells) and 2 * sum(map(is_unit, cells)) > len(cells)


def names_all(row: Row, profile: RowProfile) -> bool:
    """Whether a row gives every column of numbers a name of its own."""
    is_full = distinct(row, profile.numeric) == len(profile.numeric)
    is_other = is_units(row, profile) or is_comment(row) or _has_key(row, profile)
    return is_full and not is_other and not profile.count(row)[0]


def is_title(row: Row, profile: RowProfile) -> bool:
    """Whether a row is a setting, a line wider than the table, or a sentence with commas."""
    rest = [row[place] for place in profile.filled[1:]]
    if _SETTING.match(row[0]) or any(row[profile.filled[-1] + 1 :]):
        return True
    if len(rest) == 1 and rest[0][-1:].isdigit() and not row[0][-1:].isdigit():
        return True
    return row[0][:1].isupper() and all(cell.islower() for cell in rest) and " " in "".join(rest)


def is_failed_sample(row: Row, profile: RowProfile) -> bool:
    """Whether a row of words is a sample that failed, judging by its words or its label."""
    cells = [row[place] for place in profile.numeric if row[place]]
    if 2 * sum(bool(_NO_VALUE.search(cell)) for cell in cells) > len(cells):
        return True
    if not profile.labels or _has_key(row, profile):
        return False
    own, *shapes = (_shape(each[profile.labels[0]]) for each in (row, *profile.sample))
    return "9" in own and 2 * shapes.count(own) > len(shapes)


def is_like_its_columns(row: Row, others: Sequence[Row]) -> bool:
    """Whether a row's words recur in their columns, as those of data do and names do not."""
    words = [at for at, cell in enumerate(row[:60]) if kind_of(cell) is CellKind.TEXT]
    columns = [(row[at], {other[at] for other in others if len(other) > at}) for at in words]
    if sum(cell in column for cell, column in columns) < (enough := max(2, len(words) / 4)):
        return False
    # A header may be repeated, and a column of ticks may hold nothing but its own name.
    values = {CellKind.NUMBER, CellKind.GAP}
    data = [each for each in others if each != row and values & {*map(kind_of, each[:60])}]
    columns = [(row[at], {other[at] for other in data if len(other) > at}) for at in words]
    varied = (cell in column and sum(not is_gap(c) for c in column) > 1 for cell, column in columns)
    return sum(varied) >= enough


def is_subheading(row: Row, profile: RowProfile, described: bool) -> bool:
    """Whether a row under the names describes the columns. `described` says one above did."""
    filled = set(row) - {""}
    numbers, words = profile.count(row)
    labels = [row[place] for place in profile.labels]
    if filled != {"-"} and not numbers:
        if all(map(_ROLE.fullmatch, filled)) and (described or words):
            return True
        if words and _has_key(row, profile):
            return True
        if words and not is_units(row, profile):
            has_name = bool(labels) and all(each.istitle() and each.isalpha() for each in labels)
            if is_failed_sample(row, profile) or (has_name and words <= 2 and not described):
                return False
            if described and distinct(row, profile.numeric) > 1:
                return True
    return is_plain_subheading(row, profile)


def is_plain_subheading(row: Row, profile: RowProfile) -> bool:
    """Whether a row under the names holds dashes, units, or words that belong to no sample."""
    numbers, words = profile.count(row)
    if set(row) - {""} == {"-"}:
        return True
    if not words or numbers >= words:
        return False
    if is_units(row, profile):
        return True
    has_label = any(label and not is_unit(label) for label in (row[at] for at in profile.labels))
    return not numbers and (not has_label or distinct(row, profile.numeric) == words > 1)


def _has_key(row: Row, profile: RowProfile) -> bool:
    return bool(_KEY.fullmatch(row[profile.filled[0]]))


def _shape(label: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", label))
