"""Find the row that names the columns, and the row where the data starts."""

from collections.abc import Sequence
from dataclasses import dataclass

from firviz.tables.layout.number_header import is_header_of_numbers
from firviz.tables.layout.profile import Row, RowProfile, is_blank, is_comment
from firviz.tables.layout.word_rows import (
    SampleTest,
    distinct,
    is_failed_sample,
    is_subheading,
    is_title,
    is_units,
    names_all,
)
from firviz.tables.patterns import CellKind, kind_of


@dataclass(frozen=True)
class HeaderRows:
    """Where the header and the data lie, as indices into the rows that were searched."""

    start: int  # the first row of data
    names: int | None = None
    groups: int | None = None  # a row above the names, with a heading over several of them
    of_numbers: bool = False


def find_header(rows: Sequence[Row], profile: RowProfile) -> HeaderRows:
    first_data = first_data_row(rows, profile)
    if first_data is None:
        wide = (at for at, row in enumerate(rows) if profile.spans_table(row))
        names = next(wide, next((at for at, row in enumerate(rows) if any(row)), 0))
        return HeaderRows(names + 1, names)
    word_rows = words_above(rows, first_data, profile)
    if is_header_of_numbers(rows[first_data], profile, below_words=bool(word_rows)):
        start = header_at(rows, first_data, profile).start
        return HeaderRows(start, first_data, of_numbers=True)
    if not word_rows:
        return HeaderRows(start_without_header(rows, first_data, profile))
    word_rows = _down_to_names(rows, word_rows, profile)
    while len(word_rows) > 1 and describes(rows[word_rows[-1]], rows[word_rows[-2]], profile):
        word_rows.pop()
    return header_at(rows, word_rows[-1], profile)


def header_at(rows: Sequence[Row], names: int, profile: RowProfile) -> HeaderRows:
    """Given the row of names, find any headings above it and the rows of units below it."""
    groups = names - 1 if names and groups_names(rows[names - 1], rows[names], profile) else None
    start, described = names + 1, False
    while start < len(rows):
        if not is_blank(row := rows[start]):
            if not is_subheading(row, profile, described):
                break
            described = True
        start += 1
    return HeaderRows(start, names, groups)


def true_start(rows: Sequence[Row], start: int, profile: RowProfile, is_sample: SampleTest) -> int:
    """Find where the data begins, which is above `start` if its first rows have few numbers."""
    below = [*rows[start : start + 60], *profile.sample]
    alike = [at for at in range(start) if is_sample(rows[at], below)]
    return next((at for n, at in enumerate(alike) if 2 * (len(alike) - n) >= start - at), start)


def joined_names(groups: Row, names: Row) -> list[str]:
    """Put each group's heading before its names. A merged cell holds it only for the first."""
    joined, heading = [], ""
    for group, name in zip(groups, names, strict=True):
        heading = group or (heading if name else "")
        joined.append(name if heading == name else f"{heading} {name}".strip())
    return joined


def first_data_row(rows: Sequence[Row], profile: RowProfile) -> int | None:
    first = next((at for at, row in enumerate(rows) if profile.is_data(row)), None)
    if first is None:
        return None
    # Settings above the table can have numbers too; a header further down gives them away.
    above = [row for row in rows[:first] if profile.spans_table(row)]
    for at in range(first + 1, min(60, len(rows) // 2)):
        if _is_full_header(rows[at], profile) and rows[at] not in above:
            like_data = [row for row in rows[first:at] if profile.is_data(row)]
            is_brief = len(like_data) <= 3 and (not above or is_blank(rows[at - 1]))
            if is_brief or all(_is_setting(row, profile) for row in like_data):
                return next((k for k in range(at, len(rows)) if profile.is_data(rows[k])), first)
    return first


def _is_setting(row: Row, profile: RowProfile) -> bool:
    """Whether a row is an instrument's setting, such as "Range:, 10, 20"."""
    return row[0].endswith((":", "=")) or profile.count(row)[1] > 0


def _is_full_header(row: Row, profile: RowProfile) -> bool:
    cells = [row[place] for place in profile.numeric]
    all_words = profile.count(row)[1] == len(cells) == len(set(cells))
    return all_words and len(cells) > 1 and not is_comment(row) and not is_units(row, profile)


def words_above(rows: Sequence[Row], first_data: int, profile: RowProfile) -> list[int]:
    """Find the last run of rows above the data that could hold names or units."""
    found: list[int] = []
    for at in reversed(range(first_data)):
        if _could_name(rows[at], profile):
            found.insert(0, at)
        elif found and not is_units(rows[found[0]], profile):
            break
    return found


def _could_name(row: Row, profile: RowProfile) -> bool:
    if is_blank(row) or not profile.spans_table(row):
        return False
    if is_comment(row) and row[0] != "#" and not all(row[place] for place in profile.filled):
        return False
    # Names such as "Na" pass for gaps, and "400 nm" for data.
    return profile.has_words_for_numbers(row)


def _down_to_names(rows: Sequence[Row], word_rows: list[int], profile: RowProfile) -> list[int]:
    """Drop the rows of words under the last one that names every column of numbers."""
    naming = [at for at in word_rows if names_all(rows[at], profile)]
    if len(naming) > 1:
        # In a narrow table, the first line may be a title, or the second a row gone wrong.
        opens_file = naming[-2] == 0 and not is_title(rows[0], profile)
        if opens_file or is_failed_sample(rows[naming[-1]], profile):
            naming.pop()
    below = [at for at in word_rows if naming and at > naming[-1]]
    if not below or (len(below) == 1 and is_title(rows[naming[-1]], profile)):
        return word_rows
    return word_rows[: -len(below)]


def describes(lower: Row, upper: Row, profile: RowProfile) -> bool:
    """Whether of two rows of words the upper has the names.

    The lower then holds units or descriptions, or is data with words in it.
    """
    if is_units(lower, profile) or profile.count(lower)[0]:
        return all(upper[place] for place in profile.numeric)
    if distinct(upper, profile.numeric) < len(profile.numeric) or is_comment(upper):
        return False
    if profile.count(upper)[0]:
        return False
    # In a narrow table, a title with a comma or two in it looks just like names.
    is_wide = len(profile.filled) > 3 and not any(upper[profile.filled[-1] + 1 :])
    return is_wide or distinct(lower, profile.numeric) < len(profile.numeric)


def groups_names(upper: Row, names: Row, profile: RowProfile) -> bool:
    """Whether the row above the names tells apart those that are repeated or blank."""
    if is_comment(upper) or sum(map(bool, upper)) < 2:
        return False
    joined = joined_names(upper, names)
    named = sum(bool(joined[place]) for place in profile.filled)
    return distinct(names, profile.filled) < distinct(joined, profile.filled) == named


def start_without_header(rows: Sequence[Row], first_data: int, profile: RowProfile) -> int:
    """Find the first row of data, which may be one with many gaps above the first full one."""
    start = first_data
    while start:
        row = rows[start - 1]
        numbers, words = profile.count(row)
        has_gap_words = any(kind_of(row[place]) is CellKind.GAP for place in profile.numeric)
        if words or is_comment(row) or not (numbers or has_gap_words):
            break
        start -= 1
    return start
