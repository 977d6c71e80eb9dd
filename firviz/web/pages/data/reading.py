"""How the file was read, with a control for each guess."""

from collections.abc import Mapping

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from firviz.tables import Dialect, Table
from firviz.web.view import READING_KEYS, View
from firviz.web.widgets import data, icon, link, number_box, panel, select, setting

_AUTO = "*"  # no sheet can have this name
_FORMATS = {
    "text": "Text file",
    "json": "JSON",
    "xlsx": "Excel workbook",
    "xlsb": "Excel workbook",
    "xls": "Excel 97 workbook",
    "ods": "OpenDocument spreadsheet",
    "parquet": "Parquet",
    "npy": "NumPy array",
}
_SEPARATORS = {
    "comma": "Comma",
    "semicolon": "Semicolon",
    "tab": "Tab",
    "bar": "Bar",
    "space": "Spaces",
}
_DECIMALS = {"point": "Point: 1.5", "comma": "Comma: 1,5"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "mac-roman": "Mac Roman",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
}


def panel_for(view: View, table: Table | None) -> html.Section:
    """With no table, the controls are there to undo what made the reading fail."""
    aside: list[Component] = []
    if table:
        aside.append(html.Span(_FORMATS[table.dialect.format], className="muted"))
    if any(key in view.params for key in READING_KEYS):
        automatic = view.only(("data", "review")).link("data")
        aside.append(link("Undo my changes", automatic, className="btn btn-quiet"))
    return panel(
        "How it was read",
        html.Div(_guesses(view, table.dialect if table else None), className="data-guesses"),
        html.Div(_switches(view), className="data-switches"),
        _notes(table) if table else None,
        _opening(table) if table and table.opening else None,
        aside=html.Div(aside, className="data-aside"),
    )


def _guesses(view: View, found: Dialect | None) -> list[html.Div]:
    """The controls that apply to this format."""
    unread = found is None
    found = found or Dialect("text", sheets=tuple(view.only(["sheet"]).params.values()))
    is_text = found.format == "text"
    controls = []
    if found.sheets:
        sheets = {name: name for name in found.sheets}
        controls.append(_menu(view, "sheet", "Sheet", sheets, found.sheet))
    if found.header_row is not None or unread:
        guess = "Auto" if unread or "header" in view.params else f"{found.header_row} (auto)"
        typed = view.params.get("header", "")
        box = number_box(
            int(typed) if typed.isdecimal() else None, 0, 10**6, step=1, placeholder=guess
        )
        controls.append(_control("header", "Header row (0 for none)", box))
    if is_text:
        controls.append(_menu(view, "sep", "Separator", _SEPARATORS, found.separator))
    if is_text or found.decimal:
        controls.append(_menu(view, "decimal", "Decimal mark", _DECIMALS, found.decimal))
    if is_text or found.encoding:
        controls.append(_menu(view, "encoding", "Encoding", _ENCODINGS, found.encoding))
    return controls


def _menu(
    view: View, key: str, label: str, options: Mapping[str, str], found: str | None
) -> html.Div:
    chosen = view.params.get(key)
    guess = f"{options.get(found, found)} (auto)" if found and not chosen else "Auto"
    choices = {_AUTO: guess, **options}
    if chosen:  # a link may name an encoding that the menu lacks
        choices.setdefault(chosen, chosen)
    return _control(key, label, select(choices, chosen or _AUTO))


def _control(key: str, label: str, control: Component) -> html.Div:
    return html.Div(setting(None, label, control), **data(reading=key))


def _switches(view: View) -> list[html.Div]:
    return [
        html.Div(
            dbc.Switch(id=f"data-{key}", label=label, value=view.params.get(key) == "1"),
            **data(reading=key),
        )
        for key, label in (
            ("transpose", "Each column is a sample (transpose)"),
            ("codes", "Keep codes such as −999 as numbers"),
        )
    ]


def _notes(table: Table) -> html.Ul:
    notes = [html.Li([icon("info-circle"), html.Span(note)]) for note in table.notes]
    plain = html.Li(
        [icon("check-circle"), html.Span("Nothing was skipped, and nothing is in doubt.")]
    )
    return html.Ul(notes or plain, className="data-notes", **data(test="notes"))


def _opening(table: Table) -> html.Details:
    lines = [
        html.Div(
            [html.Span(number), text],
            className="is-header" if number == table.dialect.header_row else None,
        )
        for number, text in table.opening
    ]
    return html.Details(
        [
            html.Summary("The start of the file, as it is"),
            html.Div(lines, tabIndex=0, role="group", **data(aria_label="The start of the file")),
        ],
        className="data-opening",
    )
