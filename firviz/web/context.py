"""From a link to its analysis: read, prepare, fit and judge, each step kept for next time."""

import hashlib
import shutil
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

import fir_core
from fir_core.methods.table import METHODS
from firviz.analysis import Analysis, Answer
from firviz.analysis.by_model import is_open
from firviz.analysis.pipeline import Pipeline
from firviz.analysis.review import Review
from firviz.analysis.saved_model import model_of
from firviz.analysis.sources import Source
from firviz.analysis.stages import digest
from firviz.errors import UserError
from firviz.settings import TABLE, ReadOptions, Settings
from firviz.tables import Table
from firviz.web.config import Config
from firviz.web.data_sets import DataSet, find_data_set
from firviz.web.runner import JobRunner
from firviz.web.storage import reviews
from firviz.web.storage.jobs import Busy, Jobs, Waiting
from firviz.web.storage.memory import Memory
from firviz.web.storage.store import TOKEN, Expired, Store
from firviz.web.view import COLUMN_KEYS, KEPT, LONGEST_LIST, View


@dataclass(frozen=True)
class Loaded:
    """A link's answer, with where it came from."""

    view: View
    source: DataSet  # what was fitted
    judged: DataSet  # whose rows are judged: the same, unless there are new rows
    answer: Answer
    runner: JobRunner

    @cached_property
    def shown(self) -> Answer:
        """For Compare and Steps, which show one fit at a time."""
        return self.answer.within(self.view.params.get("within"))

    @property
    def analysis(self) -> Analysis:
        return self.shown.analysis

    @property
    def review(self) -> Review:
        return self.answer.review

    @property
    def key(self) -> str:
        """Changes whenever anything in the analysis does."""
        analysis = self.analysis
        return digest(analysis.key, analysis.settings.of_stage("explain"), *analysis.fits)


class Context:
    """One for each app. All that matters is on disk, so several processes can each have one."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.store = Store(config)
        self.memory = Memory(config.memory_bytes)
        self.jobs = Jobs(self.memory, config.max_jobs, self.store.make_room)
        self._build = _build_fingerprint()
        self._closed = threading.Event()
        threading.Thread(target=self.store.keep_sweeping, args=[self._closed], daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.jobs.close()

    def path(self, folder: Path, *key: object) -> Path:
        """Where the result with this key is kept, on disk or in memory."""
        return folder / "cache" / digest(self._build, *key)

    def source(self, data: str) -> DataSet:
        return find_data_set(self.store, data, self.config.limits)

    def table(self, view: View, until: float = 0.0) -> Table:
        """Raises `Waiting` while the file is being read."""
        own = view if view.annotations else view.changed(against=None)
        return self._pipeline(own, self._runner(until)).read()

    def judged_table(self, view: View, until: float = 0.0) -> tuple[DataSet, Table]:
        """The rows that a link judges, as they were read. It needs no fit."""
        pipeline = self._pipeline(view, self._runner(until))
        table = pipeline.read()
        return self.source(view.against or view.data), pipeline.read_new_rows(table) or table

    def settings(self, view: View, table: Table, review: Review | None = None) -> Settings:
        if model := model_of(table):
            asked = vars(view.settings(table, model.settings))
            return model.settings.updated({name: asked[name] for name in asked if is_open(name)})
        source, view = self.source(view.data), self.in_full(view)
        defaults = source.defaults.for_kind(table.kind)
        # A sample's choice of columns holds under every reading that finds them.
        chosen = defaults.columns or ()
        is_whole = all(map(table.has, (*chosen, *defaults.exclude)))
        if not is_whole or any(table.column(name).values is None for name in chosen):
            defaults = replace(defaults, columns=None, exclude=())
        if not table.has(defaults.time):
            defaults = replace(defaults, time=None, reference_rows=None)
        left_out = (review or self.review(view, source, table)).left_out
        return replace(view.settings(table, defaults), leave_out=left_out)

    def shortened(self, view: View) -> View:
        """A server refuses an address of some thousand bytes."""
        folder, lists = self.source(view.data).folder, view.only(COLUMN_KEYS).params.items()
        long = {key: text for key, text in lists if len(text) > LONGEST_LIST and text.isascii()}
        return view.changed(**{key: KEPT + self.store.keep_list(folder, long[key]) for key in long})

    def in_full(self, view: View) -> View:
        folder, lists = self.source(view.data).folder, view.only(COLUMN_KEYS).params.items()
        names = {key: text.removeprefix(KEPT) for key, text in lists if text.startswith(KEPT)}
        return view.changed(**{key: self.store.kept_list(folder, names[key]) for key in names})

    def review(self, view: View, source: DataSet, table: Table) -> Review:
        return self._read_review(view, source, table)[0]

    def change_review(
        self, view: View, source: DataSet, table: Table, change: Callable[[Review], Review]
    ) -> None:
        """The link must have a review's token."""
        path = reviews.path_for(source.folder, view.params["review"], table)

        def changed() -> dict[str, Any]:
            review, damaged = self._read_review(view, source, table)
            if damaged and path.exists():
                shutil.copyfile(path, path.with_suffix(".damaged"))  # its notes may be legible
            return change(review).placed_in(table).to_json()

        self.store.change_review(path, changed)

    def notices(self, view: View, source: DataSet, table: Table) -> list[str]:
        """What was stored for this table and is not on show."""
        notices = []
        if source.record_lost:
            notices.append(
                "The server's record of this table's name is damaged. Its rows are not affected."
            )
        files = self._review_files(view, source, table)
        if reviews.read(files, table.n_rows)[1]:
            notices.append(
                f"The stored decisions and notes on “{source.title}” are damaged, so it is shown "
                "without them. Open a saved analysis to get them back, or decide afresh."
            )
        elif view.review and not files and reviews.any_stored(source.folder, view.review):
            notices.append(
                "This reading numbers the rows differently from the one that you reviewed. "
                "Your decisions and notes are kept, and come back with that reading."
            )
        return notices

    def load(self, view: View, until: float = 0.0, start: Collection[str] = ()) -> Loaded:
        """Raises `Waiting` until one method is done; the others may still be `Pending`.

        FIR comes first, then each of `start` in turn. Other methods count only if already done.
        """
        source, runner = self.source(view.data), self._runner(until, start)
        new_rows = self.source(view.against) if view.against else None
        pipeline = self._pipeline(view, runner)
        table = pipeline.read()
        fitted_review = pipeline.review_of(source, table)
        analysis = pipeline.analyse(table, self.settings(view, table, fitted_review), METHODS)
        review = pipeline.review_of(pipeline.judged, analysis.table)
        answer = Answer(pipeline, analysis, review, fitted_review)
        # Only where the link asks for it: another visitor may have counted the same sample.
        if view.switch("firm", False) and runner.is_done(counting := answer.firmness_stage()):
            answer = replace(answer, firmness=runner.run(counting))
        return Loaded(view, source, new_rows or source, answer, runner)

    def known_refusal(self, view: View, table: Table, settings: Settings) -> str:
        """Why the table cannot be fitted, if an earlier try has shown it. Starts no job."""
        pipeline = self._pipeline(
            view.changed(against=None), replace(self._runner(0), starts=False)
        )
        try:
            with suppress(Waiting):
                pipeline.analyse(table, settings, METHODS)
        except UserError as error:
            return str(error)
        return ""

    def attached_to(self, view: View) -> list[DataSet]:
        """The link's table's new rows and annotations; of a sample, only this visitor's."""
        source, ids = self.source(view.data), []
        if source.is_upload or view.review:
            ids = self.store.attached(source.folder, None if source.is_upload else view.review)
        found = []
        for data in dict.fromkeys(filter(None, [*ids, view.against, view.annotations])):
            with suppress(Expired):
                found.append(self.source(data))
        return [each for each in found if each.is_upload and each.id != source.id]

    def delete(self, data: str) -> bool:
        """As `Store.delete`."""
        folder = self.store.root / data
        new_rows = self.store.attached(folder) if TOKEN.fullmatch(data) else []
        gone = self.store.delete(data)
        for each in (data, *new_rows):
            self.memory.forget(self.store.root / each)
        return gone

    def _read_review(self, view: View, source: DataSet, table: Table) -> tuple[Review, bool]:
        """The review, and whether any of it was damaged."""
        review, damaged = reviews.read(self._review_files(view, source, table), table.n_rows)
        return review.placed_in(table, lambda: self.table(View({"data": source.id}))), damaged

    def _review_files(self, view: View, source: DataSet, table: Table) -> list[Path]:
        """Where several hold a review of these rows, the one that the link names comes last."""
        if not view.review:
            return []
        if (path := reviews.path_for(source.folder, view.review, table)).exists():
            return [path]
        if paths := reviews.paths_by_header_row(source.folder, view.review, table):
            return paths
        fitted = table if source.id == view.data else self.table(view)
        asked, paths = replace(view.reading(ReadOptions(kind=TABLE)), rules=1), []
        named = reviews.paths_by_reading(source.folder, view.review, asked, fitted)
        for path, reading in sorted(named, key=lambda each: (each[1] == asked, each[0])):
            try:
                other = self.table(View({"data": view.data}).spelling(reading))
            except Busy:
                raise
            except UserError:
                continue
            if reviews.numbering(other) == reviews.numbering(fitted):
                paths.append(path)
        return paths

    def _pipeline(self, view: View, runner: JobRunner) -> Pipeline:
        """It reads each review once, so that a change in mid-request cannot split the answer."""
        known: dict[str, Review] = {}

        def review_of(source: Source, table: Table) -> Review:
            if source.id not in known:
                known[source.id] = self.review(view, self.source(source.id), table)
            return known[source.id]

        new_rows = self.source(view.against) if view.against else None
        source = self.source(view.data)
        annotations = self.source(view.annotations) if view.annotations else None
        reading = view.reading(source.reading)
        return Pipeline(source, reading, new_rows, runner, review_of, annotations)

    def _runner(self, until: float, start: Collection[str] = ()) -> JobRunner:
        return JobRunner(self.jobs, self.memory, self.path, until, start)


def _build_fingerprint() -> str:
    """Results that other code computed are never reused."""
    code = hashlib.sha256(f"{np.__version__} {pa.__version__}".encode())
    for package in (Path(fir_core.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            code.update(path.read_bytes())
    return code.hexdigest()
