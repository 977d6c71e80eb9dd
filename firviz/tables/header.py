"""Find the row that names the columns, and the row where the data starts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from firviz.tables.cells import Look, look_of, match_number, rough_value
from firviz.tables.profile import Profile, Row, is_blank, is_comment

_UNIT = re.compile(
    r"[(\[<].*[)\]>]|.*[%‰°µμ²³^$€£].*|[^ ]{1,6} ?/ ?[^ ]{1,6}|-"
    r"|[kcmnudMG]?(?:m|g|l|L|s|V|A|W|Wh|J|N|Pa|Hz|mol|M|bar|cal|Ohm)[23]?|[CFKht]"
    r"|(?i:units?|einheit|pp[mbt]|min|sec|hrs?|hours|days|years|yrs?|deg ?[cf]?|rpm|psi|lbs?|oz|in"
    r"|ft|mph|mpg|hp|db|mmhg|bpm|ntu|a\.?u\.?|pct|percent|counts?|usd|eur|gbp|chf"
    r"|float\d*|int\d*|integer|double|numeric|string|continuous|discrete)"
)
_NAMES_ROWS = re.compile(r"(?i)|id|name|sample|label|country|region|wavelength|.*[ _](?:id|name)")


@dataclass(frozen=True)
class Header:
    """Indices into the rows that were searched."""

    start: int  # the first row of data
    names: int | None = None
    groups: int | None = None  # a row above the names, with a heading over several of them
    of_numbers: bool = False


def find_header(rows: Sequence[Row], profile: Profile) -> Header:
    first_data = _first_data_row(rows, profile)
    if first_data is None:
        wide = (at for at, row in enumerate(rows) if profile.spans_table(row))
        names = next(wide, next((at for at, row in enumerate(rows) if any(row)), 0))
        return Header(names + 1, names)
    wording = _wording_above(rows, first_data, profile)
    if _is_header_of_numbers(rows[first_data], profile, below_words=bool(wording)):
        return Header(start_below(rows, first_data, profile), first_data, of_numbers=True)
    if not wording:
        return Header(_start_without_header(rows, first_data, profile))
    while len(wording) > 1 and _describes(rows[wording[-1]], rows[wording[-2]], profile):
        wording.pop()
    names = wording[-1]
    groups = names - 1 if names and _groups_names(rows[names - 1], rows[names], profile) else None
    return Header(start_below(rows, names, profile), names, groups)


def start_below(rows: Sequence[Row], names: int, profile: Profile) -> int:
    """The first row of data under a header, past any rows of units."""
    start = names + 1
    while start < len(rows) and (is_blank(rows[start]) or _is_subheading(rows[start], profile)):
        start += 1
    return start


def joined_names(groups: Row, names: Row) -> list[str]:
    """Names with their group's heading, which a merged cell gives only for its first column."""
    joined, heading = [], ""
    for group, name in zip(groups, names, strict=True):
        heading = group or (heading if name else "")
        joined.append(name if heading == name else f"{heading} {name}".strip())
    return joined


def _first_data_row(rows: Sequence[Row], profile: Profile) -> int | None:
    first = next((at for at, row in enumerate(rows) if profile.is_data(row)), None)
    if first is None:
        return None
    # A block of settings above the table can have numbers too; a header further down gives it away.
    above = [list(row) for row in rows[:first] if profile.spans_table(row)]
    for at in range(first + 1, min(60, len(rows) // 2)):
        row = rows[at]
        if (
            _is_full_header(row, profile)
            and list(row) not in above
            and (not above or is_blank(rows[at - 1]) or _is_settings(rows[first:at], profile))
        ):
            return next((k for k in range(at, len(rows)) if profile.is_data(rows[k])), first)
    return first


def _is_settings(rows: Sequence[Row], profile: Profile) -> bool:
    """Whether the rows that pass for data are rather settings, such as "Points:, 20"."""
    like_data = [row for row in rows if profile.is_data(row)]
    return all(row[0].endswith((":", "=")) or profile.count(row)[1] for row in like_data)


def _is_full_header(row: Row, profile: Profile) -> bool:
    cells = [row[place] for place in profile.numeric]
    all_words = profile.count(row)[1] == len(cells) == len(set(cells))
    return all_words and len(cells) > 1 and not is_comment(row) and not _is_units(row, profile)


def _wording_above(rows: Sequence[Row], first_data: int, profile: Profile) -> list[int]:
    """The last run of rows above the data that could hold names or units."""
    found: list[int] = []
    for at in reversed(range(first_data)):
        if _could_name(rows[at], profile):
            found.insert(0, at)
        elif found and not _is_units(rows[found[0]], profile):
            break
    return found


def _could_name(row: Row, profile: Profile) -> bool:
    if is_blank(row) or not profile.spans_table(row):
        return False
    if is_comment(row) and row[0] != "#" and not all(row[place] for place in profile.filled):
        return False
    # Names such as "Na" pass for gaps, and "400 nm" for data.
    return profile.is_wording(row)


def _is_units(row: Row, profile: Profile) -> bool:
    cells = [row[place] for place in profile.numeric if row[place]]
    return bool(cells) and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells)


def _is_subheading(row: Row, profile: Profile) -> bool:
    """Whether a row under the names holds units or descriptions, and is not a failed sample."""
    if set(row) - {""} == {"-"}:
        return True
    numbers, words = profile.count(row)
    if not words or numbers >= words:
        return False
    labels = [row[place] for place in profile.filled if place not in profile.numeric]
    if _is_units(row, profile):
        return True
    has_label = any(label and not _UNIT.fullmatch(label) for label in labels)
    return not numbers and (not has_label or _distinct(row, profile.numeric) == words > 1)


def _describes(lower: Row, upper: Row, profile: Profile) -> bool:
    """Whether of two rows of words the upper has the names.

    The lower then holds units or descriptions, or is data with words in it.
    """
    if _is_units(lower, profile) or profile.count(lower)[0]:
        return all(upper[place] for place in profile.numeric)
    if _distinct(upper, profile.numeric) < len(profile.numeric) or is_comment(upper):
        return False
    if profile.count(upper)[0]:
        return False
    # In a narrow table, a title with a comma or two in it looks just like names.
    is_wide = len(profile.filled) > 3 and not any(upper[profile.filled[-1] + 1 :])
    return is_wide or _distinct(lower, profile.numeric) < len(profile.numeric)


def _groups_names(upper: Row, names: Row, profile: Profile) -> bool:
    """Whether the row above the names tells apart those that are repeated or blank."""
    if is_comment(upper) or sum(map(bool, upper)) < 2:
        return False
    joined = joined_names(upper, names)
    return (
        _distinct(names, profile.filled) < _distinct(joined, profile.filled) == len(profile.filled)
    )


def _distinct(row: Row, places: Sequence[int]) -> int:
    return len({row[place] for place in places} - {""})


def _start_without_header(rows: Sequence[Row], first_data: int, profile: Profile) -> int:
    """Rows with many gaps just above the first full one are data too."""
    start = first_data
    while start:
        row = rows[start - 1]
        numbers, words = profile.count(row)
        has_gap_words = any(look_of(row[place]) is Look.GAP for place in profile.numeric)
        if words or is_comment(row) or not (numbers or has_gap_words):
            break
        start -= 1
    return start


def _is_header_of_numbers(row: Row, profile: Profile, below_words: bool) -> bool:
    """Whether the first row of numbers holds wavelengths, years or the like."""
    places = [place for place in profile.numeric if match_number(row[place])]
    others = [other for other in profile.sample if other != list(row[: len(other)])]
    if len(places) < 2 or len(others) < 2:
        return False
    values = _values([row], places)[0]
    if not _in_order(values):
        return False
    body = _values(others, places)
    with np.errstate(all="ignore"):
        low, high = np.fmin.reduce(body), np.fmax.reduce(body)
        far_off = np.mean((values < 2 * low - high) | (values > 2 * high - low)) > 0.7
        evenly_spaced = _evenly_spaced(values) and np.mean(list(map(_evenly_spaced, body))) < 0.1
        only_whole_row = np.all(values % 1 == 0) and np.mean(body % 1 > 0) > 0.5
    only_ordered_row = len(places) >= 7 and not any(map(_in_order, body))
    corner = row[profile.filled[0]]
    named_corner = profile.filled[0] not in places and bool(_NAMES_ROWS.fullmatch(corner))
    has_words = profile.count(row)[1] > 0
    if below_words:
        # Under a real header the first row is data, however odd, unless it too has names.
        return bool((named_corner or has_words) and corner and (evenly_spaced or far_off))
    counts_columns = values[0] in (0, 1) and np.all(np.diff(values) == 1)
    signs = [far_off, only_whole_row, counts_columns, evenly_spaced, only_ordered_row]
    regular = (evenly_spaced and len(places) > 3) or only_ordered_row
    return bool(named_corner or has_words or regular or sum(map(bool, signs)) >= 2)


def _values(rows: Sequence[Row], places: Sequence[int]) -> np.ndarray:
    return np.array([[rough_value(row[place]) for place in places] for row in rows], float)


def _in_order(values: np.ndarray) -> bool:
    return bool(np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]))


def _evenly_spaced(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.02 * abs(steps[0]))
