"""Treatments in a chosen order, with what they learned, so that new rows can go the same way."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import spans
from fir_core.preparing.steps import PREPROCESSING_STEPS

_ALIASES = {"savgol": "smooth", "d1": "derivative:1", "d2": "derivative:2"}
_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(?:(\D*)|\s*\(?(cm.?-1|1/cm)\)?)")
_BLOCK_CELLS = 1_000_000
_GAP = 3.5
_LARGEST = 1e100  # beyond this, a row's squares overflow


@dataclass(frozen=True, eq=False)
class Operation:
    """One treatment, with its parameters."""

    name: str
    numbers: tuple[float, ...]
    kept: Indices | None = None
    learned: Floats | None = None
    breaks: tuple[int, ...] = ()  #: the columns that follow a gap in the wavelengths

    @classmethod
    def parse(cls, text: str) -> "Operation":
        """Such as "smooth:15". A parameter that is left out has its default."""
        first, colon, rest = text.strip().lower().partition(":")
        name, *words = (_ALIASES.get(first, first) + colon + rest).split(":")
        if name not in PREPROCESSING_STEPS:
            raise ValueError(f"steps from {', '.join(PREPROCESSING_STEPS)}")
        parameters = PREPROCESSING_STEPS[name].parameters
        if name == "range" and len(words) == 1:
            words = re.split(r"(?<=\d)\s*[-–]", words[0])
        usage = ":".join([name, *(each.metavar for each in parameters)])
        try:
            numbers = [*map(float, words), *(each.default for each in parameters[len(words) :])]
        except ValueError:
            numbers = [None]
        if len(numbers) != len(parameters) or None in numbers:
            raise ValueError(f"written as {usage}")
        for each, value in zip(parameters, np.array(numbers).tolist(), strict=True):
            if not each.allows(value):
                raise ValueError(f"{usage}, with {each.need} as {each.metavar}")
        return cls(name, tuple(np.array(numbers, dtype=float).tolist()))

    def __str__(self) -> str:
        return ":".join([self.name, *(f"{number:.10g}" for number in self.numbers)])

    def words(self, noun: str) -> str:
        kept = 0 if self.kept is None else len(self.kept)
        return PREPROCESSING_STEPS[self.name].words.format(*self.numbers, kept=kept, noun=noun)

    def learn(self, rows: Floats, positions: Floats) -> "Operation":
        treatment = PREPROCESSING_STEPS[self.name]
        if treatment.select:
            return replace(self, kept=treatment.select(rows, positions, *self.numbers))
        if treatment.is_local:
            breaks = breaks_in(positions)
            shortest = np.diff([0, *breaks, len(positions)]).min()
            return replace(self, breaks=breaks) if shortest >= max(3, *self.numbers) else self
        return replace(self, learned=treatment.learn(rows)) if treatment.learn else self

    def apply(self, rows: Floats) -> Floats:
        treatment = PREPROCESSING_STEPS[self.name]
        if treatment.apply is None:
            return rows.take(np.asarray(self.kept), axis=1)
        pairs = zip(treatment.parameters, self.numbers, strict=True)
        numbers = [int(number) if each.whole else number for each, number in pairs]
        if self.breaks:
            stretches = np.split(rows, self.breaks, axis=1)
            return np.hstack([treatment.apply(stretch, *numbers) for stretch in stretches])
        return treatment.apply(rows, *([] if self.learned is None else [self.learned]), *numbers)


def parse_steps(steps: str | Iterable[str]) -> tuple[Operation, ...]:
    """From "snv,derivative:2", or a list. A `ValueError` finishes "The steps must be …"."""
    texts = ",".join([steps] if isinstance(steps, str) else map(str, steps)).split(",")
    return tuple(Operation.parse(text) for text in texts if text.strip() not in ("", "none"))


def breaks_in(positions: Floats) -> tuple[int, ...]:
    """The places after each step that is several times as long as those on either side of it."""
    steps = np.pad(np.abs(np.diff(positions)), 1)
    is_gap = steps[1:-1] > _GAP * np.maximum(steps[:-2], steps[2:])
    return tuple((1 + np.flatnonzero(is_gap)).tolist())


def split_number(name: str) -> tuple[str, float, str] | None:
    """What stands before the number in a name such as "X1100" or "4000 cm-1", it, and the rest."""
    if not (match := _NUMBERED.fullmatch(name)):
        return None
    return match[1], float(match[2].replace(",", ".")), match[3] or match[4] or ""


def positions_of(names: Sequence[str]) -> Floats:
    """The numbers in the names, if they all rise or all fall; or else 1 to p."""
    parts = list(takewhile(bool, map(split_number, names)))
    numbers = np.array([part[1] for part in parts if part])
    if len(numbers) == len(names) and abs(np.sign(np.diff(numbers)).sum()) == len(names) - 1:
        return numbers
    return np.arange(1.0, len(names) + 1)


@dataclass(frozen=True, eq=False)
class Preprocessing:
    operations: tuple[Operation, ...]
    positions: Floats  #: of the columns that go in, such as their wavelengths
    of_curves: bool  #: whether neighbouring columns sample one curve

    @classmethod
    def learn(
        cls,
        table: Floats,
        steps: Iterable[Operation],
        positions: Floats,
        of_curves: bool | None = None,
    ) -> "Preprocessing":
        """Each step learns from the rows as the steps before it leave them."""
        operations, at = list(steps), positions
        if of_curves is None:
            of_curves = not any(PREPROCESSING_STEPS[each.name].of_counts for each in operations)
        rows = cls((), positions, of_curves)._whole(table)
        for i, operation in enumerate(operations):
            operations[i] = operation = operation.learn(rows, at)
            at = at if operation.kept is None else at[operation.kept]
            is_needed = any(
                PREPROCESSING_STEPS[later.name].needs_rows for later in operations[i + 1 :]
            )
            rows = operation.apply(rows if is_needed else rows[:1])
        return cls(tuple(operations), positions, of_curves)

    @property
    def kept(self) -> Indices:
        """The columns that come out, among those that go in."""
        kept = np.arange(len(self.positions))
        for operation in self.operations:
            kept = kept if operation.kept is None else kept[operation.kept]
        return kept

    def apply(self, table: Floats) -> Floats:
        """A gap stays a gap."""
        if table.shape[1] != len(self.positions):
            raise ValueError(
                f"X has {table.shape[1]} columns, but the fitted table has {len(self.positions)}."
            )
        if not self.operations:
            return table
        kept = self.kept
        result = np.empty((len(table), len(kept)))
        for span in spans(len(table), _BLOCK_CELLS // table.shape[1]):
            rows = self._whole(np.ascontiguousarray(table[span]))
            for operation in self.operations:
                rows = operation.apply(rows)
            result[span] = rows
            if (gaps := np.isnan(table[span])).any():
                result[span][gaps[:, kept]] = np.nan
        return result

    def _whole(self, rows: Floats) -> Floats:
        """With a straight line across each gap of a curve, and 0 in any other."""
        if rows.min() >= -_LARGEST and rows.max() <= _LARGEST:  # false with a gap, too
            return rows
        rows, along = rows.clip(-_LARGEST, _LARGEST), np.arange(rows.shape[1])
        gaps = np.isnan(rows)
        for i in np.flatnonzero(gaps.any(axis=1)):
            has_line = self.of_curves and not gaps[i].all()
            known = along[~gaps[i]], rows[i, ~gaps[i]]
            rows[i, gaps[i]] = np.interp(along[gaps[i]], *known) if has_line else 0
        return rows
