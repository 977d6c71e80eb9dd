"""Where a table comes from."""

import stat
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Protocol

import pyarrow as pa

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.model.model import Model
from firviz.settings import ReadOptions
from firviz.storage import saved_model
from firviz.tables import Guesses, ReadPlan, SizeLimits, Table, read_table, table_from_arrow
from firviz.tables.conventions import Conventions


class Source(Protocol):
    @property
    def id(self) -> str:
        """Tells it from the other sources that one runner meets."""

    @property
    def file_name(self) -> str: ...

    def read(self, reading: ReadOptions, progress: Progress) -> Table | Model: ...

    def content(self) -> Path | bytes:
        """A file that reads back as the same table."""

    def known_outliers(self) -> tuple[int, ...]:
        """Row numbers, from 1; empty where nobody knows."""


@dataclass(frozen=True)
class File:
    file_name: str
    data: Path | bytes
    outliers: tuple[int, ...] = ()
    reading: ReadOptions | None = None  # where it is known, whatever is asked
    id: str = "file"
    plan: ReadPlan | None = None  # what was decided when it was stored
    guesses: Guesses = field(default_factory=Guesses)  # for whatever that leaves open
    _stamp: tuple[int, ...] | None = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_stamp", _stamp_of(self.data))

    @property
    def is_unchanged(self) -> bool:
        """Whether it can be read again, unlike a pipe or a file that was since saved over."""
        return self._stamp is not None and self._stamp == _stamp_of(self.data)

    def lies_at(self, path: Path) -> bool:
        with suppress(OSError):
            return isinstance(self.data, Path) and path.is_file() and self.data.samefile(path)
        return False

    def read(self, reading: ReadOptions, progress: Progress) -> Table | Model:
        limits = SizeLimits.from_environment()
        return read_file(
            self.data, self.reading or reading, limits, progress, self.plan, self.guesses
        )

    def content(self) -> Path | bytes:
        return self.data

    def known_outliers(self) -> tuple[int, ...]:
        return self.outliers


@dataclass(frozen=True)
class Frame:
    """A table that is in memory already."""

    columns: pa.Table
    file_name: str = "frame.parquet"
    id: str = "frame"

    def read(self, reading: ReadOptions, progress: Progress) -> Table:
        return table_from_arrow(self.columns, reading)

    def content(self) -> bytes:
        import pyarrow.parquet as pq  # slow to import, and most runs never need it

        texts = [
            field.name for field in self.columns.schema if not pa.types.is_floating(field.type)
        ]
        pq.write_table(self.columns, sink := pa.BufferOutputStream(), use_dictionary=texts)
        return sink.getvalue().to_pybytes()

    def known_outliers(self) -> tuple[int, ...]:
        return ()


def _stamp_of(data: Path | bytes) -> tuple[int, ...] | None:
    if isinstance(data, bytes):
        return ()
    with suppress(OSError, ValueError):
        if stat.S_ISREG((status := data.stat()).st_mode):
            return status.st_size, status.st_mtime_ns
    return None


def read_file(
    content: Path | bytes,
    reading: ReadOptions,
    limits: SizeLimits,
    progress: Progress,
    plan: ReadPlan | None = None,
    guesses: Guesses | None = None,
) -> Table | Model:
    if saved_model.is_saved_model(content):
        return saved_model.load(content, limits)
    return read_table(content, reading, limits, progress=progress, plan=plan, guesses=guesses)


def read_rows(source: Source, reading: ReadOptions, progress: Progress) -> Table:
    """Read a source that has to be a table."""
    if isinstance(table := source.read(reading, progress), Model):
        raise UserError(f"“{source.file_name}” is a saved model, and has no rows to judge.")
    return table


def read_like(
    source: Source, fitted: Table | Model, reading: ReadOptions, progress: Progress
) -> Table:
    """Read new rows by the rules that the fitted ones were read by."""
    read = partial(read_rows, source, progress=progress)
    if isinstance(fitted, Table):
        return Conventions.of(fitted).read(read, reading)
    assert fitted.origin
    return fitted.origin.conventions.read(read, fitted.origin.reading.updated(reading.changes()))
