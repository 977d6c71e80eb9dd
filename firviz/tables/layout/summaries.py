"""Find totals and subtotals among the rows. A label suggests one, and its numbers prove it."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from firviz.tables.layout.statistics import MEANS, rounding_of, usual_spread
from firviz.tables.notes import summaries_set_aside
from firviz.tables.raw import RawColumn, first_bytes

SUMS = "sums?|summe|somme|suma|soma|somma|ergebnis|σ|∑|合计|合計|小计|小計"
_WHOLES = r"total(?:s|e|t|es)?|totaal|all|alle|overall|gesamt\w*|insgesamt|итого|razem|ogółem"
BEYOND_DOUBT = r"sub[- ]?totals?|grand total|zwischensumme|sous[- ]total"


def any_word(words: str) -> str:
    """Make a pattern for `re` and for Arrow's RE2, whose word boundaries know only ASCII."""
    return rf"(?i)(?:^|[ (_/-])(?:{words})(?:$|[ :=.)(_/-])"


SUMMARY_WORD = any_word("|".join([SUMS, _WHOLES, MEANS, BEYOND_DOUBT]))
_IDENTIFIER = re.compile(r"_|^[^\W\d]+[-/]\d")  # as "means_767" and "avg-3" are
# "North Total" is a spreadsheet's subtotal, and "Cura Total" a name.
_MAY_BE_A_NAME = re.compile(r"(?i:[^\W\d].* totals?)|TOTAL [A-Z].*")
_MOST_LABELS, _MOST_COLUMNS, _MOST_NESTED = 4, 30, 40


Summaries = tuple[np.ndarray, list[Note]]
Verdicts = Iterator[tuple[int, str]]  # rows that are summaries, each with its kind of evidence


def names_a_total(label: str) -> bool:
    is_other = re.search(rf"{any_word(MEANS)}|sub|sous|zwischen|小", label)
    return bool(re.search(any_word(f"{SUMS}|{_WHOLES}"), label)) and not is_other


def find_summaries(
    texts: Sequence[RawColumn],
    numbers: Sequence[np.ndarray],
    judge: Callable[[dict[int, str], Sequence[np.ndarray]], Verdicts] | None = None,
) -> Summaries:
    """Find the rows that are totals or means, with a note for each kind of evidence.

    `texts` may hold their labels, and `judge` tells which labelled rows the numbers bear out.
    """
    labels, found = _labelled_rows(texts[:_MOST_LABELS]), {}
    if labels and numbers:
        found = dict((judge or judged)(labels, numbers[:_MOST_COLUMNS]))
    if not found and _ends_in_sums(numbers):
        found = {len(numbers[0]) - 1: "sums"}
    notes = []
    for evidence in ("sums", "means", "size"):
        if rows := sorted(row for row in found if found[row] == evidence):
            words = tuple(dict.fromkeys(filter(None, map(labels.get, rows))))
            notes.append(summaries_set_aside(texts[0].of_rows(rows), words, evidence))
    return np.array(sorted(found), np.intp), notes


def _labelled_rows(texts: Sequence[RawColumn]) -> dict[int, str]:
    """Map rows to labels that suggest a summary, and the few rows with no name to ""."""
    labels: dict[int, str] = {}
    for at, cells in enumerate(raw.cells for raw in texts):
        if not pa.types.is_string(cells.type):
            continue
        first = first_bytes(cells)
        if at == 0 and 0 < 3 * np.count_nonzero(first == 0) < len(first):
            labels |= dict.fromkeys(np.flatnonzero(first == 0).tolist(), "")
        if len(rows := np.flatnonzero((first > ord("9")) | (first == ord(" ")))):
            words = cells if len(rows) == len(cells) else cells.take(rows)
            matches = np.asarray(pc.match_substring_regex(words, SUMMARY_WORD).fill_null(False))
            if 2 * matches.sum() < len(cells):
                found = words.filter(matches).to_pylist()
                labels |= zip(rows[matches].tolist(), map(str.strip, found), strict=True)
    return labels


def judged(labels: dict[int, str], numbers: Sequence[np.ndarray]) -> Verdicts:
    """Yield the labelled rows whose numbers are the sums or the means of other rows."""
    named = np.array(sorted(row for row in labels if labels[row]), np.intp)
    if not len(named):
        rows = np.array(sorted(labels), np.intp)
        blocks = Blocks(rows, numbers)
        # With no label, it takes sums in nearly every column, and of nearly every such row.
        adds_up = blocks.matching("sums") >= np.maximum(2, 0.75 * blocks.filled)
        yield from ((row, "sums") for row in rows[adds_up].tolist() if adds_up.mean() > 0.6)
        return
    blocks = Blocks(named, numbers)
    sums, means = blocks.matching("sums"), blocks.matching("means")
    exact_means = blocks.matching("exact means")
    long_sums = blocks.matching("sums", fewest=2)
    verdicts: dict[str, dict[int, str | None]] = {}
    subtotals: dict[int, str | None] = {}
    for at, row in enumerate(named.tolist()):
        label, filled = labels[row], max(1, blocks.filled[at])
        is_at_edge = row in (0, len(numbers[0]) - 1)
        is_bare = is_bare_label(label) and not _IDENTIFIER.search(label)
        is_whole = is_bare or bool(re.search(r"(?i) totals?$", label))
        names_mean = re.search(any_word(MEANS), label)
        may_be_mean = names_mean or (is_whole and not re.search(any_word(SUMS), label))
        may_be_total = is_whole and not names_mean
        as_means = means[at] if is_whole else exact_means[at]
        evidence = None
        if 2 * sums[at] > filled or (sums[at] and is_at_edge and may_be_total):
            evidence = "sums"
        elif may_be_mean and 4 * (sums[at] + as_means) >= 3 * max(filled, 2):
            evidence = "means"
        elif is_bare and may_be_total and is_at_edge and 2 * blocks.beyond[at] > filled:
            evidence = "size"
        elif is_bare and is_at_edge and may_be_mean and 4 * blocks.central[at] >= 3 * filled:
            evidence = "means"
        elif re.search(any_word(BEYOND_DOUBT), label):
            evidence = "size"
        if _MAY_BE_A_NAME.fullmatch(label) and not re.search(any_word(BEYOND_DOUBT), label):
            subtotals[row] = evidence
            is_sure = {
                "sums": 2 * long_sums[at] > filled or is_at_edge,
                "means": is_at_edge and exact_means[at] >= max(3, filled),
                "size": 2 * blocks.as_large_as_all[at] > filled,
            }
            evidence = evidence if evidence and is_sure[evidence] else None
        verdicts.setdefault(re.sub(r"\d+", "0", label).lower(), {})[row] = evidence
    yield from mostly_proved(verdicts)
    if len(subtotals) > 1:  # a weak match counts where most such rows have one
        yield from mostly_proved({"": subtotals})


def mostly_proved(verdicts: dict[str, dict[int, str | None]]) -> Verdicts:
    """Yield the proved rows of each label, if most rows with that label are proved.

    Where a word is a category, such as the grade "Average", a row may match by chance.
    """
    for same in verdicts.values():
        proved = {row: evidence for row, evidence in same.items() if evidence}
        yield from proved.items() if 2 * len(proved) > len(same) else ()


def is_bare_label(label: str) -> bool:
    """Whether a label is like "Total:", "All sites" or "Mean (n = 20)", and unlike "All-Bran"."""
    rest = re.sub(SUMMARY_WORD, "", label, count=1).strip(" :=.")
    return not rest[:1].isupper() or label.isupper() or bool(re.fullmatch(r"All \w+s", label))


class Blocks:
    """The ordinary rows above, between and below some rows that may summarise them."""

    def __init__(
        self,
        rows: np.ndarray,
        numbers: Sequence[np.ndarray],
        spread_of: Callable[[np.ndarray], float] = usual_spread,
    ) -> None:
        self._own = np.column_stack([values[rows] for values in numbers])
        self.filled = np.isfinite(self._own).sum(axis=1)
        places = rows - np.arange(len(rows))  # how many ordinary rows stand above each
        self._edges = np.unique([0, *places, len(numbers[0]) - len(rows)])
        self._at = self._edges.searchsorted(places)
        sums, counts, facts = [], [], []
        for values in numbers:
            others = np.delete(values, rows)
            known = np.isfinite(others)
            sums.append(np.append(0, np.cumsum(np.where(known, others, 0)))[self._edges])
            counts.append(np.append(0, np.cumsum(known))[self._edges])
            others = others[known] if known.any() else np.zeros(1)
            with np.errstate(all="ignore"):
                spread = spread_of(others)
                facts.append([others.min(), others.max(), others.mean(), others.std(), spread])
        self._sums, self._counts = np.column_stack(sums), np.column_stack(counts)
        low, high, mean, sd, spread = np.transpose(facts)
        with np.errstate(all="ignore"):
            exact = np.minimum(rounding_of(self._own), 0.1 * sd)
        self._leeway = {"exact means": exact, "means": np.maximum(exact, 0.1 * spread)}
        self.beyond = ((self._own < low) | (self._own > high)).sum(axis=1)
        self.as_large_as_all = (np.abs(self._own) >= 0.9 * np.abs(self._sums[-1])).sum(axis=1)
        self.central = (np.abs(self._own - mean) <= np.maximum(exact, spread / 2)).sum(axis=1)

    def matching(self, what: str, fewest: int = 1) -> np.ndarray:
        """Count, for each row, the columns in which it holds `what` of its best-fitting block."""
        best, last = np.zeros(len(self._at), np.intp), len(self._edges) - 1
        nearby = range(-min(last, _MOST_NESTED), min(last, _MOST_NESTED) + 1)
        spans = [(self._at, np.clip(self._at + reach, 0, last)) for reach in nearby]
        for start, stop in [*spans, (self._at * 0, self._at * 0 + last)]:
            start, stop = np.minimum(start, stop), np.maximum(start, stop)
            total, count = (
                self._sums[stop] - self._sums[start],
                self._counts[stop] - self._counts[start],
            )
            with np.errstate(all="ignore"):
                if what == "sums":
                    near = np.abs(self._own - total) < 0.005 * np.abs(total)
                else:
                    near = (np.abs(self._own - total / count) <= self._leeway[what]) & (count > 1)
            best = np.maximum(best, (near & (count >= fewest)).sum(axis=1))
        return best


def _ends_in_sums(numbers: Sequence[np.ndarray]) -> bool:
    """Whether the last row, with no label to say so, adds up the rows above it."""
    agree = 0
    for values in numbers:
        if len(values) < 6 or np.isnan(values[-1]):
            continue
        with np.errstate(all="ignore"):
            total = np.nansum(values[:-1])
            if not abs(values[-1] - total) <= 1e-3 * abs(total):
                return False
        agree += bool(total)
    return agree >= 2
