"""What the reader could not be sure of, each with a link that takes the other view."""

from dash.development.base_component import Component

from firviz.settings.spelling import positions
from firviz.tables.notes import Ambiguity, all_quoted, quoted, sheet_chosen
from firviz.web.state.page_state import PageState
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import link

Sentence = list[str | Component]

_MOST_COLUMNS, _MOST_SHEETS = 4, 12


def with_offer(note: Ambiguity, view: View, page: str) -> Sentence:
    return [f"{note} ", link(note.button, view.reread(note.changes).link(page))]


def on_sheets(state: PageState, page: str) -> Sentence:
    """Lead to the workbook's other tables, or once a sheet was chosen, to all its other sheets."""
    table = state.answer.analysis.model.table
    guessed = (note.facts["tables"] for note in table.notes if note.kind is sheet_chosen)
    others = next(guessed, [name for name in table.dialect.sheets if name != table.dialect.sheet])
    if not others or page != "findings" or state.analysis.is_new:
        return []
    sentence: Sentence = [f"This is sheet {quoted(str(table.dialect.sheet))}. Check another:"]
    for name in others[:_MOST_SHEETS]:
        view = state.view.reread({"sheet": name})
        sentence += [" · " if len(sentence) > 1 else " ", link(name, view.link(page))]
    if others[_MOST_SHEETS:]:
        sentence += [" · ", link("All sheets", state.view.only(SHARED_KEYS).link("data"))]
    return sentence


def on_columns(state: PageState, page: str) -> Sentence:
    """Columns that may be either ids or measurements. The link stays, to switch one back."""
    analysis = state.answer.analysis
    table, used = analysis.model.table, set(analysis.inputs.chosen)
    doubtful = [c for c in table.columns if c.is_doubtful and c.name != analysis.settings.by]
    names = [column.name for column in doubtful[:_MOST_COLUMNS]]
    if not names or state.source.sample:
        return []
    sentences = []
    if aside := [name for name in names if name not in used]:
        what = "an id or a code, so it is" if len(aside) == 1 else "ids or codes, so they are"
        sentences.append(f"{all_quoted(aside)} may be {what} left out of the fit.")
    if checked := [name for name in names if name in used]:
        verb, what = ("is", "it may be an id") if len(checked) == 1 else ("are", "they may be ids")
        sentences.append(f"{all_quoted(checked)} {verb} in the fit, though {what}.")
    sentence: Sentence = [" ".join(sentences)]
    for name in names:
        if switched := [each for each in table.names if (each in used) != (each == name)]:
            view = state.view.changed(columns=positions(table.extent, switched))
            words = f"Set {name} aside" if name in used else f"Check {name}"
            sentence += [" · " if len(sentence) > 1 else " ", link(words, view.link(page))]
    return sentence
