"""From a link to its analysis: read, prepare, fit and judge, each step kept for next time."""

import hashlib
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

import fir_core
from fir_core._internal import Model, Prepared
from firviz.analysis import (
    METHOD_NAMES,
    METHODS,
    Analysis,
    Failed,
    Fitted,
    Inputs,
    Pending,
    Settings,
    fit_method,
    judge_fits,
    prepare_inputs,
)
from firviz.analysis.fitting import judge_model
from firviz.analysis.inputs import prepare_new_rows
from firviz.analysis.reading import read_new_rows
from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.tables import ReadOptions, Table
from firviz.web.config import Config
from firviz.web.sources import Source, find_source
from firviz.web.storage.jobs import Busy, Job, Jobs, Lane, Waiting
from firviz.web.storage.memory import Memory
from firviz.web.storage.store import TOKEN, Store
from firviz.web.view import View

_SMALL_BYTES = 2_000_000
_SMALL_CELLS = 200_000
_SMALL_FOR_DETMCD = 2_000_000  # its starts take every pair of columns: rows × columns²
_GRACE_SECONDS = 0.15


@dataclass(frozen=True)
class Loaded:
    """An analysis, with where it came from."""

    view: View
    source: Source  # what was fitted
    judged: Source  # whose rows are judged: the same, unless there are new rows
    analysis: Analysis
    review: Review  # of the judged rows
    verdict_key: str  # changes whenever the leading method's verdicts may
    waiting: Waiting | None  # the method that is being fitted

    @property
    def key(self) -> str:
        """Changes whenever anything in the analysis does."""
        return _digest(self.verdict_key, self.analysis.settings.label, *self.analysis.fits)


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
        return folder / "cache" / _digest(self._build, *key)

    def source(self, data: str) -> Source:
        return find_source(self.store, data)

    def table(self, view: View, until: float = 0.0) -> Table:
        """Raises `Waiting` while the file is being read."""
        source, reading = self.source(view.data), view.reading()
        job = Job(
            self.path(source.folder, "table", reading),
            "Reading the table",
            lambda _: source.read(reading, self.config.limits),
            "small" if source.size <= _SMALL_BYTES else "large",
        )
        return self.jobs.result(job, until)

    def settings(self, view: View, table: Table) -> Settings:
        source = self.source(view.data)
        # A sample's choice of columns holds only while it is read as intended.
        plain = view.reading() == ReadOptions()
        defaults = source.defaults if plain else replace(source.defaults, columns=None, exclude=())
        left_out = self.review(view, source, table).left_out
        return replace(view.settings(table, defaults), leave_out=left_out)

    def review_path(self, view: View, source: Source) -> Path:
        """Another reading may number the rows differently, so it has a review of its own."""
        reading = view.reading()
        rows = _digest(reading.sheet, reading.header_row, reading.transpose)[:8]
        return source.folder / "reviews" / f"{view.review}-{rows}.json"

    def review(self, view: View, source: Source, table: Table) -> Review:
        record = view.review and self.store.read_review(self.review_path(view, source))
        return Review.from_json(record, table.n_rows) if record else Review()

    def load(self, view: View, until: float = 0.0, start: tuple[str, ...] = ("fir",)) -> Loaded:
        """Raises `Waiting` until one method is done; the others may still be `Pending`.

        FIR comes first, then each of `start` in turn. Other methods count only if already done.
        """
        source, table = self.source(view.data), self.table(view, until)
        settings = self.settings(view, table)
        key = _digest(source.id, view.reading(), settings.for_fitting())
        inputs = self.jobs.result(
            Job(
                self.path(source.folder, "inputs", key),
                "Preparing the columns",
                lambda progress: prepare_inputs(table, settings, progress),
                lane_for(table),
            ),
            until,
        )
        judged, new_table, new = source, None, None
        if view.against:
            judged = self.source(view.against)
            new_table, new = self._new_rows(view, judged, table, inputs, key, until)

        jobs = {m: self._fit_job(source, table, inputs, settings, m, key) for m in METHODS[::-1]}
        models, waiting = self._models(jobs, start, until)
        key = _digest(key, judged.id, settings.n_components, settings.level)

        def judge_one(model: Model, like: Fitted | None) -> Fitted:
            return self.memory.get(
                self.path(judged.folder, "judged", key, model.method),
                lambda: judge_model(model, inputs, settings, like=like, new=new),
                lambda fitted: fitted.result.scores.nbytes + 40 * len(fitted.result.flagged),
            )

        analysis = Analysis(
            new_table or table,
            settings,
            inputs,
            new or inputs.prepared,
            judge_fits(models, judge_one),
            table if new_table else None,
        )
        review = self.review(view, judged, analysis.table)
        key = _digest(key, analysis.lead_method)
        return Loaded(view, source, judged, analysis, review, key, waiting)

    def delete(self, data: str) -> None:
        if TOKEN.fullmatch(data):
            self.store.delete(data)
            self.memory.forget(self.store.root / data)

    def _fit_job(
        self,
        source: Source,
        table: Table,
        inputs: Inputs,
        settings: Settings,
        method: str,
        key: str,
    ) -> Job[Model]:
        n, p = inputs.prepared.values.shape
        slow = method == "detmcd" and n * min(n, p) ** 2 > _SMALL_FOR_DETMCD
        return Job(
            self.path(source.folder, method, key),
            f"Fitting {METHOD_NAMES[method]}",
            lambda progress: fit_method(inputs, method, settings, progress),
            "slow" if slow else lane_for(table),
        )

    def _models(
        self, jobs: dict[str, Job[Model]], start: tuple[str, ...], until: float
    ) -> tuple[dict[str, Any], Waiting | None]:
        """One at a time, quickest first: a change of settings then leaves little work behind."""
        models: dict[str, Model | Pending | Failed] = {}
        waiting = None
        for method in ("fir", "cpca", "fdb", "detmcd"):
            none_done = not any(isinstance(model, Model) for model in models.values())
            wanted = none_done or (method in start and waiting is None)
            try:
                models[method] = self.jobs.result(
                    jobs[method], until if wanted else 0, start=wanted
                )
            except (Waiting, Busy) as unfinished:
                if none_done:
                    raise
                models[method] = Pending()
                if wanted:
                    queued = Waiting(replace(jobs[method], label="The server is busy"))
                    waiting = unfinished if isinstance(unfinished, Waiting) else queued
            except UserError as error:
                models[method] = Failed(str(error))
            if method == "fir":
                until = min(until, time.monotonic() + _GRACE_SECONDS)
        return models, waiting

    def _new_rows(
        self, view: View, source: Source, reference: Table, inputs: Inputs, key: str, until: float
    ) -> tuple[Table, Prepared]:
        def work(_: object) -> tuple[Table, Prepared]:
            table = read_new_rows(source.content(), reference, view.reading(), self.config.limits)
            return table, prepare_new_rows(inputs, table)

        lane: Lane = "small" if source.size <= _SMALL_BYTES else "large"
        job = Job(self.path(source.folder, "new", key), "Reading the new rows", work, lane)
        return self.jobs.result(job, until)


def lane_for(table: Table) -> Lane:
    return "small" if table.n_rows * len(table.columns) <= _SMALL_CELLS else "large"


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]


def _build_fingerprint() -> str:
    """Results that other code computed are never reused."""
    digest = hashlib.sha256(f"{np.__version__} {pa.__version__}".encode())
    for package in (Path(fir_core.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
