"""A pass over all pieces on Dask, of which only the sum of small results comes back."""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeVar

import dask
import numpy as np
import pyarrow as pa
from dask.delayed import Delayed
from distributed import as_completed, default_client

from fir_core.progress import Progress
from firviz.analysis.results import Rows
from firviz.errors import UserError
from firviz.parts.allocator import reusing_memory
from firviz.parts.pieces import Piece, Shape, common_schema, conformed

T = TypeVar("T")

_SUMMED_AT_ONCE = 8


@dataclass(frozen=True)
class Stretch:
    """A piece, and its place among all rows."""

    piece: Piece
    number: int
    start: int
    shape: Shape
    schema: pa.Schema

    def batches(self) -> Iterator[tuple[int, pa.Table]]:
        """Each with the place of its first row."""
        start = self.start
        for batch in self.piece.batches() if self.shape.n_rows else ():
            if len(batch):
                yield start, conformed(batch, self.schema)
            start += len(batch)
        if start != self.start + self.shape.n_rows:
            raise UserError(f"The part “{self.shape.name}” changed while it was being checked.")


@dataclass(frozen=True)
class Parts:
    """All the pieces, counted. A piece may be a task that gives one."""

    name: str
    pieces: Sequence[Piece | Delayed]
    shapes: Sequence[Shape]
    schema: pa.Schema

    @classmethod
    def of(cls, name: str, pieces: Sequence[Piece | Delayed], progress: Progress) -> "Parts":
        shapes = summed([dask.delayed(_shapes)(whole(piece)) for piece in pieces], progress)
        return cls(name, pieces, shapes, common_schema(shapes))

    @cached_property
    def starts(self) -> list[int]:
        """Of each piece, and then the end of the last."""
        return np.cumsum([0, *(shape.n_rows for shape in self.shapes)]).tolist()

    @property
    def n_rows(self) -> int:
        return self.starts[-1]

    def part_of(self, row: int) -> tuple[str, int]:
        """The name of the part that holds a row, and the row's place there; both from 0."""
        starts, names = self.starts, [shape.name for shape in self.shapes]
        name = names[int(np.searchsorted(starts, row, side="right")) - 1]
        return name, row - starts[names.index(name)]

    def tasks(self, work: Callable[..., Any], *each: Sequence[Any]) -> list[Delayed]:
        """`work` of each stretch, and of its own item in each further list."""
        shared, places = whole(work), zip(self.starts, self.shapes, strict=False)
        return [
            dask.delayed(_run)(shared, whole(piece), whole((i, *place, self.schema)), whole(own))
            for i, (piece, place, *own) in enumerate(zip(self.pieces, places, *each, strict=True))
        ]

    def take(self, rows: Rows, progress: Progress) -> pa.Table:
        """These rows, which are sorted."""
        own = np.split(rows, rows.searchsorted(self.starts[1:-1]))
        return pa.concat_tables(summed(self.tasks(_taken, own), progress)).combine_chunks()


def whole(value: object) -> Delayed:
    """Dask would otherwise take a value apart, to look for tasks in it."""
    return value if isinstance(value, Delayed) else dask.delayed(value, traverse=False)


def summed(tasks: Sequence[Delayed], progress: Progress) -> Any:
    """Added up on the workers, and always in one order, so that a lost worker changes nothing."""
    sums = list(tasks)
    while len(sums) > 1:
        starts = range(0, len(sums), _SUMMED_AT_ONCE)
        sums = [dask.delayed(_add)(*sums[at : at + _SUMMED_AT_ONCE]) for at in starts]
    try:
        client = default_client()
    except ValueError:
        return sums[0].compute()
    # Holding a task's own future would keep its result in a worker's memory.
    total, *marks = futures = client.compute([sums[0], *map(dask.delayed(_mark), tasks)])
    try:
        for done, _ in enumerate(as_completed(marks, with_results=True), 1):
            progress(done / len(marks))
        return total.result()
    finally:
        client.cancel(futures)


def _shapes(piece: Piece) -> list[Shape]:
    return [piece.shape()]


def _run(work: Callable[..., T], piece: Piece, place: tuple[Any, ...], own: Sequence[Any]) -> T:
    with reusing_memory():
        return work(Stretch(piece, *place), *own)


def _taken(stretch: Stretch, rows: Rows) -> list[pa.Table]:
    return [
        batch.take(rows[slice(*rows.searchsorted([start, start + len(batch)]))] - start)
        for start, batch in stretch.batches()
    ]


def _add(*values: Any) -> Any:
    """None stands for a piece without rows."""
    present = [value for value in values if value is not None]
    return reduce(operator.add, present) if present else None


def _mark(_: object) -> None:
    pass
