"""Suits the settings of an earlier version of a table to the columns and rows of a later one."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fir_core.arrays import Indices
from fir_core.methods.options import MIN_ROWS
from firviz.checks.rules.parsing import parse
from firviz.errors import UserError
from firviz.model.analysis import Analysis
from firviz.model.reference import reference_indices
from firviz.model.time_index import named_columns
from firviz.settings import Settings
from firviz.tables import Table
from firviz.wording import listed, spell_ranges

_LEVELS = r"\bin\s*[\[({].*"


def carried_settings(
    earlier: Analysis, later: Table, names: Mapping[str, str], rows: Indices
) -> tuple[Settings, list[str]]:
    """Give the settings for the later table, and a sentence on each that cannot come along.

    `names` and `rows` say what has become of the earlier fitted table's columns and rows.
    """
    old, table, lost = earlier.settings, earlier.model.table, []

    def kept(setting: str, columns: list[str], whole: bool = True) -> list[str]:
        found = [names[name] for name in columns if later.has(names.get(name))]
        if gone := [f"“{name}”" for name in columns if not later.has(names.get(name))]:
            title, verb = Settings.declared()[setting].title, "are" if gone[1:] else "is"
            lost.append(f"{listed(gone)} {verb} gone, and so left out of the setting “{title}”.")
        return [] if gone and whole else found

    changes: dict[str, Any] = {"leave_out": (), "columns": _columns(earlier, later, names)}
    if old.columns and set(old.columns) != set(_usual(table, old)):
        kept("columns", list(old.columns))
    for setting in ("exclude", "log"):
        changes[setting] = kept(setting, list(getattr(old, setting)), whole=False)
    for setting in ("by", "label"):
        if name := getattr(old, setting):
            changes[setting] = next(iter(kept(setting, [name])), None)
    if old.subject:
        changes["subject"] = kept("subject", list(old.subject)) or None
    if (clock := named_columns(table, old.time)) and all(map(table.has, clock)):
        changes["time"] = kept("time", clock) or None
    changes["ignore"] = [
        *kept("ignore", [each for each in old.ignore if table.has(each)], whole=False),
        *(reworded(each, names) for each in old.ignore if not table.has(each)),
    ]
    rules = {
        text: _own_rule(text, {*table.names, *earlier.table.names}, names) for text in old.expect
    }
    changes["expect"] = list(filter(None, rules.values()))
    lost += (
        f"Your rule “{text}” is not checked, as a column of it is gone."
        for text, rule in rules.items()
        if not rule
    )
    if (reference := reference_indices(table, old)) is not None:
        found = (rows[reference][rows[reference] >= 0] + 1).tolist()
        changes["reference_rows"] = spell_ranges(found) if len(found) >= MIN_ROWS else None
        if len(found) < MIN_ROWS:
            lost.append("The reference rows are gone, so all rows are fitted.")
    if _has_usual_components(earlier):
        changes["n_components"] = None
    settings = old.updated(changes)
    if set(settings.columns or ()) - set(settings.exclude) == set(_usual(later, settings)):
        settings = replace(settings, columns=None)
    return settings, lost


def reworded(text: str, names: Mapping[str, str], spell: Callable[[str], str] = str) -> str:
    """Put the columns' later names into the words of a rule."""
    known = "|".join(map(re.escape, sorted((n for n in names if n in text), key=len, reverse=True)))

    def later(found: re.Match[str]) -> str:
        name = found["name"]
        return spell(names[name]) if name and names[name] != name else found[0]

    pattern = rf"(?<!\w)[`\"'“]?(?P<name>{known})[`\"'”]?(?!\w)|{_LEVELS}"
    return re.sub(pattern, later, text) if known else text


def _own_rule(text: str, known: set[str], names: Mapping[str, str]) -> str | None:
    with suppress(UserError):
        if names.keys() >= set(parse(text, known).columns):
            text = reworded(text, names, lambda name: name if name.isidentifier() else f"`{name}`")
            parse(text, list(names.values()))
            return text
    return None


def _taken(table: Table, settings: Settings) -> set[str | None]:
    return {*settings.exclude, settings.by, *named_columns(table, settings.time)}


def _usual(table: Table, settings: Settings) -> list[str]:
    """List the columns that are fitted unless others are chosen."""
    taken = _taken(table, settings)
    return [c.name for c in table.columns if c.reason is None and c.name not in taken]


def _columns(earlier: Analysis, later: Table, names: Mapping[str, str]) -> list[str] | None:
    """Keep each choice that differed from the usual. A new column must not go unchecked."""
    table, settings = earlier.model.table, earlier.settings
    if not settings.columns:
        return None
    chosen, usual = set(settings.columns), set(_usual(table, settings))
    wanted, unwanted = ({names.get(n) for n in each} for each in (chosen - usual, usual - chosen))
    roles = {names.get(str(name)) for name in _taken(table, settings)}
    numeric = (c for c in later.columns if c.values is not None and c.name not in unwanted | roles)
    return [c.name for c in numeric if c.reason is None or c.name in wanted] or None


def _has_usual_components(earlier: Analysis) -> bool:
    """A saved analysis spells out the k that was found, and the later table may need another."""
    if earlier.strata or not earlier.fits or not (search := earlier.fit().search):
        return False
    return search.bulk.components(None) == earlier.settings.n_components
