"""Makes the model that is saved or sent to a worker: all is learned, and no row is left."""

from dataclasses import replace
from typing import Any

import numpy as np

from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.rules.expected import own_rule
from firviz.checks.searching import learners
from firviz.model.model import LevelFit, Model, Origin
from firviz.settings import ReadOptions, Settings
from firviz.tables.conventions import ColumnRule, Conventions


def without_rows(model: Model, settings: Settings, file_name: str, reading: ReadOptions) -> Model:
    """Return the model as plain data that gives away no row, under these settings."""
    learned = model if model.origin else _having_learned(model, file_name, reading)
    return _fit_to_share(learned, settings)


def _having_learned(model: Model, file_name: str, reading: ReadOptions) -> Model:
    whole, conventions = TableInputs(model.check_own_rows()), Conventions.of(model.table)
    fits = (
        # The detectors' notes speak of rows.
        LevelFit(
            name,
            {
                method: replace(each, notes=())
                for method, each in fit.analysis.level_fit.detectors.items()
            },
            _all_learned(fit),
        )
        for name, fit in whole.fits.items()
    )
    n_rows = sum(len(fit.own.prepared.learned_rows) for fit in whole.fits.values())
    n_rows = n_rows or int(whole.reference.sum())
    return Model(
        conventions.empty_table(),
        model.settings,
        model.columns,
        model.set_aside,
        tuple(fits),
        _all_learned(whole),
        Origin(file_name, n_rows, reading, conventions),
    )


def _fit_to_share(model: Model, settings: Settings) -> Model:
    """Take out all of an excluded column, the values of identifiers, and rare text."""
    model, origin = replace(model, settings=settings), model.origin
    assert origin
    roles = {settings.by, settings.label, settings.time}
    roles |= {name for name, why in model.set_aside.items() if why == "the time"}
    known = [rule.name for rule in origin.conventions.columns]
    roles.update(*(own_rule(text, known).columns for text in settings.expect))
    excluded, used = model.excluded, set(model.columns)
    gone = excluded - roles

    def bare(rule: ColumnRule) -> ColumnRule:
        if rule.name in excluded or (rule.is_name and rule.name not in used):
            codes = () if rule.name in excluded else rule.codes
            return replace(rule, reach=rule.reach and (-np.inf, np.inf), codes=codes)
        return rule

    def is_shareable(ignored: str) -> bool:
        """A rule's words may name a column that is gone."""
        if ignored in known:
            return ignored not in gone
        return not any(f" {name} " in f" {ignored.replace(',', '')} " for name in gone)

    def shared(learned: Any) -> dict[str, Any]:
        held = (each for each in learners() if each.name in learned)
        return {each.name: each.to_share(learned[each.name], model) for each in held}

    conventions = Conventions(
        replace(origin.conventions.dialect, sheets=()),
        tuple(bare(rule) for rule in origin.conventions.columns if rule.name not in gone),
    )
    return replace(
        model,
        table=conventions.empty_table(),
        settings=replace(
            settings,
            exclude=tuple(name for name in settings.exclude if name not in gone),
            ignore=tuple(filter(is_shareable, settings.ignore)),
            log=tuple(name for name in settings.log if name not in gone),
        ),
        set_aside={name: why for name, why in model.set_aside.items() if name not in gone},
        fits=tuple(replace(fit, learned=shared(fit.learned)) for fit in model.fits),
        learned=shared(model.learned),
        origin=replace(origin, conventions=conventions),
    )


def _all_learned(inputs: TableInputs | FitInputs) -> dict[str, Any]:
    own = (each for each in learners() if each.per_fit == isinstance(inputs, FitInputs))
    return {each.name: inputs.learned(each) for each in own}
