"""How a setting's value is written in a flag, in a link, and for people to read."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.settings import types
from firviz.settings.declaration import Setting, refusal
from firviz.wording import listed, parse_ranges, spell_ranges, whole_characters

_METAVARS: dict[Any, str] = {
    bool: "",
    int: "N",
    float: "X",
    types.Components: "N",
    types.Steps: "STEPS",
    types.ColumnNames: "A,B",
    types.SubjectNames: "A,B",
    types.Texts: "TEXT",
    types.RowNumbers: "ROWS",
    types.RowRanges: "ROWS",
}


class Extent(NamedTuple):
    """What a link's positions and a flag's row numbers refer to."""

    names: Sequence[str] = ()
    n_rows: int = 0


def metavar(one: Setting) -> str:
    return _METAVARS.get(one.type, "NAME")


def usage(one: Setting, mark: str = "{}") -> str:
    """Describe a setting to someone who must type it. `mark` formats each value that it names."""
    if one.type == types.Components:
        return f"{one.description} {mark.format(types.CROSS_VALIDATED)} cross-validates."
    options = ", ".join(map(mark.format, METHODS if one.type == types.Methods else one.labels))
    return one.description + (f" One of {options}." if options else "")


def from_flags(one: Setting, texts: Sequence[str], table: Extent) -> Any:
    """Read a flag that was given once or more. Lists add up, and otherwise the last counts."""
    value: Any = texts if one.type == types.Texts else texts[-1]
    if one.type in types.LISTS:
        lines = (csv.reader(io.StringIO(text, newline=""), skipinitialspace=True) for text in texts)
        value = [cell.strip() for line in lines for row in line for cell in row if cell]
    elif one.type == types.RowNumbers:
        value = parse_ranges(value, table.n_rows, "Rows to drop")
    return one.check(value, one.flag)


def to_flags(one: Setting, value: Any) -> list[str]:
    """Spell a value as the texts for which its flag is given, once each."""
    return list(value) if one.type == types.Texts else [to_flag(one, value)]


def to_flag(one: Setting, value: Any) -> str:
    if one.type == types.RowNumbers:
        return spell_ranges(value)
    if one.type in (types.Steps, types.SubjectNames) and not value:
        return "none"
    if one.type not in types.LISTS:
        return str(value)
    text = io.StringIO()
    csv.writer(text).writerow(value)
    return text.getvalue().removesuffix("\r\n")


def from_link(one: Setting, text: str, table: Extent) -> Any:
    """Read a link's value, in which a column is its position from 1, and 0 is none or automatic."""
    subject = f"The setting “{one.key}”"
    value: Any = text
    if one.type is bool and text not in ("0", "1"):
        raise refusal(subject, one.takes, text)
    if one.type == types.ColumnNames:
        value = _names_at(text, table, subject)
    elif one.type == types.SubjectNames:
        value = () if text == "0" else _names_at(text, table, subject)
    elif one.type == types.Texts and text.startswith(('["', "[]")):
        try:
            value = whole_characters(json.loads(text))
        except (ValueError, RecursionError):
            raise refusal(subject, "one text, or a JSON list of them", text) from None
    # A time may also be named, since only the new rows may have its column.
    elif one.type in types.COLUMNS and (one.type != types.TimeName or text.isdecimal()):
        value = "" if text == "0" else _names_at(text, table, subject)[0]
    elif text == "0" and one.default is None and one.type in (int, float, types.Components):
        value = 0 if one.bounds and one.bounds[0] == 0 else None
    return one.check(value, subject)


def to_link(one: Setting, value: Any, table: Extent) -> str:
    if value is None:
        return ""
    if one.type == types.ColumnNames:
        return positions(table, value)
    if one.type == types.SubjectNames:
        return positions(table, value) or "0"
    if one.type == types.Texts:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")) if value else ""
    if one.type == types.TimeName:
        return value if value == types.ROW_ORDER else positions(table, [value]) or value
    if one.type in types.COLUMNS:
        return positions(table, [value]) if value else "0"
    return str(int(value)) if one.type is bool else to_flag(one, value)


def in_words(one: Setting, value: Any) -> str:
    if one.type is bool:
        return "on" if value else "off"
    if one.type == types.Texts:
        return "; ".join(value)
    if one.type in types.LISTS and (value or one.type != types.SubjectNames):
        return ", ".join(value) if one.type == types.Steps else listed(value, 40)
    return one.labels.get(value) or to_flag(one, value)


def positions(table: Extent, names: Iterable[str]) -> str:
    """Spell columns as a link does."""
    wanted = set(names)
    return spell_ranges(j for j, name in enumerate(table.names, 1) if name in wanted)


def _names_at(text: str, table: Extent, subject: str) -> list[str]:
    with suppress(UserError):
        if found := parse_ranges(text, len(table.names), ""):
            return [table.names[position - 1] for position in found]
    raise refusal(subject, f"given as positions from 1 to {len(table.names):,}", text)
