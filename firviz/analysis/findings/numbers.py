"""Numbers that disagree with the rest of their row."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.cells import THRESHOLD, CellModel, CellScores, WrongCell, explain, predict
from fir_core.findings.spikes import LIMIT
from fir_core.progress import Progress, silent
from firviz.analysis.cells import examine
from firviz.analysis.findings.scope import Scope
from firviz.analysis.findings.suspect_cell import Peers, SuspectCell
from firviz.analysis.reasons import Reasons
from firviz.analysis.results import Rows
from firviz.wording import rounded

_ALIKE = 0.85  # the rank correlation from which one column can stand for the whole prediction
_FAR_OUT, _FEW_CELLS = 3.5, 3
_ROWS_A_COLUMN, _MOST_PREDICTORS = 6, 3


@dataclass(frozen=True)
class NumberCheck:
    """What to expect of some of the fitted columns, given one another and the categories."""

    scope: Scope
    columns: Indices | slice
    model: CellModel
    scores: CellScores
    _peers: dict[int, Peers] = field(default_factory=dict)

    @classmethod
    def learn(
        cls, scope: Scope, columns: Indices | slice = slice(None), progress: Progress = silent
    ) -> "NumberCheck":
        norms = scope.analysis.norms
        if norms and norms.cells:
            model = norms.cells
        else:
            model, scores = scope.learn_cells(columns, progress)
        if scope.analysis.reference:
            scores = model.score(scope.numbers[:, columns], scope.codes)
        return cls(scope, columns, model, scores)

    @property
    def names(self) -> list[str]:
        return np.array(self.scope.analysis.columns, dtype=object)[self.columns].tolist()

    def suspects(self, rows: Rows, blamed: Indices, log_p: Floats) -> list[SuspectCell]:
        """The blamed cell of each row, and any other in it that is clearly wrong too."""
        scope, names = self.scope, self.names
        found = explain(self.model, scope.numbers[rows][:, self.columns], scope.codes[rows], blamed)
        return [
            SuspectCell.of_number(row, p, cell, names, self._peers_for(cell))
            for row, p, each in zip(
                scope.stratum.rows[rows].tolist(), log_p.tolist(), found, strict=True
            )
            for cell in (each.cell, *each.further)
        ]

    def _peers_for(self, cell: WrongCell) -> Peers:
        if self.scope.analysis.overall:  # a batch is never drawn
            return Peers(np.arange(0))
        if (j := cell.column) not in self._peers:
            peers = self.scope.peers
            numbers = peers.numbers[:, self.columns]
            expected = predict(self.model, numbers, peers.codes, j)
            likeness = rank_likeness(numbers, expected)
            likeness[j] = 0
            best = self.names[likeness.argmax()] if likeness.max() >= _ALIKE else None
            self._peers[j] = Peers(peers.rows, best, expected if len(likeness) > 1 else None)
        return self._peers[j]


def rank_likeness(numbers: Floats, values: Floats) -> Floats:
    """The size of each column's rank correlation with the values. A gap has the middle rank."""
    both = np.column_stack([values, numbers])
    ranks = both.argsort(axis=0).argsort(axis=0) - ((~np.isnan(both)).sum(axis=0) - 1) / 2
    ranks[np.isnan(both) | (np.fmin.reduce(both) == np.fmax.reduce(both))] = 0
    ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1)
    return np.abs(ranks[:, 0] @ ranks[:, 1:])


def wide_log_p(scope: Scope) -> Floats:
    """For rows too few to predict their cells: on the short list if strong, when calibrated."""
    analysis, result = scope.analysis, scope.analysis.lead.result
    if analysis.norms and analysis.norms.calibrated:
        result = analysis.norms.calibrated.judge(analysis.rows)
    elif analysis.settings.limits != "calibrated":
        result = analysis.judged_anew(limits="calibrated")
    severity = result.severity
    return THRESHOLD * np.where(result.strong, severity, 0.99 * severity**4 / (4 + severity**4))


def wide_suspects(scope: Scope, listed: Mask, log_p: Floats) -> list[SuspectCell]:
    """A cell where the few columns most like it can show that it is off, and else the row."""
    rows, reasons = np.flatnonzero(listed), Reasons(scope.analysis)
    if not len(rows):
        return []
    analysis = scope.analysis
    # Blaming takes the fitted rows, and columns that are measured one by one.
    can_blame = not (analysis.norms or analysis.inputs.preprocessing or reasons.is_spectrum)
    found = list(_blamed_cells(scope, rows, log_p)) if can_blame else []
    rest = rows[~np.isin(scope.stratum.rows[rows], [cell.row for cell in found])]
    peers = Peers(scope.peers.rows)
    return found + [
        SuspectCell("row", int(scope.stratum.rows[row]), log_p[row], peers, why=why or _FAR_ROW)
        for row, why in zip(rest, reasons(rest), strict=True)
    ]


_FAR_ROW = "It lies far from the other rows"


def _blamed_cells(scope: Scope, rows: Rows, log_p: Floats) -> Iterator[SuspectCell]:
    cells = examine(scope.analysis, rows)
    blamed = np.abs(cells.surprise).argmax(axis=1)
    few_far = np.count_nonzero(np.abs(cells.extremity) >= _FAR_OUT, axis=1) <= _FEW_CELLS
    for j in np.unique(blamed[few_far]).tolist():
        own = rows[few_far & (blamed == j)]
        check = NumberCheck.learn(scope, _most_like(scope, j))
        named = check.suspects(own, np.zeros(len(own), dtype=np.intp), log_p[own])
        yield from filter(_is_implausible, named)


def spike_suspects(scope: Scope, judged: Mask) -> list[SuspectCell]:
    if not (model := scope.spike_model):
        return []
    names, fitted, found = scope.analysis.inputs.chosen, set(scope.analysis.columns), []
    curves = scope.analysis.table.matrix(names)
    # A longer list takes lower spikes.
    for spike in model.find(curves, LIMIT * scope.threshold / THRESHOLD):
        if judged[spike.row] and names[spike.column] in fitted:
            value, name = float(curves[spike.row, spike.column]), names[spike.column]
            expected = rounded(value - spike.height, abs(spike.height) / 100)
            log_p = THRESHOLD * (1 + np.log(max(spike.size / LIMIT, 1)))
            row, peers = int(scope.stratum.rows[spike.row]), Peers(scope.peers.rows)
            cell = SuspectCell("spike", row, float(log_p), peers, name, value, expected)
            hint = "the one point can be mended, and the rest of the spectrum kept"
            found.append(replace(cell, hint=hint, fix={name: expected}))
    return found


def _most_like(scope: Scope, column: int) -> Indices:
    """The column, and as many of those that move with it as the rows can support."""
    numbers = scope.peers.numbers
    likeness = rank_likeness(numbers, numbers[:, column])
    likeness[column] = np.inf
    count = np.clip(len(numbers) // _ROWS_A_COLUMN, 1, 1 + _MOST_PREDICTORS)
    return np.argsort(-likeness, kind="stable")[:count]


def _is_implausible(cell: SuspectCell) -> bool:
    low, high = cell.plausible or (0, 0)
    return isinstance(cell.value, float) and not low <= cell.value <= high
