"""What `firviz.analyse` gives for a Dask frame."""

import os
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa

from fir_core.progress import silent
from firviz.api.frames import from_pandas
from firviz.api.result import Result
from firviz.atomic import atomic_path
from firviz.checks.rules.rule import RuleOutcome
from firviz.errors import UserError
from firviz.export.files import suffixes
from firviz.model.stages import Runner
from firviz.parts.checked import Checked
from firviz.parts.judges import Judge
from firviz.parts.learning import Learned, check_settings, learn
from firviz.parts.output import check_output, write_output
from firviz.parts.passes import Batch, Parts, Stretch
from firviz.parts.reading.pieces import TablePiece
from firviz.parts.tally import rows_with_verdicts
from firviz.result import Answer
from firviz.result.request import answer_for
from firviz.storage import saved_model
from firviz.storage.sources import File, Source
from firviz.tables.conventions import Conventions


def analyse_parts(frame: Any, against: Source | None, settings: Mapping[str, Any]) -> "PartsResult":
    check_settings(settings, lambda name: f"“{name}”")
    frame = (frame.to_frame() if isinstance(frame, dd.Series) else frame).optimize()
    pieces = [dask.delayed(_piece)(each, number) for number, each in enumerate(frame.to_delayed())]
    learned = learn(Parts.of("a Dask frame", pieces, None, silent), against, settings, Runner())
    return PartsResult(learned, frame)


class PartsResult(Result):
    """`verdicts` is a Dask frame. Plots and `show` are of the sample and the worst rows."""

    def __init__(self, learned: Learned, frame: Any) -> None:
        self._learned, self._frame = learned, frame

    @cached_property
    def verdicts(self) -> Any:
        """A line for each row, with the input's index and partitions. Nothing is computed yet."""
        learned, judge = self._learned, self._learned.judge(every_row=True)
        first = Batch(learned.sample.rows[:1], learned.sample.cells[:1], learned.conventions)
        example = rows_with_verdicts(first.rows, first.cells, judge(first))
        meta = _frame_of([example], first.cells.column_names)[:0]
        tasks = learned.parts.tasks(partial(_verdicts, learned.conventions, judge, meta))
        return dd.from_delayed(tasks, meta.set_axis(self._frame._meta.index), self._frame.divisions)

    @property
    def groups(self) -> pd.DataFrame:
        return pd.DataFrame(self._checked.groups, columns=["group", "size", "description"])

    def _rules(self) -> tuple[RuleOutcome, ...]:
        return self._checked.rules

    @property
    def notes(self) -> list[str]:
        return self._checked.notes

    def corrected(self) -> pd.DataFrame:
        raise UserError("A table in parts has no corrections; change its cells with Dask.")

    def summary(self) -> dict[str, Any]:
        return self._checked.record()

    def export(
        self, path: str | os.PathLike[str] | None = None, content: str | None = None
    ) -> None:
        """Write the flagged and suspect rows, or all with `content="findings"`, as a data set.

        A path that ends in .firviz gets the saved analysis of the sample and the worst rows.
        """
        if path is None:
            raise UserError("A Dask frame has no file to give back; name a data set to write.")
        if (path := Path(path)).suffix.lower() == ".firviz":
            with atomic_path(path) as draft:
                return self._checked.save_analysis(draft)
        if content not in (None, "findings") or path.suffix.lower() in set(suffixes()) - {
            ".parquet"
        }:
            raise UserError("A Dask frame goes out as a Parquet data set, or as a .firviz file.")
        check_output(path, self._learned.against)
        self._checked = write_output(self._learned, Runner(), path, content == "findings")
        return None

    def save_model(self, path: str | os.PathLike[str]) -> None:
        with atomic_path(Path(path)) as draft:
            saved_model.save(self._learned.model, draft)

    def __repr__(self) -> str:
        return f"<{self._checked.headline}>"

    def _repr_html_(self) -> None:  # type: ignore[override]
        """A notebook then shows the sentence, since the excerpt's counts would mislead."""

    @cached_property
    def _checked(self) -> Checked:
        return Checked.of(self._learned, Runner())

    @cached_property
    def _answer(self) -> Answer:  # type: ignore[override]
        with TemporaryDirectory() as folder:
            self._checked.save_analysis(path := Path(folder, "excerpt.firviz"))
            source = File(path.name, path.read_bytes())
        return answer_for(
            *(source, None, lambda _: {}),
            annotations=None,
            methods=["fir"],
            runner=Runner(),
        )


def _piece(partition: pd.DataFrame, number: int) -> TablePiece:
    return TablePiece(
        f"partition {number}", from_pandas(partition.reset_index(drop=True)), partition.index
    )


def _verdicts(
    conventions: Conventions, judge: Judge, meta: pd.DataFrame, stretch: Stretch
) -> pd.DataFrame:
    assert isinstance(stretch.piece, TablePiece)
    batches = stretch.batches(conventions)
    tables = [rows_with_verdicts(each.rows, each.cells, judge(each)) for each in batches]
    return (_frame_of(tables, stretch.columns.schema.names) if tables else meta).set_axis(
        stretch.piece.index
    )


def _frame_of(tables: list[pa.Table], theirs: list[str]) -> pd.DataFrame:
    """In types that do not depend on whether a partition has gaps."""
    types = {pa.string(): pd.StringDtype("pyarrow"), pa.int32(): pd.Int32Dtype()}
    return pa.concat_tables(tables).drop_columns(theirs).to_pandas(types_mapper=types.get)
