"""Take out of a model what its reader should not learn about the rows behind it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from firviz.analysis.saved_model import SavedModel
from firviz.tables.columns.reasons import NOT_CHOSEN
from firviz.tables.conventions import ColumnRule

_FEWEST_ROWS = 5


def without_rare_names(
    categories: Mapping[str, Mapping[str, int]],
) -> dict[str, Mapping[str, int]]:
    """A level that few rows share keeps its place, under a name of spaces, which no cell has."""
    return {
        column: {
            name if count >= _FEWEST_ROWS else " " * (place + 1): count
            for place, (name, count) in enumerate(counts.items())
        }
        for column, counts in categories.items()
    }


def fit_to_share(model: SavedModel) -> SavedModel:
    """With nothing of an excluded column, no value of an identifier, and no rare text."""
    settings, norms, used = model.settings, model.norms, set(model.columns)
    roles = {settings.by, settings.label, settings.time}
    roles |= {name for name, why in model.set_aside.items() if why == "the time"}
    excluded = {*settings.exclude, *(n for n, why in model.set_aside.items() if why == NOT_CHOSEN)}
    gone = excluded - roles

    def bare(rule: ColumnRule) -> ColumnRule:
        if rule.name in excluded or (rule.is_name and rule.name not in used):
            codes = () if rule.name in excluded else rule.codes
            return replace(rule, reach=rule.reach and (-np.inf, np.inf), codes=codes)
        return rule

    conventions = replace(
        model.conventions,
        dialect=replace(model.conventions.dialect, sheets=()),
        columns=tuple(bare(rule) for rule in model.conventions.columns if rule.name not in gone),
    )
    return replace(
        model,
        conventions=conventions,
        settings=replace(
            settings,
            exclude=tuple(name for name in settings.exclude if name not in gone),
            log=tuple(name for name in settings.log if name not in gone),
        ),
        set_aside={name: why for name, why in model.set_aside.items() if name not in gone},
        norms=replace(
            norms,
            categories=without_rare_names(norms.categories),
            lone={name: each for name, each in norms.lone.items() if name not in excluded},
        ),
    )
