"""Cells that are wrong on their face: text among numbers, and wild values that no fit has seen."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fir_core.findings.cells import THRESHOLD, LoneColumn
from fir_core.numerics.rows import at_most
from firviz.analysis.findings.numbers import NumberCheck
from firviz.analysis.findings.scope import MOST_PEERS
from firviz.analysis.findings.suspect_cell import Peers, SuspectCell
from firviz.analysis.findings.unfitted import unfitted_cells
from firviz.analysis.results import Analysis, Rows, cell_texts
from firviz.tables import Column

_NO_NUMBER = 3 * THRESHOLD
_MOST_TEXT = 0.2  # beyond this share, text is how a column is written, and no slip
_MARKER_FROM = 3  # a word that recurs, such as "refused", marks a gap
_LOOK_ALIKES = str.maketrans("OoIl|", "00111")


def lone_cells(
    analysis: Analysis, checks: Sequence[NumberCheck], threshold: float
) -> Iterator[SuspectCell]:
    """`checks` say what to expect of the fitted columns, where there are rows enough."""
    yield from unfitted_cells(analysis, threshold)
    used, known = set(analysis.inputs.chosen), set(analysis.fitted_table.names)
    excluded = {*analysis.settings.exclude, *analysis.table.added}
    # A wavelength or a gene is not typed in by hand.
    unjudged = (
        np.arange(0) if analysis.inputs.preprocessing else np.flatnonzero(~analysis.rows.judged)
    )
    for column in analysis.table.columns:
        name, values = column.name, column.values
        unwanted = name in excluded or column.is_name or column.reason is None
        if values is None or name not in known or (unwanted and name not in used):
            continue
        words = _stray_words(column)
        unseen = unjudged[~np.isnan(values[unjudged])] if name in used else np.arange(len(values))
        if not (len(unseen) or len(words)) or not (lone := _lone_column(analysis, name)):
            continue
        shown = analysis.peer_table.numbers(name)
        peers = Peers(at_most(np.flatnonzero(~np.isnan(shown)), MOST_PEERS))
        log_p = lone.log_p(values[unseen])
        wild = log_p < threshold
        for row, chance in zip(unseen[wild].tolist(), log_p[wild].tolist(), strict=True):
            yield SuspectCell.of_number(row, chance, lone.explain(values[row]).cell, [name], peers)
        if len(words):
            usual = replace(lone.explain(lone.summary.median).cell, hint=None)
            alone = SuspectCell.of_number(0, _NO_NUMBER, usual, [name], peers)
            predicted = _predicted(checks, name, words) if name in used else {}
            for row, text in zip(words.tolist(), cell_texts(column, words), strict=True):
                yield _as_text_cell(predicted.get(row) or replace(alone, row=row), text)


def _lone_column(analysis: Analysis, name: str) -> LoneColumn | None:
    if model := analysis.saved_model:
        return model.norms.lone.get(name)
    fitted = analysis.fitted_table.column(name).values
    return None if fitted is None or np.isnan(fitted).all() else LoneColumn.learn(fitted)


def _stray_words(column: Column) -> Rows:
    rows = column.unreadable
    if rows is None or len(rows) > max(_MARKER_FROM, _MOST_TEXT * len(column.cells)):
        return np.arange(0)
    texts = [text.strip().casefold() for text in cell_texts(column, rows)]
    counts = Counter(texts)
    stray = [counts[text] < _MARKER_FROM or any(map(str.isdigit, text)) for text in texts]
    return rows[np.array(stray, dtype=bool)]


def _predicted(checks: Sequence[NumberCheck], name: str, rows: Rows) -> dict[int, SuspectCell]:
    found: dict[int, SuspectCell] = {}
    for check in checks:
        _, own = check.scope.stratum.places(rows)
        blamed, log_p = np.full(len(own), check.names.index(name)), np.full(len(own), _NO_NUMBER)
        found |= {c.row: c for c in check.suspects(own, blamed, log_p) if c.column == name}
    return found


def _as_text_cell(cell: SuspectCell, text: str) -> SuspectCell:
    """With a hint if just one way of mending the text gives a value that suits the row."""
    low, high = cell.plausible or (0, 0)
    slack = high - low
    fitting = {x: how for how, x in _readings(text) if low - slack <= x <= high + slack}
    cell = replace(cell, kind="text", value=text, hint="", fix={})
    if len(fitting) != 1:
        return cell
    ((value, how),) = fitting.items()
    return replace(cell, hint=f"{how}: {value:.12g}", fix={str(cell.column): value})


def _readings(text: str) -> Iterator[tuple[str, float]]:
    text = text.strip().replace("−", "-")
    for how, mended in (
        ("a letter may stand for a digit", text.translate(_LOOK_ALIKES)),
        ("a mark may be typed twice", re.sub(r"([.,-])[.,-]+", r"\1", text)),
        ("a space may be stray", re.sub(r"\s", "", text)),
        ("the text round the number may be stray", re.sub(r"^[^\d-]+|\D+$", "", text)),
        ("it may have the other decimal mark", text),
    ):
        if re.fullmatch(r"-?\d+([.,]\d+)?", mended):
            yield how, float(mended.replace(",", "."))
