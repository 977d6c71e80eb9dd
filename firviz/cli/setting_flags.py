"""The flags for the settings, which follow from their declarations."""

from argparse import ArgumentParser, Namespace
from typing import Any

from firviz import setting_types as types
from firviz.settings import GROUPS, Setting, every_setting
from firviz.tables import Table


def add_setting_flags(parser: ArgumentParser) -> None:
    for title, group in GROUPS.items():
        add = parser.add_argument_group(title).add_argument
        for name, one in group.declared().items():
            how: dict[str, Any] = {"action": "append", "metavar": one.type.metavar}
            if isinstance(one.type, types.Switch):
                how = {"action": "store_const", "const": not one.default}
            add(one.flag, dest=name, help=_help(one).replace("%", "%%"), **how)


def given_settings(arguments: Namespace, table: Table | None) -> dict[str, Any]:
    """Those that a flag names. Row numbers wait for the table, which bounds them."""
    given, extent = {}, table.extent if table else types.Extent()
    for name, one in every_setting().items():
        kind, typed = one.type, getattr(arguments, name, None)
        if typed is None or (table is None and isinstance(kind, types.RowNumbers)):
            continue
        if isinstance(kind, types.Switch):
            given[name] = typed
        elif kind.repeatable:
            given[name] = [item for text in typed for item in kind.from_flag(text, extent)]
        else:
            given[name] = kind.from_flag(typed[-1], extent)
        one.checked(given[name], one.flag)
    return given


def _help(one: Setting) -> str:
    options = one.type.options()
    return " ".join(
        [
            f"{one.title} off." if one.default is True else "",
            one.help,
            f"One of {', '.join(options)}." if options else "",
            "Repeatable." if one.type.repeatable else "",
            f"Default: {one.default}."
            if one.type.metavar and one.default not in (None, ())
            else "",
        ]
    )
