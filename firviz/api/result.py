"""What `firviz.analyse` gives."""

import os
import sys
from collections.abc import Callable, Collection
from datetime import timedelta, timezone
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from firviz.api.corrected import corrected_frame
from firviz.api.frames import chosen_rows
from firviz.api.plotting import asked_figure
from firviz.atomic import atomic_path
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.words.components import components
from firviz.checks.words.rows import describe
from firviz.errors import UserError
from firviz.export.files import Export, usual_content
from firviz.export.formats.typed import data_frame
from firviz.export.hand_on import finding_sheet, group_sheet
from firviz.export.summary import episode_records, findings_record, rule_records
from firviz.export.whole_files import write_model
from firviz.model import Analysis
from firviz.result import Answer
from firviz.storage.sources import File

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_EPISODE_COLUMNS = ["first_row", "alarm_row", "last_row", "start", "end", "columns", "description"]


def _by_component(values: np.ndarray, index: pd.Index | None = None) -> pd.DataFrame:
    return pd.DataFrame(values, index, [f"PC{j + 1}" for j in range(values.shape[1])], copy=True)


class Result:
    """A table's findings and verdicts, with its plots and exports."""

    def __init__(
        self,
        answer: Answer,
        index: pd.Index | None,
        columns: Collection[str],
        source: pd.DataFrame | None = None,
    ) -> None:
        self._answer, self._index, self._columns, self._source = answer, index, columns, source

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """A line for each row, with the input's index and order, and none of its columns."""
        return self._indexed(data_frame(finding_sheet(self._answer, self._columns)))

    def _indexed(self, frame: pd.DataFrame) -> pd.DataFrame:
        if self._index is not None and len(self._index) == len(frame):
            frame.index = self._index
        return frame

    @property
    def scores(self) -> pd.DataFrame:
        """Each row's place on the components, by the input's index; NaN if it is not judged."""
        analysis = self._answer.analysis
        scores = np.where(analysis.rows.judged[:, None], analysis.lead.result.scores, np.nan)
        return self._indexed(_by_component(scores))

    @property
    def loadings(self) -> pd.DataFrame:
        """Each fitted column's weight in the components; with `by`, for each level."""
        columns = pd.Index(self._answer.analysis.columns, name="column")
        return self._of_each_fit(lambda own: _by_component(own.fit().result.loadings, columns))

    @property
    def components(self) -> pd.DataFrame:
        """A line for each component: its name, its share of the variance, and what it means."""

        def lines(own: Analysis) -> pd.DataFrame:
            records = [(each.name, each.share, str(each)) for each in components(own)]
            return pd.DataFrame(records, columns=["component", "share", "description"])

        return self._of_each_fit(lines)

    def _of_each_fit(self, frame_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
        whole = self._answer.analysis
        if not whole.strata:
            return frame_of(whole)
        frames = {s.name: frame_of(self._answer.within(s.name).analysis) for s in whole.strata}
        return pd.concat(frames, names=[whole.settings.by])

    def describe(self, rows: ArrayLike) -> str:
        """Say what sets some rows apart from the others. They are a mask, or numbers from 1."""
        analysis = self._answer.analysis
        return str(describe(analysis, chosen_rows(rows, analysis.table.n_rows, self._index)))

    @property
    def groups(self) -> pd.DataFrame:
        """A line for each group: its number as in `verdicts`, its size and its description."""
        return data_frame(group_sheet(self._answer)).drop(columns="rows")

    @property
    def rules(self) -> pd.DataFrame:
        """A line for each rule that was checked: the rows that it covers, and that break it."""
        checked = [each for each in self._rules() if each.state == "checked"]
        return pd.DataFrame(rule_records(checked), columns=["rule", "rows", "broken"])

    def _rules(self) -> tuple[RuleOutcome, ...]:
        return self._answer.findings.evidence.rules

    @property
    def episodes(self) -> pd.DataFrame:
        """A line for each episode, the earliest first. Without `time` there is none."""
        findings = self._answer.findings
        frame = pd.DataFrame(episode_records(self._answer), columns=_EPISODE_COLUMNS)
        frame = frame.astype(dict.fromkeys(_EPISODE_COLUMNS[:3], int))
        if (clock := findings.clock) and clock.kind == "date":
            is_zoned = clock.offsets is not None and clock.from_utc
            for name, row in (("start", "first_row"), ("end", "last_row")):
                times = [clock.value(each - 1) for each in frame[row]]
                frame[name] = pd.to_datetime(times, utc=is_zoned)
                if is_zoned:
                    frame[name] = frame[name].dt.tz_convert(timezone(timedelta(seconds=clock.zone)))
        return frame

    @property
    def notes(self) -> list[str]:
        """What was decided on the way."""
        return self._answer.notes

    def corrected(self) -> pd.DataFrame:
        """Give the table with its corrections and without its dropped rows, as a new frame.

        A pandas frame keeps its index, and each column its type if that can hold the new values.
        """
        return corrected_frame(self._answer, self._source)

    def summary(self) -> dict[str, Any]:
        """The dictionary that `firviz check --json` prints."""
        return findings_record(self._answer)

    def plot(
        self,
        name: str = "map",
        within: str | None = None,
        *,
        colour: str | None = None,
        x: str | int | None = None,
        y: str | int | None = None,
        size: str | None = None,
        log: str = "",
        color: str | None = None,
    ) -> "Figure":
        """Draw a plotly figure: "biplot", "scatter", "map", "scores", "cells", "scree" and others.

        A method's name and a dash, as in "cpca-map", picks that method. "suspect-1", "group-1" and
        "episode-1" are the first of those findings. With `by`, `within` names the fit to show.

        `colour` colours the rows by a column, or by a component such as "PC3". In "biplot" and
        "scatter", `x`, `y` and `size` take the same, and `log` is "x", "y" or "xy".
        `color` is another spelling of `colour`.
        """
        from plotly.graph_objects import Figure

        if colour is not None and color is not None:
            raise UserError("Give “colour” or “color”, which mean the same, and not both.")
        colour = color if colour is None else colour
        return Figure(asked_figure(self._answer, name, within, (x, y), colour, size, log))

    def export(
        self, path: str | os.PathLike[str] | None = None, content: str | None = None
    ) -> None:
        """Write any export of the app, in the format that the path's suffix names.

        With no path, that is the corrected file: the input with only its edits, under a name
        such as "data-corrected.tsv". A path with an export's own name, such as that or
        "data-changes.csv", gives that export. Any other gives the marked table for xlsx; else with
        a `time` the episodes, and without one the short list. `content` names another. What is
        removed, or will differ from the input, is first said on standard error.
        """
        pipeline, asked = self._answer.pipeline, None if path is None else Path(path)
        export = Export(self._answer, content or usual_content(self._answer, asked))
        output = asked or Path(export.file_name())
        for source in (pipeline.source, pipeline.new_rows, pipeline.annotations):
            if isinstance(source, File) and source.lies_at(output):
                raise UserError(
                    f"Writing to “{output}” would overwrite the input; choose another name."
                )
        for sentence in [*export.announcement(output), *[f"Writing {output}."] * (not asked)]:
            print(sentence, file=sys.stderr)
        export.write(output)

    def save_model(self, path: str | os.PathLike[str]) -> None:
        """Write the fit, without its rows, as one file that `against` takes."""
        with atomic_path(Path(path)) as draft:
            write_model(self._answer, draft)

    def show(self, *, wait: bool | None = None) -> str:
        """Open it in the app, which runs for as long as this process. Gives the address.

        `wait` keeps the process here until Ctrl+C; by default a script in a terminal does.
        """
        from firviz.api.showing import show

        return show(self._answer, wait)

    def __repr__(self) -> str:
        return f"<{self._answer.findings.headline}>"

    def _repr_html_(self) -> str:
        from firviz.export.pages.notebook import notebook_html

        return notebook_html(self._answer)
