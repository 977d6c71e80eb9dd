"""Fits a model to a table: prepares the rows, runs each method, and sets its limits."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fir_core.detector import Detector, set_limits
from fir_core.judging.cross_validation import cross_validate
from fir_core.methods.detmcd import CONTEST_ROWS
from fir_core.methods.model import MethodFit, fit_model
from fir_core.methods.table import METHODS, leading
from fir_core.preparing.prepared import Prepared
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.model.analysis import Failed, Fitted, Pending
from firviz.model.inputs import columns_left_by, plain_refusals, prepare_table
from firviz.model.model import FittedRows, LevelFit, Model
from firviz.model.stages import IN_LINE, Stages
from firviz.model.strata import prepare_levels
from firviz.settings import Settings
from firviz.settings.types import CROSS_VALIDATED
from firviz.tables import Table

_SLOW_FROM = 2_000_000  # rows × columns², for a method that takes every pair of columns
_PAIRS_A_MINUTE = 8e9  # of the same, on two cores


def fit(
    table: Table,
    settings: Settings,
    methods: Collection[str] = ("fir",),
    stages: Stages = IN_LINE,
) -> Model:
    """Fit the methods to a table, or with `by` to each level of that column."""
    stages = stages.given(settings.of_stage("fit"))
    if settings.by:
        split = partial(prepare_levels, table, settings)
        choice, levels, refused = stages.run("prepare", "Splitting the table", split, table.n_cells)
    else:
        prepare = partial(prepare_table, table, settings)
        choice, prepared = stages.run("prepare", "Preparing the columns", prepare, table.n_cells)
        levels, refused = {}, {}
        if prepared:
            levels[""] = FittedRows(np.arange(table.n_rows), table, settings.leave_out, prepared)
    fits = tuple(
        _fit_level(name, rows, choice.used, settings, methods, stages.given(name))
        for name, rows in levels.items()
    )
    return Model(table, settings, tuple(choice.used), choice.set_aside, fits, refused=refused)


def fit_method(
    prepared: Prepared, method: str, settings: Settings, columns: Sequence[str], progress: Progress
) -> MethodFit:
    """Run one method's search. `columns` are those that were chosen, for a refusal to name."""
    with plain_refusals(columns_left_by(prepared.preparation.preprocessing, columns)):
        return fit_model(prepared, method, settings.fit_options, trace=True, progress=progress)


def _fit_level(
    name: str,
    rows: FittedRows,
    columns: Sequence[str],
    settings: Settings,
    methods: Collection[str],
    stages: Stages,
) -> LevelFit:
    searches = _search(rows.prepared, columns, settings, methods, stages)
    fits: dict[str, Fitted] = {}
    unfinished: dict[str, Pending | Failed] = {}
    like = None
    for method in sorted(searches, key=lambda method: -METHODS[method].precedence):
        if not isinstance(search := searches[method], MethodFit):
            unfinished[method] = search
            continue
        work = partial(_set_limits, search, rows.prepared, settings, like)
        own = stages.given(settings.of_stage("judge"), method)
        fits[method] = own.run("judge", "Judging", work)
        like = like or fits[method].detector

    fits = {method: fits[method] for method in METHODS if method in methods and method in fits}
    unfinished = {method: each for method, each in unfinished.items() if method in methods}
    if not fits:
        failure = unfinished[leading(unfinished)]
        assert isinstance(failure, Failed)
        raise UserError(failure.message)
    detectors = {method: each.detector for method, each in fits.items()}
    return LevelFit(name, detectors, own=replace(rows, fits=fits), unfinished=unfinished)


def _search(
    prepared: Prepared,
    columns: Sequence[str],
    settings: Settings,
    methods: Collection[str],
    stages: Stages,
) -> dict[str, MethodFit | Pending | Failed]:
    """Run FIR first, even unasked, since it chooses k for the others; and the slow ones last."""
    n, p = prepared.values.shape
    pairs = min(n, CONTEST_ROWS) * prepared.space.rank**2
    searches = {}
    for method in ["fir", *sorted(methods, key=lambda method: METHODS[method].slow)]:
        work, slow = partial(fit_method, prepared, method, settings, columns), METHODS[method].slow
        searches[method] = replace(
            stages.given(method).stage("fit", f"Fitting {METHODS[method].name}", work, n * p),
            slow=slow and n * min(n, p) ** 2 > _SLOW_FROM,
            minutes=slow * round(pairs / _PAIRS_A_MINUTE),
        )
    return stages.runner.run_each(searches)


def _set_limits(
    search: MethodFit, prepared: Prepared, settings: Settings, like: Detector | None, _: Progress
) -> Fitted:
    k, validation = settings.asked_components, None
    if settings.n_components == CROSS_VALIDATED and not like:
        validation = cross_validate(prepared.values, search.kept)
        k = validation.n_components
    detector, result = set_limits(search, prepared, k, settings.level, like, settings.limits)
    return Fitted(result, detector, search, validation)
