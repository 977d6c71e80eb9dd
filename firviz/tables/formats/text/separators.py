"""Find what separates the cells of a text table.

Libraries' sniffers do not suffice: `csv.Sniffer` gives up on a table with one short line, and
CleverCSV misreads columns that are aligned with both tabs and spaces.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from firviz.tables.formats.text.lines import SEPARATORS, Splitter
from firviz.tables.patterns import CellKind, is_date, kind_of
from firviz.tables.raw import spread_indices

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n|$)', re.IGNORECASE)
_DIGITS = re.compile(r"\d[\d.]*")
# Where two split a text equally well, the one that is rarer within cells is the separator.
_PREFERENCE = {"tab": 1.0, "semicolon": 0.98, "bar": 0.96, "comma": 0.94, "space": 0.6}


def declared_separator(text: str) -> tuple[str | None, str]:
    """Return the separator that Excel's `sep=;` line names, and the text with it left blank."""
    if not (line := _DECLARATION.match(text)):
        return None, text
    names = {character: name for name, character in SEPARATORS.items()}
    return names.get(line[1]), text[line.end() :]


def find_separator(lines: Sequence[str]) -> str | None:
    """Name the lines' separator by its key in `SEPARATORS`; None means a single column."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    best = best_scoring([line[:1000] for line in lines])
    if best is None:  # no number goes on with a comma and a letter, as "1,control" does
        is_pair = [bool(re.search(r"\d, ?[^\W\d]", line)) for line in lines[:50]]
        return (
            "comma" if 2 * sum(is_pair) > len(is_pair) and _matches_header("comma", lines) else None
        )
    if best == "tab" and _has_spaced_numbers(lines):
        return "space"
    # Lists within cells can hold more separators than the line does, but the header has none.
    if best != "tab" and _matches_header("tab", lines) and not _matches_header(best, lines):
        return "space" if _has_spaced_numbers(lines) else "tab"
    return best


def below_prose(lines: Sequence[str]) -> Sequence[str]:
    """Drop any paragraphs above the table, whose commas and spaces say nothing about it."""
    prose = [at for at, line in enumerate(lines) if _is_prose(line)]
    rest = lines[prose[-1] :] if len(prose) > 1 else ()
    # The last such line may be the header.
    return rest if sum(bool(_DIGITS.search(line)) for line in rest) > 5 else lines


def aligns_with_tabs(lines: Sequence[str]) -> bool:
    """Whether more lines, and nearly all, are equally long if each run of tabs counts as one."""
    lines = [line for line in lines if "\t" in line.strip("\t") and not line.startswith("#")]

    def alike(widths: Iterable[int]) -> int:
        return max(Counter(widths).values(), default=0)

    merged = alike(len(re.findall("[^\t]+", line)) for line in lines)
    single = max(alike(line.rstrip(end).count("\t") for line in lines) for end in ("", "\t"))
    # A few short lines may remain, if merging mends far more.
    left = len(lines) - merged
    return merged > single + 2 * left and 10 * left <= len(lines)


def has_spaces_within_cells(lines: Sequence[str]) -> bool:
    """Whether the text between tabs has names such as "New York", and not several numbers."""
    tabbed = [line.strip() for line in lines if "\t" in line.strip()]
    has_names = any(re.search(r"\S \S", line) for line in tabbed)
    return has_names and 2 * len(tabbed) > len(lines) and not _has_spaced_numbers(tabbed)


def _is_prose(line: str) -> bool:
    if len(line) > 1000 or "\t" in line or len(words := line.strip().split(" ")) < 6:
        return False
    return 3 * sum(word.rstrip(",.;:").isalpha() for word in words) >= 2 * len(words)


def _matches_header(separator: str, lines: Sequence[str]) -> bool:
    """Whether nearly all lines split into as many cells as a line of words at the top does."""
    records = [cells for _, cells in Splitter(separator).records(lines[:50])]
    width = usual_width(records)
    first = next((cells for cells in records if len(cells) == width), [])
    is_header = width > 1 and not any(cell[:1].isdecimal() for cell in first)
    return is_header and _is_regular(separator, lines[:50])


def _has_spaced_numbers(lines: Sequence[str]) -> bool:
    """Whether the text between tabs is several numbers, so that spaces separate cells too."""

    def is_several(cell: str) -> bool:
        words = cell.split()
        numbers = sum(kind_of(word) is CellKind.NUMBER for word in words)
        is_one = kind_of(cell) is not CellKind.TEXT or is_date(cell)
        return numbers >= max(2, len(words) - 1) and not is_one

    lines = [line[:1000] for line in lines[:60]]
    by_tabs = [len(line.split("\t")) for line in lines]
    several = [any(map(is_several, line.split("\t"))) for line in lines]
    # A header that the tabs alone split, as they do the rows, shows that such cells are lists.
    if not several[0] and len(lines[0].split()) == by_tabs[0] == by_tabs[-1]:
        return False
    return sum(several) > 0.7 * len(lines) and _is_regular("space", lines)


def _is_regular(separator: str, lines: Sequence[str]) -> bool:
    widths = Counter(len(cells) for _, cells in Splitter(separator).records(lines))
    return max(widths.values()) >= 0.8 * widths.total()


def best_scoring(lines: Sequence[str]) -> str | None:
    present = [name for name in _PREFERENCE if any(SEPARATORS[name] in line for line in lines)]
    if not present:
        return None
    likely_data = _richest_in_numbers(lines)
    tabs = Counter(lines[at].count("\t") for at in likely_data).most_common(1)[0]
    if tabs[0] and tabs[1] > 0.8 * len(likely_data):
        present = [name for name in present if name != "space"]
    scores = {name: _PREFERENCE[name] * _score(name, lines, likely_data) for name in present}
    best = max(scores, key=scores.__getitem__)
    return None if scores[best] == 0 or _is_one_column_of_numbers(best, lines) else best


def _richest_in_numbers(lines: Sequence[str]) -> set[int]:
    """Find the lines with the most numbers, which are likelier data than titles or remarks."""
    counts = [len(_DIGITS.findall(line)) for line in lines]
    plenty = sorted(counts)[len(counts) * 9 // 10]
    return {at for at, count in enumerate(counts) if 2 * count >= plenty}


def usual_width(records: Sequence[Sequence[str]]) -> int:
    """Return the commonest number of cells on a line, with wide lines counting for more."""
    widths = Counter(len(cells) for cells in records if any(cells))
    return max(widths, key=lambda width: widths[width] * width**0.5, default=1)


def _score(separator: str, lines: Sequence[str], likely_data: set[int]) -> float:
    """Rate a separator: high if it splits the lines into equally many cells of numbers."""
    everything = dict(Splitter(separator).records(lines))
    ends = [*islice(everything, 1, None), len(lines)]
    records = [
        cells
        for (start, cells), end in zip(everything.items(), ends, strict=True)
        if not likely_data.isdisjoint(range(start, end))
    ]
    records = [records[index] for index in spread_indices(len(records), 30)]
    split = [cells for cells in records if len(cells) > 1]
    if 4 * len(split) <= len(records):
        return 0.0
    width = usual_width(split)
    regular = sum(len(cells) == width for cells in split) / len(split)
    has_header = any(
        len(cells) == width and not any(cell[:1].isdecimal() for cell in cells)
        for cells in islice(everything.values(), 10)
    )
    cells = [cell for record in split for cell in record[:15]]
    readable = sum(
        len(cell) for cell in cells if kind_of(cell) is not CellKind.TEXT or is_date(cell)
    )
    # Another separator between digits marks a cell that should have been split.
    unsplit = sum(bool(re.search(r"\d[;|\t]|[;|\t]\d", cell)) for cell in cells) / len(cells)
    quality = (0.2 + readable / max(1, sum(map(len, cells)))) * (1 - unsplit) ** 2
    return len(split) / len(records) * (1 + regular + has_header) * quality


def _is_one_column_of_numbers(separator: str, lines: Sequence[str]) -> bool:
    """Whether the separator is rather a part of each number, as in "1,5" or "12 kg"."""
    if separator not in ("comma", "space"):
        return False
    lines = lines[:100]
    is_number = [kind_of(line) is not CellKind.TEXT for line in lines]
    if sum(is_number) < 0.8 * (len(lines) - 1) or not any(is_number):
        return False
    first = is_number.index(True)
    widths = [len(cells) for _, cells in Splitter(separator).records(lines[max(0, first - 1) :])]
    has_units = all(kind_of(line) is CellKind.QUANTITY for line in lines[first : first + 5])
    if has_units or widths.count(1) > 1 + len(widths) / 10:
        return True
    # Under a lone word, or with a zero after it, a comma is a decimal mark.
    return separator == "comma" and (
        widths[0] == 1 or (not first and any(",0" in line[:-1] for line in lines))
    )
