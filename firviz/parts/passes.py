"""A pass over all pieces on Dask, of which only the sum of small results comes back."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, TypeVar

import dask
import numpy as np
import pyarrow as pa
from dask.delayed import Delayed
from distributed import as_completed, default_client

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.model.analysis import Rows
from firviz.model.stages import Runner, Stage
from firviz.parts.allocator import reusing_memory
from firviz.parts.reading.batches import blaming
from firviz.parts.reading.pieces import Piece
from firviz.parts.reading.shapes import Columns, Shape, without_strangers
from firviz.storage.sources import Frame
from firviz.tables import Table
from firviz.tables.conventions import Conventions
from firviz.wording import listed

T = TypeVar("T")

_SUMMED_AT_ONCE = 8
_MOST_NOTES = 5


@dataclass(frozen=True)
class Batch:
    """Some rows, as they came and as a model reads them."""

    rows: Rows  # counted across the parts, and sorted
    cells: pa.Table
    conventions: Conventions

    @cached_property
    def table(self) -> Table:
        return self.conventions.of_batch(self.cells)


@dataclass(frozen=True)
class Stretch:
    """A piece, and its place among all rows."""

    piece: Piece
    number: int
    start: int
    shape: Shape
    columns: Columns
    decimal: str | None  # the mark of the numbers in text, where the pieces have settled it

    def cells(self) -> Iterator[tuple[Rows, pa.Table]]:
        """Read the piece, and give its cells a batch at a time, with their rows' numbers."""
        start = self.start
        for batch in (
            self.piece.batches(self.shape, self.columns.numbers) if self.shape.n_rows else ()
        ):
            with blaming(self.shape.name):
                batch = self.columns.conformed(batch)
            if len(batch):
                yield np.arange(start, start := start + len(batch)), batch
        if start != self.start + self.shape.n_rows:
            raise UserError(f"The part “{self.shape.name}” changed while it was being checked.")

    def batches(
        self, conventions: Conventions, held: Iterable[tuple[Rows, pa.Table]] | None = None
    ) -> Iterator[Batch]:
        """Read the piece, unless the rows that are wanted of it are `held`."""
        dialect = replace(conventions.dialect, decimal=self.decimal or conventions.dialect.decimal)
        own = replace(conventions, dialect=dialect)
        return (Batch(rows, cells, own) for rows, cells in held or self.cells())


@dataclass(frozen=True)
class Parts:
    """All the pieces, counted. A piece may be a task that gives one."""

    name: str
    pieces: Sequence[Piece | Delayed]
    shapes: Sequence[Shape]
    columns: Columns
    decimal: str | None  # as a `Stretch` has it
    passed_over: Mapping[str, str] = field(default_factory=dict)  # as a `Listing` has them

    @classmethod
    def of(
        cls, name: str, pieces: Sequence[Piece | Delayed], decimal: str | None, progress: Progress
    ) -> "Parts":
        shapes = summed([dask.delayed(_shapes)(whole(piece)) for piece in pieces], progress)
        shapes = without_strangers(shapes)
        return cls(name, pieces, shapes, Columns.of(shapes), decimal)

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The rows of each part."""
        sizes: dict[str, int] = {}
        for shape in self.shapes:
            if shape.n_rows or shape.is_sure:
                sizes[shape.name] = sizes.get(shape.name, 0) + shape.n_rows
        return sizes

    @property
    def notes(self) -> list[str]:
        """Which files are no parts, and which lines no rows."""
        others = (shape.name for shape in self.shapes if shape.name not in self.sizes)
        passed_over = {**self.passed_over, **dict.fromkeys(others, "not a table of these columns")}
        told = ((shape.name, note) for shape in self.shapes for note in shape.notes)
        notes = [f"Passed over {names}: {why}." for why, names in _by_words(passed_over.items())]
        own = [f"In {names}: {note}" for note, names in _by_words(told)]
        if own[_MOST_NOTES + 1 :]:
            own[_MOST_NOTES:] = [f"The parts have {len(own) - _MOST_NOTES:,} more such notes."]
        return notes + own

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
        common = (self.columns, self.decimal)
        return [
            dask.delayed(_run)(shared, whole(piece), whole((i, *place, *common)), *map(whole, own))
            for i, (piece, place, *own) in enumerate(zip(self.pieces, places, *each, strict=True))
        ]


def whole(value: object) -> Delayed:
    """Dask would otherwise take a value apart, to look for tasks in it."""
    return value if isinstance(value, Delayed) else dask.delayed(value, traverse=False)


def run_pass(runner: Runner, label: str, work: Callable[[Progress], T]) -> T:
    return runner.run(Stage("fit", label, Frame(pa.table({})), (), work, slow=True))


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


def _by_words(told: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """From names with what is said of each, to each saying with its names."""
    names: dict[str, dict[str, None]] = {}
    for name, words in told:
        names.setdefault(words, {})[f"“{name}”"] = None
    return [(words, listed(list(own))) for words, own in names.items()]


def _shapes(piece: Piece) -> list[Shape]:
    return [piece.shape()]


def _run(work: Callable[..., T], piece: Piece, place: tuple[Any, ...], *own: Any) -> T:
    with reusing_memory():
        return work(Stretch(piece, *place), *own)


def _add(*values: Any) -> Any:
    """None stands for a piece without rows."""
    present = [value for value in values if value is not None]
    return reduce(operator.add, present) if present else None


def _mark(_: object) -> None:
    pass
