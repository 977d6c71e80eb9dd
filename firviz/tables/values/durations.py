"""Tell durations such as 1:02:33 from times of day, and read them as seconds."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_UNIT = r"(?:min ?)?/ ?(?:km|mile|mi|[15]00 ?m)|min"
_CLOCK = (
    r"^(?P<sign>-?)(?P<first>\d{1,5}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?"
    rf"(?P<fraction>[.,]\d+)?(?: ?(?:{_UNIT}))?$"
)
_NAMES_DURATION = re.compile(
    r"(?i)durat|dauer|durée|duraci|length|\blap|split|pace|elapsed|finish"
    r"|(?:run|chip|net|gun|cycle|total)[ _]?time|/ ?(?:km|mi|mile|[15]00 ?m)\b|\bm+:ss"
)
_NAMES_TIME_OF_DAY = re.compile(
    r"(?i)start|begin|\bend\b|clock|stamp|of day|\bat\b|uhrzeit|arriv|depart|utc|gmt|local"
    r"|sun(?:rise|set)|bed|wake|ankunft|abfahrt|abflug|\bende\b|aankomst|vertrek|ankomst|avg[aå]ng"
    r"|départ|début|llegada|salida|entrada|in[ií]cio|chegada|saída|partenza|inizio|przyjazd|odjazd"
)
_NAMES_TIME = re.compile(r"(?i)time|zeit|tijd|\b(?:hour|h?ora|heure|uhr|tid|klo|godz|czas|время)")


def are_durations(cells: Sequence[str], header: str) -> bool:
    """Whether a column holds durations, given its header and its filled cells in order."""
    clocks = [clock for cell in cells if (clock := re.match(_CLOCK, cell))]
    if 2 * len(clocks) <= len(cells):
        return False
    if unit_of(cells):
        return True
    if _NAMES_TIME_OF_DAY.search(header.replace("_", " ")):
        return False
    seconds = as_seconds(pa.array([clock[0] for clock in clocks]))
    steps = [b - a for a, b in pairwise(seconds.tolist())]
    rises = sum(step >= 0 for step in steps) / max(1, len(steps))
    # A logger's clock ticks evenly, where a race's results merely rise.
    if rises >= 0.9 and 3 * sum(n for _, n in Counter(steps).most_common(3)) > 2 * len(steps):
        return False
    firsts = [int(clock["first"]) for clock in clocks]
    if _NAMES_DURATION.search(header) or max(firsts) > 24 or any(c["sign"] for c in clocks):
        return True
    if len({clock["third"] is None for clock in clocks}) > 1:
        return True
    if any(clock["fraction"] and not clock["third"] for clock in clocks):
        return True
    # What is left goes by its size. Few things happen only before six, and a pace is seldom round.
    is_named = bool(_NAMES_TIME.search(header.replace("_", " ")))
    is_logged = rises > 0.65 and all(len(clock["first"]) == 2 for clock in clocks)
    middle, high = np.quantile(firsts, [0.5, 0.9])
    if middle < 6 and max(firsts) < 16:
        return not (is_logged and is_named)
    is_round = 2 * sum(clock["second"][1] in "05" for clock in clocks) > len(clocks)
    return bool(high < 14) and not (is_named or is_logged or is_round or clocks[0]["third"])


def unit_of(cells: Sequence[str]) -> str:
    """Return the unit behind most of these durations, such as "/km", if they have one."""
    units = Counter(found[1] for cell in cells if (found := re.search(rf"\d ?({_UNIT})$", cell)))
    return max(units, key=units.__getitem__) if 2 * units.total() > len(cells) else ""


def as_seconds(text: pa.Array) -> np.ndarray:
    """Convert h:mm:ss or m:ss to seconds, and all else to NaN."""
    parts = pc.extract_regex(text, _CLOCK).flatten()
    sign, first, second, third, fraction = parts
    has_hours = np.asarray(pc.not_equal(third, "").fill_null(False))

    def number(digits: pa.Array) -> np.ndarray:
        padded = pc.binary_join_element_wise("0", pc.replace_substring(digits, ",", "."), "")
        return padded.cast(pa.float64()).to_numpy(zero_copy_only=False)

    size = 60 * number(first) + number(second)
    size = np.where(has_hours, 60 * size + number(third), size) + number(fraction)
    return np.where(np.asarray(pc.equal(sign, "-").fill_null(False)), -size, size)
