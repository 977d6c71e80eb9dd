"""Put the names of a header that is a cell too short or too long over their columns."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto

from fir_core.notes import Note
from firviz.tables.layout.ragged import could_be_row_names, named_width, usual_widths
from firviz.tables.notes import short_header
from firviz.tables.patterns import CellKind, is_date, kind_of
from firviz.tables.raw import CellGrid


class _Under(Enum):
    """What stands under a name."""

    NOTHING = auto()
    COUNTER = auto()
    WHOLE_NUMBERS = auto()
    MEASUREMENTS = auto()
    DATES = auto()
    CLOCKS = auto()
    WORDS = auto()


def _ending_in(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?i:(?:^|[\W_])(?:{words})s?\W*$)")


# How well a name of each kind suits what stands under it.
_SUITS = {
    _ending_in(
        "date|datum|fecha|data|dato|day|tag|jour|week|month|monat|mois|mes|quarter|period|year|jahr"
        "|année|año|(?:date)?time|timestamp|zeit|hour|hora|heure"
    ): {_Under.DATES: 3, _Under.CLOCKS: 3, _Under.COUNTER: 1, _Under.WHOLE_NUMBERS: 1},
    _ending_in(
        "id|name|nom|nombre|label|code|sample|probe|muestra|specimen|subject|patient|item|gene|plot"
        "|site|station|ort|city|stadt|country|land|state|region|species"
    ): {_Under.WORDS: 2, _Under.COUNTER: 1, _Under.WHOLE_NUMBERS: 1, _Under.MEASUREMENTS: -1},
    _ending_in("[inxtk]|no|nr|index|row|step|frame|iter|iteration|epoch|run"): {_Under.COUNTER: 1},
    _ending_in("comment|note|remark|flag|status|bemerkung|kommentar|remarque"): {
        _Under.NOTHING: 1,
        _Under.WORDS: 1,
        _Under.MEASUREMENTS: -2,
    },
}
_MOST_NAMES = 200  # in a wider header, only the two ends are tried


def aligned_names(names: list[str], cells: int, body: CellGrid, notes: list[Note]) -> list[str]:
    """Take the way of lining the names up in which they best suit what stands under them.

    `names` is padded to the grid's width; `cells` is how many the header's line really has.
    """
    usual_cells, usual = usual_widths(body)
    if names[0].startswith("# "):
        return [names[0][2:].strip(), *names[1:]]
    own = names[: named_width(names)]
    if body.is_spaced and len(own) > usual:
        own = re.sub(r"\t(?=[(\[])", " ", "\t".join(own)).split("\t")  # "Force (N)" is one name
    ways = [own]
    if len(own) == usual - 1 and own and own[0] and cells < usual_cells:
        ways = list(_with_one_more(own, body))
    elif len(own) == usual + 1 and cells > usual_cells:
        ways = list(_with_one_less(own, body))
    best = ways[0]
    if ways[1:]:
        rows = body.rows(0, 50)
        under = [_under(column) for column in zip(*rows, strict=True)]
        best = max(ways, key=lambda way: _fit(way, under, rows[0], body.is_spaced))
        if not best[0]:
            notes.append(short_header())
    return best + [""] * (len(names) - len(best))


def _with_one_more(names: list[str], body: CellGrid) -> Iterator[list[str]]:
    """Yield the ways to leave a column unnamed, the likeliest first."""
    last = body.columns[len(names)][:200].to_pylist()
    if could_be_row_names(body.columns[0]) and 2 * last.count("") < len(last):
        yield ["", *names]  # as R writes it
    yield names
    if body.is_spaced and len(names) < _MOST_NAMES:  # a space may have cut a cell in two
        yield from ([*names[:at], "", *names[at:]] for at in range(1, len(names)))


def _with_one_less(names: list[str], body: CellGrid) -> Iterator[list[str]]:
    """Yield the ways to do without a name, the likeliest first."""
    if names[0] in ("#", "%"):
        yield names[1:]  # a comment's mark
    yield names
    if body.is_spaced and len(names) < _MOST_NAMES and names[0] not in ("#", "%"):
        for at in range(len(names) - 1):  # a space may have cut a name in two
            yield [*names[:at], " ".join(names[at : at + 2]), *names[at + 2 :]]


def _fit(names: Sequence[str], under: list[_Under], first: Sequence[str], is_spaced: bool) -> int:
    fit = int(names[0] == "#" and under[0] is _Under.COUNTER and not is_spaced)
    for at, (name, kind, cell) in enumerate(zip(names, under, first, strict=False)):
        parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
        fit += sum(suits.get(kind, 0) for words, suits in _SUITS.items() if words.search(parted))
        stem = re.match(r"([^\W\d_]{2,})[\W_]?\d", cell)  # "Kiln" over "kiln-3"
        fit += 2 * bool(stem and name.lower().startswith(stem[1].lower()))
        # The time of day behind a date needs no name of its own.
        fit += bool(at and not name and under[at - 1 : at + 1] == [_Under.DATES, _Under.CLOCKS])
    return fit


def _under(column: Sequence[str]) -> _Under:
    cells = [cell for cell in column if kind_of(cell) not in (CellKind.BLANK, CellKind.GAP)]
    if not cells:
        return _Under.NOTHING
    if 2 * sum(map(is_date, cells)) > len(cells):
        return _Under.CLOCKS if ":" in cells[0][:3] else _Under.DATES
    if 2 * sum(kind_of(cell) is CellKind.TEXT for cell in cells) > len(cells):
        return _Under.WORDS
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return _Under.MEASUREMENTS
    counts = [int(cell) for cell in cells] == [*range(int(cells[0]), int(cells[0]) + len(cells))]
    return _Under.COUNTER if counts else _Under.WHOLE_NUMBERS
