"""Fitting, which is costly, and judging, which is not."""

import logging
from collections.abc import Callable, Mapping, Sequence

from fir_core._internal import Model, Prepared, Progress, fit_model, judge
from firviz.analysis.inputs import Inputs, plain_refusals, prepare_inputs, prepare_new_rows
from firviz.analysis.results import Analysis, Failed, Fitted, Outcome, Pending
from firviz.analysis.settings import METHOD_NAMES, METHODS, Settings
from firviz.errors import UserError
from firviz.tables import Table

_log = logging.getLogger(__name__)


def fit_method(
    inputs: Inputs, method: str, settings: Settings, progress: Progress | None = None
) -> Model:
    with plain_refusals(inputs.columns):
        return fit_model(
            inputs.prepared,
            method,
            options=settings.fit_options,
            trace=method == "fir",
            progress=progress,
        )


def judge_model(
    model: Model,
    inputs: Inputs,
    settings: Settings,
    *,
    like: Fitted | None = None,
    new: Prepared | None = None,
) -> Fitted:
    """`like` lends its number of components and the signs of its axes, so that maps compare."""
    result = judge(
        model,
        inputs.prepared,
        n_components=like.result.n_components if like else settings.n_components,
        level=settings.level,
        align_to=like.result.loadings if like else None,
        new=new,
    )
    return Fitted(model, result)


def judge_fits(
    models: Mapping[str, Model | Pending | Failed],
    judge_one: Callable[[Model, Fitted | None], Fitted],
) -> dict[str, Outcome]:
    """Every method's outcome, in the standard order, judged like FIR's."""
    outcomes: dict[str, Outcome] = {}
    first: Fitted | None = None
    for method in reversed(METHODS):
        model = models.get(method)
        if isinstance(model, Model):
            outcomes[method] = fitted = judge_one(model, first)
            first = first or fitted
        elif model is not None:
            outcomes[method] = model
    if first is None:
        failures = [outcome for outcome in outcomes.values() if isinstance(outcome, Failed)]
        raise UserError(failures[0].message)
    return dict(reversed(outcomes.items()))


def analyse(
    table: Table,
    settings: Settings | None = None,
    methods: Sequence[str] = METHODS,
    *,
    reference: Table | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> Analysis:
    """The whole analysis at once: of `table`, or of its rows against the fit of `reference`."""
    settings = settings or Settings()
    if not methods or set(methods) - set(METHODS):
        raise UserError(f"The methods must be among {', '.join(METHODS)}.")
    if settings.label:
        table.column(settings.label)
    inputs = prepare_inputs(reference or table, settings)
    new = prepare_new_rows(inputs, table) if reference else None

    # FIR is fitted even where it is not asked for, since it chooses k for the others.
    models: dict[str, Model | Failed] = {}
    for method in dict.fromkeys(["fir", *methods]):
        announce(METHOD_NAMES[method])
        try:
            models[method] = fit_method(inputs, method, settings)
        except (UserError, ArithmeticError, ValueError, MemoryError) as error:
            _log.debug("%s failed", method, exc_info=True)
            models[method] = Failed(str(error) or "There is not enough memory.")

    outcomes = judge_fits(
        models, lambda model, like: judge_model(model, inputs, settings, like=like, new=new)
    )
    asked = {method: outcome for method, outcome in outcomes.items() if method in methods}
    failures = [outcome for outcome in asked.values() if isinstance(outcome, Failed)]
    if len(failures) == len(asked):
        raise UserError(failures[-1].message)
    return Analysis(table, settings, inputs, new or inputs.prepared, asked, reference)
