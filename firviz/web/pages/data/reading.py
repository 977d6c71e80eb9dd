"""How the file was read, with a control for each guess."""

from collections.abc import Mapping

import dash_bootstrap_components as dbc
from dash import Dash, html
from dash.development.base_component import Component

from firviz.errors import UserError
from firviz.settings import ENCODINGS, GUESS, ReadOptions, Setting, Settings, types
from firviz.settings.spelling import from_link, to_link
from firviz.tables import Dialect, Table
from firviz.tables.formats.detection import FORMAT_TITLES
from firviz.tables.notes import Ambiguity, seems_long
from firviz.tables.table import Opening
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import doubts
from firviz.web.state.settings import expand_link
from firviz.web.state.tables import fitted_table
from firviz.web.view import COLUMN_KEYS, READING_KEYS, View
from firviz.web.widgets import data, icon, number_box, panel, select, setting

_AUTO = "*"  # no sheet can have this name
_SHOWN_NAMES = 12
_OVERRIDES = tuple(key for key in READING_KEYS if key != "reader")


def panel_for(context: Context, view: View, table: Table | None) -> html.Section:
    """With no table, the controls are there to mend what made the reading fail."""
    known = table or _nearest_reading(context, view)
    aside: list[Component] = []
    if known:
        aside.append(html.Span(FORMAT_TITLES[known.dialect.format], className="muted"))
    if any(key in view.params for key in _OVERRIDES):
        automatic = view.changed(**dict.fromkeys((*_OVERRIDES, *COLUMN_KEYS))).link("data")
        # The script takes a plain click, to keep the choice of columns where it can.
        undoing = data(action="undo-reading", keys=" ".join(_OVERRIDES))
        aside.append(
            html.A("Undo my changes", href=automatic, className="btn btn-quiet", **undoing)
        )
    guesses = _guesses(view, known.dialect if known else Dialect("text"), table is None)
    if table and not (table.dialect.encoding or "utf").startswith("utf"):
        guesses.append(_header_sample(table))
    return panel(
        "How it was read",
        html.Div(guesses, className="data-guesses"),
        html.Div(_switches(view, table), className="data-switches"),
        _notes(view, table) if table else None,
        _opening(table.opening, table.dialect) if table and table.opening else None,
        aside=html.Div(aside, className="data-aside"),
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "data/reread")
    def columns_after(body: Body) -> dict[str, str | None]:
        """How the link's choices of columns must change, given `changes` to its reading."""
        before = expand_link(context, View.of(body))
        after = before.changed(**View(field(body, "changes", dict)).only(READING_KEYS).params)
        old, new = _table_if_read(context, before), _table_if_read(context, after)
        if not (old and new):
            # A mistaken reading and its correction, one after the other, must lose nothing.
            turning = ("as", "sheet", "transpose", "pivot", "reader")
            same = before.only(turning) == after.only(turning)
            return {} if same else dict.fromkeys(COLUMN_KEYS)
        if old.kind != new.kind:
            return dict.fromkeys(COLUMN_KEYS)
        if _frame(old) == _frame(new):
            return {}
        return {key: _by_name(before, key, old, new) for key in COLUMN_KEYS}


def _table_if_read(context: Context, view: View) -> Table | None:
    try:
        return fitted_table(context, view, soon())
    except UserError:
        return None


def _nearest_reading(context: Context, view: View) -> Table | None:
    """For its format and its sheets: the table without the overrides, which may well be read."""
    plain = view.changed(**dict.fromkeys(_OVERRIDES))
    try:
        return None if plain == view else fitted_table(context, plain)
    except UserError:
        return None


def _frame(table: Table) -> tuple[object, ...]:
    """Two readings that agree in this have the same columns, whatever they call them."""
    dialect = table.dialect
    return dialect.sheet, dialect.transposed, dialect.pivoted, len(table.columns)


def _by_name(view: View, key: str, old: Table, new: Table) -> str | None:
    declared = Settings.in_links()[key]
    try:
        value = from_link(declared, view.params[key], old.extent)
    except (KeyError, UserError):
        return None
    names = [value] if isinstance(value, str) else value
    found = {"", *new.names}.issuperset(names)
    return to_link(declared, value, new.extent) if found else None


def _guesses(view: View, found: Dialect, is_unread: bool) -> list[html.Div]:
    """The controls that apply to this format."""
    controls = []
    for key, one in ReadOptions.in_links().items():
        guess, typed = getattr(found, one.name, None), view.params.get(key, "")
        shown = None if is_unread else guess
        if one.name == "header_row" and one.bounds:
            if guess is not None or typed or (is_unread and found.format == "text"):
                hint = "Auto" if shown is None or typed else f"{shown} (auto)"
                value = int(typed) if typed.isdecimal() else None
                box = number_box(value, *one.bounds, step=1, placeholder=hint)
                controls.append(_control(one, box))
        elif menu := (ENCODINGS if one.type == types.Encoding else one.labels):
            if guess or found.format == "text":
                labels = {key: label for key, label in menu.items() if key != GUESS}
                controls.append(_menu(one, labels, typed.replace(GUESS, ""), shown))
        elif one.name == "sheet" and (found.sheets or typed):
            controls.append(_menu(one, {name: name for name in found.sheets}, typed, shown))
    return controls


def _menu(one: Setting, options: Mapping[str, str], chosen: str, found: str | None) -> html.Div:
    guess = f"{options.get(found, found)} (auto)" if found and not chosen else "Auto"
    choices = {_AUTO: guess, **options}
    if chosen:  # a link may name an encoding that the menu lacks
        choices.setdefault(chosen, chosen)
    return _control(one, select(choices, chosen or _AUTO))


def _control(one: Setting, control: Component) -> html.Div:
    return html.Div(setting(None, one.title, control), **data(reading=one.key))


def _header_sample(table: Table) -> html.Div:
    """Show the column names beside the menu of encodings, those that depend on it first."""
    names = ", ".join(sorted(table.names, key=str.isascii)[:_SHOWN_NAMES])
    sample = html.Div(names, title=names, **data(test="header-sample"))
    return html.Div(["The names in this encoding", sample], className="data-header-sample")


def _switches(view: View, table: Table | None) -> list[html.Div]:
    is_long = table is not None and any(note.kind is seems_long for note in table.notes)
    return [
        html.Div(
            dbc.Switch(id=f"data-{key}", label=one.title, value=view.params.get(key) == "1"),
            **data(reading=key),
        )
        for key, one in ReadOptions.in_links().items()
        if one.type is bool and (key != "pivot" or is_long or key in view.params)
    ]


def _notes(view: View, table: Table) -> html.Ul:
    notes = [
        html.Li([icon("question-circle"), html.Span(doubts.with_offer(note, view, "data"))])
        if isinstance(note, Ambiguity)
        else html.Li([icon("info-circle"), html.Span(str(note))])
        for note in table.notes
    ]
    plain = html.Li(
        [icon("check-circle"), html.Span("Nothing was skipped, and nothing is in doubt.")]
    )
    return html.Ul(notes or plain, className="data-notes", **data(test="notes"))


def _opening(opening: Opening, dialect: Dialect) -> html.Details:
    letters = [html.Th(letter, scope="col") for letter in opening.letters]
    rows = [
        html.Tr(
            [html.Th(number, scope="row"), *map(html.Td, cells)],
            className="is-header" if number == dialect.header_row else None,
        )
        for number, cells in opening.lines.items()
    ]
    head = html.Thead(html.Tr([html.Td(), *letters])) if letters else None
    start = html.Table([head, html.Tbody(rows)], className="is-sheet" if letters else None)
    return html.Details(
        [
            html.Summary(f"The start of the {'sheet' if letters else 'file'}, as it is"),
            html.Div(start, tabIndex=0, role="group", **data(aria_label="The start of the file")),
        ],
        className="data-opening",
    )
