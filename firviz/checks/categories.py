"""The columns that label rows, with codes that mean the same in every table of a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fir_core.arrays import Indices
from firviz.checks.check import Learner, lasting
from firviz.model.levels import Levels, categories_of, levels_of
from firviz.model.model import Model
from firviz.tables.columns.reasons import names_classes

if TYPE_CHECKING:
    from firviz.checks.inputs import TableInputs

_FEWEST_ROWS = 5  # a level with fewer could name a person


@dataclass(frozen=True)
class Categories:
    counts: Mapping[str, Mapping[str, int]]  # each one's levels, with their numbers of fitted rows
    amounts: tuple[str, ...]  # years and counts, which help to predict but name no class
    personal: tuple[str, ...] = ()  # those whose levels may be people, however many rows each has

    def name(self, category: int, code: int) -> tuple[str, str]:
        """Return the name of a column, and of one of its levels."""
        column = list(self.counts)[category]
        return column, list(self.counts[column])[code]

    def without_private_names(self) -> "Categories":
        """Give each rare or personal level a name of spaces, which matches no cell."""

        def is_public(column: str, count: int) -> bool:
            return count >= _FEWEST_ROWS and column not in self.personal

        counts = {
            column: {
                name if is_public(column, count) else " " * (place + 1): count
                for place, (name, count) in enumerate(counts.items())
            }
            for column, counts in self.counts.items()
        }
        return replace(self, counts=counts)


@lasting
def categories_in(whole: "TableInputs") -> tuple[Categories, Indices]:
    """Return the categories, and these rows' codes in them (rows × categories)."""
    table, categories = whole.table, whole.learned(CATEGORIES)
    if not whole.analysis.is_new:
        return categories, _side_by_side(
            [e.codes for e in whole.once(_levels).values()], table.n_rows
        )
    categories = categories.without_private_names()  # so that a reference judges as its saved model
    codes = [
        levels_of(table.column(name)).codes_among(list(known))
        if table.has(name)
        else np.full(table.n_rows, -1)
        for name, known in categories.counts.items()
    ]
    return categories, _side_by_side(codes, table.n_rows)


def personal_places(model: Model) -> list[int]:
    """Return the places of the categories whose levels may be people."""
    categories: Categories = model.learned[CATEGORIES.name]
    return [at for at, name in enumerate(categories.counts) if name in categories.personal]


@lasting
def _learn(whole: "TableInputs") -> Categories:
    from firviz.checks.people import may_name_people  # which needs `TableInputs` itself

    levels, by = whole.once(_levels), whole.settings.by
    columns = (whole.table.column(name) for name in levels if name != by)
    amounts = (c.name for c in columns if c.values is not None and not names_classes(c.reason))
    counts = {name: each.counts for name, each in levels.items()}
    personal = tuple(name for name in levels if may_name_people(whole, name))
    return Categories(counts, tuple(sorted(amounts)), personal)


def _levels(whole: "TableInputs") -> dict[str, Levels]:
    settings = whole.settings
    levels = categories_of(whole.table, {*whole.analysis.inputs.chosen, *settings.exclude})
    if settings.by and settings.by not in (*levels, *settings.exclude):  # however many it has
        levels[settings.by] = levels_of(whole.table.column(settings.by))
    return levels


def _side_by_side(columns: Sequence[Indices], n_rows: int) -> Indices:
    return np.column_stack(columns) if columns else np.empty((n_rows, 0), dtype=np.intp)


CATEGORIES = Learner(
    name="categories", learn=_learn, to_share=lambda learned, _: learned.without_private_names()
)
