"""Find numbers such as -999 that stand for a missing value."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fir_core.notes import Note
from firviz.tables.notes import codes_as_gaps
from firviz.tables.parallel import by_blocks
from firviz.tables.raw import spread_indices

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999]
_CODES = np.array([*_NINES, *(-code for code in _NINES)])
# Refused, does not know, not asked.
_SURVEY_CODES = np.array([-99, -9, -8, -7, -1, 66, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999])
# The ends of the integer types, and what loggers and formats are known to write.
_MACHINE_CODES = {
    *(sign * (2**bits - less) for bits in (15, 16, 31, 32) for sign in (-1, 1) for less in (0, 1)),
    *(sign * code for code in (6999, 7777, 7999, 8888, 9998) for sign in (-1, 1)),
    *(-127, -128, -999.25),
}
_BEYOND_MEASURE = 1e18  # as the ends of the longer types are


def _naming(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W\d_])(?:{words})(?![^\W\d_])")


# The same price or refund recurs as a matter of course.
_NAMES_MONEY = _naming(
    r"amounts?|amt|price|costs?|fees?|fare|pay\w*|paid|salary|wages?|rent|charges?|sales|revenue"
    r"|balance|profit|refunds?|credit|debit|net|gross|eur|usd|gbp|chf|\w*betrag|\w*preis|kosten"
    r"|saldo|prix|montant|precio|importe?|importo|prezzo|bedrag|[€$£]"
)
_NAMES_NEVER_NEGATIVE = _naming(
    r"conc\w*|konz\w*|pp[mb]|[mµμun]g|pm|co|no|nox|so|ozone|humid\w*|rh|ph|age|height|weight|mass"
    r"|length|count|speed|rain\w*|precip\w*|turbidity"
)
_SHORTEST_RUN, _LEAST_SHARE = 5, 0.1  # of rows with a code that nothing else gives away
_LONGEST_SCALE = 12
_TOPS = (255, 1023, 4095, 16383)  # what a saturated converter gives, which is a reading
FEWEST_CELLS = 3  # of a code that is not customary; two may be the same slip
_FEWEST_LEVELS = 10  # beside fewer values, nothing shows what is far


def find_codes(columns: Mapping[str, np.ndarray], weighs: bool = True) -> dict[str, list[float]]:
    """Find, by column, the codes that lie far from its values and recur in the table.

    Unless it `weighs` them, the customary codes count in any column, and no others do.
    """
    codes = np.union1d(_CODES, _own_codes(columns) if weighs else [])
    suspects = dict(zip(columns, _suspected([*columns.values()], codes), strict=True))
    names = [name for name in columns if suspects[name]]
    far = {name: _far_codes(columns[name], codes) for name in names}
    for name in filter(_NAMES_MONEY.search, names if weighs else ()):
        far[name] = Counter({c: n for c, n in far[name].items() if not _may_be_money(c)})
    off_scale = {name: _codes_off_scale(columns[name]) for name in names}
    in_all = sum(far.values(), Counter[float]())
    # A survey that uses one of its codes again and again uses the others too.
    is_survey = max(sum(off_scale.values(), Counter[float]()).values(), default=0) > 1
    found = {
        name: {code for code in far[name] if in_all[code] > 1}
        | set(off_scale[name] if is_survey else ())
        for name in names
    }
    return {name: sorted(codes) for name, codes in found.items() if codes}


def blanked(values: np.ndarray, coded: Mapping[float, np.ndarray]) -> np.ndarray:
    """Copy the values, with NaN in the rows of each code."""
    values = values.copy()
    for rows in coded.values():
        values[rows] = np.nan
    return values


def code_notes(coded: Mapping[str, Mapping[float, np.ndarray]]) -> list[Note]:
    """Make the note on codes that were read as gaps, given each code's rows by column."""
    count = sum(len(rows) for codes in coded.values() for rows in codes.values())
    return [codes_as_gaps(tuple(coded), frozenset().union(*coded.values()), count)] if count else []


def is_customary(code: float) -> bool:
    """Whether a number is widely used for a gap, and so is hardly a true value."""
    return code in _CODES or (code in _SURVEY_CODES and code < 100)


def _is_of_a_machine(code: float) -> bool:
    return code in _MACHINE_CODES or abs(code) > _BEYOND_MEASURE


def _may_be_money(code: float) -> bool:
    """Whether a code could as well be a price, such as 99.99, or a refund."""
    return 0 < code < 9999 if code in _CODES else not _is_of_a_machine(code)


def _own_codes(named: Mapping[str, np.ndarray]) -> list[float]:
    """Find the table's own codes: values that recur where no measurement of their column could."""
    cells, columns = Counter[float](), [*named.values()]
    rows: dict[float, np.ndarray] = {}
    holders: dict[float, dict[str, np.ndarray]] = defaultdict(dict)
    for (name, values), ends in zip(named.items(), by_blocks(_lone_ends, columns), strict=True):
        for end in ends:
            if end not in _TOPS and end not in _CODES and _is_out_of_reach(end, values):
                own = np.flatnonzero(values == end)
                cells[end] += len(own)
                holders[end][name] = values
                rows[end] = max(rows.get(end, own), own, key=len)
    names = [*named]
    some = {names[at]: columns[at] for at in spread_indices(len(columns), 50)}

    def where_far(end: float) -> dict[str, np.ndarray]:
        return holders[end] | {n: v for n, v in some.items() if _far_codes(v, np.array([end]))}

    return [
        end
        for end, count in cells.most_common(5)
        if count >= FEWEST_CELLS
        and _is_plainly_a_code(end, where_far(end), rows[end])
        and not any(_bears_out(each, rows[end], end) for each in some.values())
    ]


def _is_plainly_a_code(end: float, holders: Mapping[str, np.ndarray], rows: np.ndarray) -> bool:
    """Whether more than its distance marks a value as a code. If not, it stays and is listed.

    `holders` are the columns in which it is far, and `rows` are those of the one with the most.
    """
    if _is_of_a_machine(end) or (end in _SURVEY_CODES and not 0 < end < 100):
        return True
    names = [name for name in holders if not _NAMES_MONEY.search(name)]
    if end % 1 or not names:
        return False
    first, *others = (holders[name] for name in names)
    # A column that mostly copies another is no second witness.
    if any(np.mean(each == first, where=first != end) < 0.5 for each in others):
        return True
    if end > 0 or _bulk(first[(first != end) & ~np.isnan(first)])[0] < 0:
        return False
    has_run = np.any(rows[_SHORTEST_RUN - 1 :] - rows[: 1 - _SHORTEST_RUN] < _SHORTEST_RUN)
    is_impossible = any(map(_NAMES_NEVER_NEGATIVE.search, names))
    return bool(has_run or is_impossible or len(rows) >= _LEAST_SHARE * len(first))


def _lone_ends(block: np.ndarray) -> list[list[float]]:
    """Find each column's least and greatest value, if far from its others in a few rows."""
    some, ends = block[:, :: 1 + block.shape[1] // 200], [list[float]() for _ in block]
    for sign, extreme in ((-1, np.fmin), (1, np.fmax)):
        end = extreme.reduce(block, axis=1)
        nearest = extreme.reduce(np.where(some == end[:, None], np.nan, some), axis=1)
        for at in np.flatnonzero((sign * end > 0) & (sign * end / 3 > sign * nearest)):
            ends[at].append(float(end[at]))
    return ends


def others_if_far(end: float, values: np.ndarray) -> np.ndarray | None:
    """Give a column's other values, if they vary and this one is three times as far from 0."""
    if (values[values > end / 3 if end > 0 else values < end / 3] != end).any():
        return None
    others = values[(values != end) & ~np.isnan(values)]
    return others if _is_varied(others) else None


def _is_out_of_reach(end: float, values: np.ndarray) -> bool:
    """Whether neither a long tail nor a lost sign would explain a column's last value."""
    if (others := others_if_far(end, values)) is None:
        return False
    low, middle, high = _bulk(others)
    if end < 0 <= low:
        return end < 2 * low - high and not low <= -end <= high
    size = max(-low, high)
    tail = size / max(abs(middle), size / 10) if low >= 0 else 1
    return abs(end) / size > max(10 if end > 0 else 5, min(tail**3, 100))


def _bears_out(values: np.ndarray, rows: np.ndarray, end: float) -> bool:
    """Whether a column is extreme in these rows too, as it is where a far value is real."""
    is_plain = ~np.isnan(values) & (values != end) & ~np.isin(values, _CODES)
    own = values[rows[is_plain[rows]]]
    is_plain[rows] = False
    if len(own) < 2 or not is_plain.any():
        return False
    low, _, high = _bulk(values[is_plain])
    margin = (high - low) / 2
    return margin > 0 and not low - margin <= _bulk(own)[1] <= high + margin


def _bulk(values: np.ndarray) -> list[float]:
    """Return the low end, the middle and the high end of nearly all values."""
    some = values[:: 1 + len(values) // 50_000]
    return np.quantile(some, [0.025, 0.5, 0.975], method="nearest").tolist()


def _is_varied(values: np.ndarray) -> bool:
    return len(np.unique(values[:: 1 + len(values) // 2000])) >= _FEWEST_LEVELS


def _suspected(columns: Sequence[np.ndarray], far_codes: np.ndarray) -> Iterator[bool]:
    """Say for each column whether it holds any number that could be a code."""
    any_code = np.union1d(far_codes, _SURVEY_CODES)

    def in_block(block: np.ndarray) -> list[bool]:
        low, high = np.fmin.reduce(block, axis=None), np.fmax.reduce(block, axis=None)
        codes = far_codes if np.all(np.any(block[:, :50] % 1 > 0, axis=1)) else any_code
        has = np.zeros(len(block), bool)
        for code in codes[(low <= codes) & (high >= codes)]:
            has |= (block == code).any(axis=1)
        return has.tolist()

    return by_blocks(in_block, columns)


def _counted(values: np.ndarray, codes: np.ndarray) -> tuple[Counter[float], np.ndarray]:
    """Count each code in a column, and return the column's other values too."""
    is_code = np.isin(values, codes)
    found, counts = np.unique(values[is_code], return_counts=True)
    others = values[~is_code & ~np.isnan(values)]
    return Counter(dict(zip(found.tolist(), counts.tolist(), strict=True))), others


def _far_codes(values: np.ndarray, codes: np.ndarray) -> Counter[float]:
    counts, others = _counted(values, codes)
    if not counts or not len(others):
        return counts
    low, _, high = _bulk(others)

    def is_far(code: float) -> bool:
        """Whether a code is far beyond the bulk, or is the only negative value."""
        is_near = abs(code - others.min()) < (high - low) / 10
        if code not in _CODES and (is_near or not _is_varied(others)):
            return False
        if code < 0:
            return bool(code < 2 * low - high or others.min() >= 0)
        # In a long tail, 99 is a value like 98 and 120.
        neighbours = np.count_nonzero(others > (high + code) / 2)
        return bool(code > 2 * high - low and (code >= 9999 or 2 * neighbours < counts[code]))

    return Counter({code: count for code, count in counts.items() if is_far(code)})


def _codes_off_scale(values: np.ndarray) -> Counter[float]:
    if np.any(values[:50] % 1 > 0):
        return Counter()
    counts, others = _counted(values, _SURVEY_CODES)
    # A few slips leave it a scale.
    on_scale = (others >= 0) & (others <= _LONGEST_SCALE) & (others % 1 == 0)
    if len(others) < 10 or on_scale.mean() < 0.98 or others.min() < 0:
        return Counter()
    # Where -1 is as common as 0, or the scale is -1, 0 and 1, it is a value.
    scale = others[on_scale]
    if scale.min() == 0 and (scale.max() <= 2 or counts[-1] > len(values) / 4):
        del counts[-1]
    return counts
