"""Keeps how an upload was read, so that no later guess can change its rows and columns."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from firviz.atomic import write_text
from firviz.model.model import Model
from firviz.model.stages import digest
from firviz.settings import ReadOptions
from firviz.storage.plans import plan_from_json
from firviz.storage.upgrades.readers import guesses_of
from firviz.storage.upgrades.uploads import upload_encodings
from firviz.tables import Guesses, ReadPlan, SizeLimits, Table
from firviz.tables.plan import structural
from firviz.web.storage.store import Store

_FOLDER, _FIRST = "plans", "first"


@dataclass(frozen=True)
class Plans:
    """An upload's first plan, and one for each other reading that a link has asked for."""

    store: Store
    folder: Path
    own_reader: str = ""  # as its record names it
    reader: str = ""  # the one in use; each has its own plans

    def read(
        self,
        options: ReadOptions,
        limits: SizeLimits,
        read: Callable[[ReadPlan, Guesses], Table | Model],
    ) -> Table | Model:
        """Read by the plan that is kept for these options, or keep the one that reading makes."""
        guesses = guesses_of(self.reader)
        name = digest(self.reader, sorted(structural(options).items()))
        if plan := self._kept(name):
            return read(plan, guesses)
        if self.own_reader and not self._kept(_FIRST):
            self._upgrade(limits)
        plan = first = self._kept(_FIRST)
        if first and self.reader != self.own_reader:
            plan = replace(guesses.blank_plan, asked=first.asked, encoding=first.encoding)
        table = read(plan or guesses.blank_plan, guesses)
        if isinstance(table, Table) and table.plan:
            self._keep(name, table.plan)
            if self.reader == self.own_reader:
                self.keep_first(table.plan)
        return table

    def keep_first(self, plan: ReadPlan) -> None:
        """Keep the plan that other readings start from, unless the upload has one."""
        self._keep(_FIRST, plan)

    def _upgrade(self, limits: SizeLimits) -> None:
        """Give an upload that came without a plan, and the like among its attachments, one."""
        readers = {self.folder: self.own_reader}
        for token in self.store.attached(self.folder):
            record = (self.store.describe(token) or [None])[0]
            if record and record.reader:
                readers[self.store.root / token] = record.reader
        for folder, encoding in zip(readers, upload_encodings([*readers], limits), strict=True):
            plan = replace(guesses_of(readers[folder]).blank_plan, encoding=encoding)
            Plans(self.store, folder).keep_first(plan)

    def _kept(self, name: str) -> ReadPlan | None:
        with suppress(FileNotFoundError, ValueError, RecursionError):
            return plan_from_json(json.loads((self.folder / _FOLDER / name).read_bytes()))
        return None

    def _keep(self, name: str, plan: ReadPlan) -> None:
        text = json.dumps(asdict(plan))
        # A full disk must not stop the reading, and the upload may have been deleted meanwhile.
        with suppress(FileNotFoundError):
            if not self._kept(name) and self.store.reserve(len(text)):
                (self.folder / _FOLDER).mkdir(exist_ok=True)
                write_text(self.folder / _FOLDER / name, text, durable=True)
