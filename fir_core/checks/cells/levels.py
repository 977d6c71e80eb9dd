"""The categories that can help to predict numbers."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices

_MOST_LEVELS, _MOST_IN_ALL = 60, 200
_ROWS_A_LEVEL = 5


@dataclass(frozen=True, eq=False)
class Levels:
    """The levels of the usable categories, numbered in one run of slots."""

    columns: tuple[int, ...]
    codes: tuple[Indices, ...]  #: for each of those columns, its known codes in rising order

    @classmethod
    def of(cls, categories: Indices) -> "Levels":
        usable = {}
        for column, codes in enumerate(categories.T):
            known = np.unique(codes[codes >= 0])
            if 2 <= len(known) <= min(_MOST_LEVELS, np.count_nonzero(codes >= 0) / _ROWS_A_LEVEL):
                usable[column] = known
        columns = sorted(usable, key=lambda column: len(usable[column]))
        while sum(len(usable[column]) for column in columns) > _MOST_IN_ALL:
            columns.pop()
        return cls(tuple(columns), tuple(usable[column] for column in columns))

    @property
    def owners(self) -> Indices:
        """For each slot, the place of its category among `columns`."""
        return np.repeat(np.arange(len(self.codes)), [len(known) for known in self.codes])

    def slots(self, categories: Indices) -> Indices:
        """Each row's slot in each usable category; −1 for a gap or a level not seen before."""
        slots, start = np.empty((len(categories), len(self.columns)), dtype=np.intp), 0
        for place, (column, known) in enumerate(zip(self.columns, self.codes, strict=True)):
            codes = categories[:, column]
            found = np.minimum(known.searchsorted(codes), len(known) - 1)
            slots[:, place] = np.where(known[found] == codes, start + found, -1)
            start += len(known)
        return slots

    def design(self, slots: Indices) -> Floats:
        """A column of 0s and 1s for each slot, and a last one of 1s."""
        design = np.zeros((len(slots), len(self.owners) + 1))
        np.put_along_axis(design, slots, 1, axis=1)
        design[:, -1] = 1
        return design
