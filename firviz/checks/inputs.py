"""What a check is given: the rows of a whole table or of one fit, and what earlier checks found."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, TypeVar, TypeVarTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.checks.groups.outline import Outline, Side
from fir_core.methods.options import FitOptions
from fir_core.numerics.rows import at_most
from fir_core.progress import Progress, silent
from firviz.checks.categories import Categories, categories_in
from firviz.checks.check import LASTING, Learner, learn_nothing
from firviz.checks.suspect_cell import Peers, SuspectCell
from firviz.model.analysis import Analysis, Rows, Stratum
from firviz.model.inputs import left_out_indices
from firviz.model.model import FittedRows
from firviz.model.reference import reference_indices

T = TypeVar("T")
More = TypeVarTuple("More")

MOST_PEERS = 300
#: For each `list_length`, how much likelier than at the default a listed cell may be, as a log.
_LENGTHS = {1: -4.6, 2: -2.3, 3: 0.0, 4: 1.2, 5: 2.2}


@dataclass(frozen=True, eq=False)
class KnownGroup:
    stratum: str
    outline: Outline | Side | None  # None takes every row that is flagged or has an odd cell
    gist: str
    absorbs: bool


@dataclass(frozen=True, eq=False)
class GlobalThresholds:
    """What a batch of a larger table must not settle for itself, or the cuts would matter."""

    cutoffs: Mapping[str, float]  # by level; a cell with a higher log p may be chance
    groups: tuple[KnownGroup, ...]


@dataclass(frozen=True, eq=False)
class Groundwork:
    """The results of `lasting` functions, which one search leaves for the next."""

    nbytes: int = 0  # about how much memory they will take
    results: dict[tuple[Hashable, ...], Any] = field(default_factory=dict)

    def of_part(self, *name: str) -> "Groundwork":
        return self.results.setdefault(name, Groundwork())


class _Inputs:
    def __init__(
        self, analysis: Analysis, saved: Mapping[str, Any], groundwork: Groundwork
    ) -> None:
        self.analysis, self.table, self._saved = analysis, analysis.table, saved
        self.groundwork = groundwork
        self._done: dict[tuple[Hashable, ...], Any] = {}

    @property
    def fitted(self) -> Self | None:
        """The same inputs for the rows that made the model; None if it has no rows."""
        raise NotImplementedError

    def once(self, work: Callable[[Self, *More], T], *more: *More) -> T:
        """Call a function of these inputs, and keep its result for other checks that need it."""
        done = self.groundwork.results if work in LASTING else self._done
        if (key := (work, *more)) not in done:
            done[key] = work(self, *more)
        return done[key]

    def learned(self, learner: Learner[T]) -> T:
        """Return what the model knows: from its rows at first need, or else as it was saved."""
        if learner.learn is learn_nothing:
            return learner.learn(self)
        return self.fitted.once(learner.learn) if self.fitted else self._saved[learner.name]

    def can_learn(self, learner: Learner[Any]) -> bool:
        """Tell whether `learned` has an answer. A model may be older than a check."""
        return learner.learn is learn_nothing or learner.name in self._saved or bool(self.fitted)

    @property
    def options(self) -> FitOptions:
        """The options of the leading search, for the robust fits that checks make of their own."""
        search = self.analysis.largest.fit().search
        assert search, "only fitted rows are learned from"
        return search.options


class TableInputs(_Inputs):
    """All rows of a table."""

    def __init__(
        self,
        analysis: Analysis,
        overall: GlobalThresholds | None = None,
        groundwork: Groundwork | None = None,
    ) -> None:
        super().__init__(analysis, analysis.model.learned, groundwork or Groundwork())
        self.settings, self.overall = analysis.settings, overall
        self.threshold = THRESHOLD + _LENGTHS[self.settings.list_length]  # of log p, to be listed
        self.rows = np.arange(self.table.n_rows)
        self.fits = {each.name: FitInputs(self, each) for each in analysis.parts}
        self.findings: list[object] = []
        self.log_p = np.full(self.table.n_rows, np.inf)  # ranks the rows that are not listed
        self.progress: Progress = silent

    @property
    def fitted(self) -> "TableInputs | None":
        return self._of_reference if self.analysis.is_new else self

    @cached_property
    def _of_reference(self) -> "TableInputs | None":
        model, groundwork = self.analysis.model, self.groundwork.of_part("fitted rows")
        return None if model.origin else TableInputs(model.check_own_rows(), None, groundwork)

    def close(self) -> None:
        """Drop the fits and the work, which refer back to this, so that memory is freed at once."""
        for inputs in (*self.fits.values(), self):
            inputs._done.clear()
        self.fits.clear()

    def found(self, kind: type[T]) -> list[T]:
        """Return what the earlier checks found of one kind."""
        return [each for each in self.findings if isinstance(each, kind)]

    def take_off(self, cells: Sequence[SuspectCell]) -> None:
        """Take cells off the list. Their rows then rank first among those that are not listed."""
        gone = set(map(id, cells))
        self.findings[:] = [each for each in self.findings if id(each) not in gone]
        self.log_p[[cell.row for cell in cells]] = self.threshold

    @property
    def categories(self) -> Categories:
        return self.once(categories_in)[0]

    @property
    def codes(self) -> Indices:
        return self.once(categories_in)[1]

    @cached_property
    def reference(self) -> Mask:
        """The rows that may be learned from, where these are the fitted ones."""
        chosen = np.ones(self.table.n_rows, dtype=bool)
        if (rows := reference_indices(self.table, self.settings)) is not None:
            chosen = np.isin(np.arange(self.table.n_rows), rows)
        chosen[left_out_indices(self.table, self.settings)] = False
        return chosen


@dataclass(frozen=True)
class PeerRows:
    """Some rows to show a suspect among."""

    rows: Rows  # in `Analysis.peer_table`
    numbers: Floats
    codes: Indices

    def likeness(self, values: Floats) -> Floats:
        """Measure each column's rank correlation with the values."""
        return np.abs(_unit_ranks(values[:, None])[:, 0] @ self._ranks)

    def beside_likest(self, column: int, names: Sequence[str]) -> Peers:
        """Offer these rows for a plot of one column against the column that is most like it."""
        likeness = self.likeness(self.numbers[:, column])
        likeness[column] = 0
        return Peers(self.rows, names[int(likeness.argmax())] if likeness.any() else None)

    @cached_property
    def _ranks(self) -> Floats:
        return _unit_ranks(self.numbers)


def _unit_ranks(numbers: Floats) -> Floats:
    """Rank each column, centred and of length 1. A gap has the middle rank."""
    gaps = np.isnan(numbers)
    ranks = numbers.argsort(axis=0).argsort(axis=0) - ((~gaps).sum(axis=0) - 1) / 2
    ranks[gaps | (np.fmin.reduce(numbers) == np.fmax.reduce(numbers))] = 0
    return ranks / np.maximum(np.linalg.norm(ranks, axis=0), 1)


class FitInputs(_Inputs):
    """The rows that one fit judges, numbered among themselves; `rows` are the table's numbers."""

    def __init__(self, whole: TableInputs, stratum: Stratum) -> None:
        groundwork = whole.groundwork.of_part("level", stratum.name)
        super().__init__(stratum.analysis, stratum.analysis.level_fit.learned, groundwork)
        self.whole, self.stratum, self.rows = whole, stratum, stratum.rows
        self.open = stratum.analysis.rows.judged.copy()  # False once a check takes a row out
        self.explained = np.zeros(len(self.rows), dtype=bool)  # by a finding, so blame no number
        self.stuck: Sequence[tuple[Rows, int]] = ()  # runs of cells that count as gaps

    @property
    def fitted(self) -> "FitInputs | None":
        return self.whole.fitted.fits[self.stratum.name] if self.whole.fitted else None

    @property
    def own(self) -> FittedRows:
        """The rows behind the fit, to learn from."""
        own = self.analysis.level_fit.own
        assert own, "only fitted rows are learned from"
        return own

    @cached_property
    def numbers(self) -> Floats:
        """The fitted columns, in their original units or else preprocessed."""
        analysis = self.analysis
        if analysis.inputs.steps:
            return analysis.values(np.arange(self.table.n_rows))
        numbers = self.table.matrix(analysis.columns)
        numbers = np.copy(numbers) if self.stuck else numbers
        for rows, column in self.stuck:
            numbers[rows, column] = np.nan
        return numbers

    @cached_property
    def codes(self) -> Indices:
        return self.whole.codes[self.rows]

    def sample(self, rows: Rows) -> PeerRows:
        own = at_most(rows, MOST_PEERS)
        return PeerRows(self.rows[own], self.numbers[own], self.codes[own])
