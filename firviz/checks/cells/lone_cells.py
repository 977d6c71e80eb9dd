"""Finds cells that are wrong on their face: text among numbers, and wild values outside the fit."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import THRESHOLD, LoneColumn
from fir_core.numerics.rows import at_most
from firviz.checks.cells.numbers import predictor_of
from firviz.checks.check import Check
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import MOST_PEERS, TableInputs
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, Peers, SuspectCell
from firviz.model.analysis import Rows, cell_texts
from firviz.model.model import Model
from firviz.tables import Column, Table

NO_NUMBER = Fault("text", "{column} is {value}, which is no number; {expected} is expected")

_CERTAIN = 3 * THRESHOLD
_MOST_TEXT = 0.2  # beyond this share, text is how a column is written, and no slip
_MARKER_FROM, _ALWAYS_MARKER = 3, 10  # cells; a longer column needs more to make a notation
_FILLER = re.compile(r"([*/_x])\1+")  # such as ***, which is put for a gap
_LOOK_ALIKES = str.maketrans("OoIl|", "00111")


class _LoneColumns(Mapping[str, LoneColumn]):
    """Learns each column of numbers when it is asked for, since few of them ever are."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __getitem__(self, name: str) -> LoneColumn:
        if name not in self:
            raise KeyError(name)
        return LoneColumn.learn(self._table.numbers(name))

    def __contains__(self, name: object) -> bool:
        values = self._table.column(str(name)).values if self._table.has(str(name)) else None
        return values is not None and not np.isnan(values).all()

    def __iter__(self) -> Iterator[str]:
        return filter(self.__contains__, self._table.names)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _learn(whole: TableInputs) -> Mapping[str, LoneColumn]:
    return _LoneColumns(whole.table)


def _to_share(learned: Mapping[str, LoneColumn], model: Model) -> Mapping[str, LoneColumn]:
    """Leave out excluded columns, identifiers, and the thousands of wavelengths or genes."""
    used, is_plain = set(model.columns), not model.inputs.preprocessing
    excluded = model.excluded
    wanted = (
        c.name for c in model.table.columns if (is_plain if c.name in used else not c.is_name)
    )
    return {name: learned[name] for name in wanted if name not in excluded and name in learned}


def _find(learned: Mapping[str, LoneColumn], whole: TableInputs) -> list[SuspectCell]:
    cells = list(_lone_cells(learned, whole))
    wild = [cell.row for cell in cells if cell.fault is WRONG_NUMBER]
    for group in whole.found(RowGroup):  # one that is mostly wild is reported once, as the group
        if 2 * np.isin(group.rows, wild).sum() > len(group.rows):
            members = set(group.rows.tolist())
            cells = [c for c in cells if c.fault is not WRONG_NUMBER or c.row not in members]
    return cells


def _lone_cells(learned: Mapping[str, LoneColumn], whole: TableInputs) -> Iterator[SuspectCell]:
    analysis, threshold, used = whole.analysis, whole.threshold, set(whole.analysis.inputs.chosen)
    excluded = {*analysis.settings.exclude, *analysis.table.added}
    # A wavelength or a gene is not typed in by hand.
    unjudged = (
        np.arange(0) if analysis.inputs.preprocessing else np.flatnonzero(~analysis.rows.judged)
    )
    for column in analysis.table.columns:
        name, values = column.name, column.values
        unwanted = name in excluded or column.is_name or column.reason is None
        if values is None or (unwanted and name not in used):
            continue
        words = _stray_words(column)
        unseen = unjudged[~np.isnan(values[unjudged])] if name in used else np.arange(len(values))
        if not (len(unseen) or len(words)) or not (lone := learned.get(name)):
            continue
        shown = analysis.peer_table.numbers(name)
        peers = Peers(at_most(np.flatnonzero(~np.isnan(shown)), MOST_PEERS))
        log_p = lone.log_p(values[unseen])
        wild = log_p < threshold
        for row, chance in zip(unseen[wild].tolist(), log_p[wild].tolist(), strict=True):
            yield SuspectCell.of_number(row, chance, lone.explain(values[row]).cell, [name], peers)
        if len(words):
            usual = replace(lone.explain(lone.summary.median).cell, hint=None)
            alone = SuspectCell.of_number(0, _CERTAIN, usual, [name], peers)
            predicted = _predicted(whole, name, words) if name in used else {}
            for row, text in zip(words.tolist(), cell_texts(column, words), strict=True):
                yield _as_text_cell(predicted.get(row) or replace(alone, row=row), text)


def _stray_words(column: Column) -> Rows:
    """Return the rows of text that is a slip, and no notation such as "refused" or "10;5"."""
    rows = column.unreadable
    if rows is None or len(rows) > max(_MARKER_FROM, _MOST_TEXT * len(column.cells)):
        return np.arange(0)
    texts = [text.strip() for text in cell_texts(column, rows)]
    shapes = [re.sub(r"\d+(?:[.,]\d+)?", "0", text.casefold()) for text in texts]
    counts, often = Counter(shapes), np.clip(len(column.cells) / 200, _MARKER_FROM, _ALWAYS_MARKER)
    stray = [
        (counts[shape] < often and not _FILLER.fullmatch(text)) or any(_readings(text))
        for text, shape in zip(texts, shapes, strict=True)
    ]
    return rows[np.array(stray, dtype=bool)]


def _predicted(whole: TableInputs, name: str, rows: Rows) -> dict[int, SuspectCell]:
    """Say what the rest of each row expects of this column, where its fit can."""
    found: dict[int, SuspectCell] = {}
    for fit in whole.fits.values():
        if predictor := fit.once(predictor_of):
            own = fit.stratum.places(rows)[1]
            blamed, log_p = (
                np.full(len(own), predictor.names.index(name)),
                np.full(len(own), _CERTAIN),
            )
            found |= {c.row: c for c in predictor.suspects(own, blamed, log_p) if c.column == name}
    return found


def _as_text_cell(cell: SuspectCell, text: str) -> SuspectCell:
    """Make a suspect of the text, with a hint if just one way of mending it suits the row."""
    low, high = cell.plausible or (0, 0)
    slack = high - low
    fitting = {x: how for how, x in _readings(text) if low - slack <= x <= high + slack}
    cell = replace(cell, fault=NO_NUMBER, value=text, hint="", fix={})
    if len(fitting) != 1:
        return cell
    ((value, how),) = fitting.items()
    return replace(cell, hint=f"{how}: {value:.12g}", fix={str(cell.column): value})


def _readings(text: str) -> Iterator[tuple[str, float]]:
    text = text.strip().replace("−", "-")
    for how, mended in (
        ("a letter may stand for a digit", text.translate(_LOOK_ALIKES)),
        ("a mark may be typed twice", re.sub(r"([.,-])[.,-]+", r"\1", text)),
        ("a space may be stray", re.sub(r"(?<!,)\s", "", text)),  # after a comma, it makes a list
        ("the text round the number may be stray", re.sub(r"^[^\d-]+|\D+$", "", text)),
        ("it may have the other decimal mark", text),
    ):
        if re.fullmatch(r"-?\d+([.,]\d+)?", mended):
            yield how, float(mended.replace(",", "."))


LONE_COLUMNS = Check(name="lone_columns", learn=_learn, find=_find, to_share=_to_share)
