"""Judging new rows by a saved model, which has the fits but none of the rows behind them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fir_core.detector import Detector
from fir_core.methods.model import Model
from fir_core.methods.table import METHODS, leading
from fir_core.numerics.pca import PCA
from fir_core.numerics.rounding import Rounding
from fir_core.preparing.prepared import Prepared
from firviz.analysis.inputs import Inputs, new_values, plain_refusals
from firviz.analysis.norms import Overall
from firviz.analysis.results import Analysis, Failed, Fitted, Outcome, Stratum
from firviz.analysis.saved_model import SavedFit, SavedModel, StandIn, stand_in_for
from firviz.analysis.strata import joined, level_notes, new_rows_by_level
from firviz.errors import UserError
from firviz.settings import Settings
from firviz.tables import Table, numbers_of_rows
from firviz.wording import counted, listed

_NO_ROWS = np.arange(0)


class NoRowsToJudge(UserError):
    def __init__(self, file_name: str, model: SavedModel) -> None:
        super().__init__(
            f"“{file_name}” is a saved model of {counted(len(model.columns), 'column')}, from "
            f"{counted(model.n_rows, 'row')} of “{model.file_name}”. It holds no "
            "rows, and needs a table to judge."
        )


def is_open(name: str) -> bool:
    """Whether a setting can be changed without the rows that were fitted."""
    return name in ("time", "date_order") or Settings.declared()[name].stage == "explain"


def check_unchanged(model: SavedModel, settings: Settings) -> None:
    if fixed := [f"“{name}”" for name in settings.changes(model.settings) if not is_open(name)]:
        raise UserError(
            f"A saved model has no rows to fit again, so {listed(fixed)} cannot be changed; "
            "save another from the reference."
        )


def judge_by_model(
    stand_in: StandIn, table: Table, settings: Settings, methods: Collection[str], key: str
) -> Analysis:
    model = stand_in.model
    if not settings.by:
        return _judge(stand_in, model.fits[0], table, settings, methods, key)
    levels = new_rows_by_level(table, settings.by, model.columns)
    fits, own = {fit.name: fit for fit in model.fits}, replace(settings, by=None, label=None)
    unknown = [name for name in levels if name not in fits]
    notes = level_notes(settings.by, levels, {"it has no fit": unknown} if unknown else {})
    strata = []
    for name, rows in levels.items():
        if name in fits:
            numbers = numbers_of_rows(table, model.columns, rows)
            analysis = _judge(stand_in, fits[name], numbers, own, methods, key + name)
            strata.append(Stratum(name, rows, _NO_ROWS, analysis))
    return joined(table, stand_in, settings, strata, notes, key)


def judge_batch(model: SavedModel, table: Table, overall: Overall) -> Analysis:
    """Judge some rows of a larger table. Unlike a whole file, they may all be empty."""
    return _judge(stand_in_for(model), model.fits[0], table, model.settings, ["fir"], "", overall)


def _judge(
    stand_in: StandIn,
    fit: SavedFit,
    table: Table,
    settings: Settings,
    methods: Collection[str],
    key: str,
    overall: Overall | None = None,
) -> Analysis:
    model, lead = stand_in.model, fit.detectors[leading(fit.detectors)]
    if not set(methods) & set(fit.detectors):
        held = listed([METHODS[method].name for method in fit.detectors])
        raise UserError(f"The saved model holds the fit of {held} alone.")
    inputs = Inputs(model.columns, model.set_aside, _without_rows(lead))
    with plain_refusals(model.columns):
        rows = lead.prepare(table.matrix(inputs.chosen) if overall else new_values(inputs, table))

    def outcome(method: str) -> Outcome:
        if not (detector := fit.detectors.get(method)):
            return Failed("It is not in the saved model.")
        options = detector.chance.options
        bare = Model(method, options, detector.bulk, _NO_ROWS, _NO_ROWS, None, None, ())
        return Fitted(bare, detector, detector.judge(rows))

    outcomes = {method: outcome(method) for method in METHODS if method in methods}
    return Analysis(
        table, settings, inputs, rows, outcomes, stand_in, key, norms=fit.norms, overall=overall
    )


def _without_rows(detector: Detector) -> Prepared:
    bulk = detector.bulk
    return Prepared(
        values=np.empty((0, len(bulk.center))),
        judged=np.empty(0, dtype=bool),
        notes=(),
        fit_rows=_NO_ROWS,
        rank=bulk.rank,
        space=PCA(bulk.n, bulk.center, bulk.axes, np.sqrt(bulk.variances * (bulk.n - 1))),
        rounding=Rounding(),
        leading=None,
        preparation=detector.preparation,
        filler=detector.filler,
        learned_rows=_NO_ROWS,
    )
