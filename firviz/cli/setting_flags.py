"""The flags for the settings, which follow from their declarations."""

from argparse import ArgumentParser, Namespace
from typing import Any

from firviz.settings import GROUPS, Setting, every_setting, types
from firviz.settings.spelling import Extent, from_flags, metavar, usage
from firviz.tables import Table


def add_setting_flags(parser: ArgumentParser) -> None:
    for title, group in GROUPS.items():
        add = parser.add_argument_group(title).add_argument
        for name, one in group.declared().items():
            how: dict[str, Any] = {"action": "append", "metavar": metavar(one)}
            if one.type is bool:
                how = {"action": "append_const", "const": not one.default}
            add(one.flag, dest=name, help=_help(one).replace("%", "%%"), **how)


def given_settings(arguments: Namespace, table: Table | None) -> dict[str, Any]:
    """Return the settings that flags name. Row numbers wait for the table, which bounds them."""
    return {
        name: from_flags(one, typed, table.extent if table else Extent())
        for name, one in every_setting().items()
        if (typed := getattr(arguments, name, None)) and (table or one.type != types.RowNumbers)
    }


def _help(one: Setting) -> str:
    return " ".join(
        [
            f"{one.title} off." if one.default is True else "",
            usage(one),
            "Repeatable." if one.type in (*types.LISTS, types.Texts) else "",
            f"Default: {one.default}." if metavar(one) and one.default not in (None, ()) else "",
        ]
    )
