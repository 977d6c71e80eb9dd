"""Tell a header of wavelengths, years or positions from a first row of data."""

import re
from collections.abc import Sequence

import numpy as np

from firviz.tables.layout.profile import Row, RowProfile
from firviz.tables.patterns import match_number, rough_value

_NAMES_ROWS = re.compile(r"(?i)id|name|sample|label|country|region|wavelength|.*[ _](?:id|name)")


def is_header_of_numbers(row: Row, profile: RowProfile, below_words: bool) -> bool:
    """Whether a first row of numbers is a header.

    It takes several signs, since the row may as well be an outlier. Under a row of words that could
    be the header, the row must also have a word of its own.
    """
    places = [place for place in profile.numeric if match_number(row[place])]
    others = [other for other in profile.sample if other != list(row[: len(other)])]
    if len(places) < 2 or len(others) < 2:
        return False
    values = _values([row], places)[0]
    first = profile.filled[0]
    named_corner = bool(_NAMES_ROWS.fullmatch(row[first]))
    if not _in_order(values) and not (named_corner and len(set(values)) == len(values)):
        return False

    body = _values(others, places)
    with np.errstate(all="ignore"):
        low, high = np.fmin.reduce(body), np.fmax.reduce(body)
        far_off = np.mean((values < 2 * low - high) | (values > 2 * high - low)) > 0.7
        evenly_spaced = _evenly_spaced(values) and np.mean(list(map(_evenly_spaced, body))) < 0.1
        only_whole_row = np.all(values % 1 == 0) and np.mean(body % 1 > 0) > 0.5
        consecutive = np.all(np.diff(values) == 1) and (
            values[0] in (0, 1) or 1900 < values[0] < 2100
        )
    has_words = named_corner or profile.count(row)[1] > 0
    if below_words:
        return bool(has_words and (evenly_spaced or far_off))
    has_labels = first not in profile.numeric
    only_ordered_row = len(places) >= 7 and not any(map(_in_order, body))
    if named_corner or only_ordered_row or (evenly_spaced and len(places) > 3):
        return True
    odd_corner = has_words or not row[first] or (has_labels and consecutive)
    signs = [far_off, only_whole_row, evenly_spaced, consecutive, odd_corner]
    return sum(map(bool, signs)) >= 2


def _values(rows: Sequence[Row], places: Sequence[int]) -> np.ndarray:
    return np.array([[rough_value(row[place]) for place in places] for row in rows], float)


def _in_order(values: np.ndarray) -> bool:
    return bool(np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]))


def _evenly_spaced(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.02 * abs(steps[0]))
