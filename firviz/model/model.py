"""A model: what was learned from one table, by which any table can be checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fir_core.detector import Detector
from fir_core.methods.table import METHODS, leading
from fir_core.preparing.prepared import Prepared
from firviz.errors import UserError
from firviz.model import judging
from firviz.model.analysis import Analysis, Failed, Fitted, Pending, Rows
from firviz.model.inputs import Inputs
from firviz.model.stages import IN_LINE, Stages
from firviz.settings import ReadOptions, Settings
from firviz.tables import Table
from firviz.tables.columns.reasons import NOT_CHOSEN
from firviz.tables.conventions import Conventions
from firviz.wording import listed


@dataclass(frozen=True, eq=False)
class FittedRows:
    """The rows that made a fit, and each method's verdicts on them as if they were held out."""

    rows: Rows  # in the fitted table
    table: Table  # of those rows alone
    left_out: tuple[int, ...]  # numbered among those rows, from 1
    prepared: Prepared
    fits: Mapping[str, Fitted] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class LevelFit:
    """The fit of one level of `by`, or of the whole table under the name ""."""

    name: str
    detectors: Mapping[str, Detector]  # by method
    learned: Mapping[str, Any] = field(default_factory=dict)  # by check
    own: FittedRows | None = None
    unfinished: Mapping[str, Pending | Failed] = field(default_factory=dict)

    @property
    def lead(self) -> Detector:
        return self.detectors[leading(self.detectors)]


@dataclass(frozen=True, eq=False)
class Origin:
    """What a model without rows still knows of the file that it came from."""

    file_name: str
    n_rows: int  # that it learned from
    reading: ReadOptions
    conventions: Conventions


@dataclass(frozen=True, eq=False)
class Model:
    """The methods' fits for each level of `by`, and what the checks learned.

    A model from `fit` keeps the rows behind it, and a check learns from them when it is first
    needed. `without_rows` has every check learn, and gives the model that is saved or sent to a
    worker. Both check a table in the same way.
    """

    table: Table  # that was fitted; only its columns, where the model has no rows
    settings: Settings
    columns: tuple[str, ...]  # that go in
    set_aside: Mapping[str, str]
    fits: tuple[LevelFit, ...]  # none for a table with no numbers, which has only rules
    learned: Mapping[str, Any] = field(default_factory=dict)  # of the whole table, by check
    origin: Origin | None = None  # None while it has its rows
    refused: Mapping[str, str] = field(default_factory=dict)  # the levels with no fit, and why

    def check(
        self, table: Table, settings: Settings | None = None, stages: Stages = IN_LINE
    ) -> Analysis:
        """Judge the rows of any table as new ones. Its columns are matched by name."""
        return judging.judge_new_rows(self, table, settings or self.settings, stages)

    def check_own_rows(self, stages: Stages = IN_LINE) -> Analysis:
        """Judge the rows that made the model, each as if it had been held out."""
        return judging.judge_own_rows(self, stages)

    @cached_property
    def inputs(self) -> Inputs:
        if not self.fits:
            return Inputs((), self.set_aside, None, ())
        preparation = self.fits[0].lead.preparation  # all levels take the same steps and logs
        return Inputs(
            self.columns, self.set_aside, preparation.preprocessing, tuple(preparation.logs.shifts)
        )

    @property
    def methods(self) -> list[str]:
        return list(self.fits[0].detectors) if self.fits else []

    @property
    def excluded(self) -> set[str]:
        """The columns that the user left out, by naming them or by choosing others."""
        unchosen = (name for name, why in self.set_aside.items() if why == NOT_CHOSEN)
        return {*self.settings.exclude, *unchosen}

    def of_level(self, fit: LevelFit) -> "Model":
        """Return the model of one level's rows alone."""
        return replace(self, fits=(fit,), table=fit.own.table if fit.own else self.table)

    def of_methods(self, methods: Collection[str]) -> "Model":
        """Return the model with those of these methods that it holds."""
        kept = [method for method in self.methods if method in methods]
        if self.fits and not kept:
            names = listed([METHODS[method].name for method in self.methods])
            raise UserError(f"The saved model holds the fit of {names} alone.")
        fits = (replace(fit, detectors={m: fit.detectors[m] for m in kept}) for fit in self.fits)
        return replace(self, fits=tuple(fits))


def needs_no_refit(name: str) -> bool:
    """Tell whether a setting can be changed without the rows that were fitted."""
    one = Settings.declared()[name]
    return one.stage == "explain" if one.needs_rows is None else not one.needs_rows
