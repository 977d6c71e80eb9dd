"""The routes that change a review: decisions, notes, corrections and dropped rows."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from dash import Dash, html

from fir_core.methods.options import MIN_ROWS
from firviz.errors import UserError
from firviz.result.changes import corrections_in
from firviz.result.own_spelling import OwnSpelling
from firviz.review import DECISIONS, Review
from firviz.tables import Table, TypedCells, Value
from firviz.web.api import Body, CellsRefused, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import row_cells, selection
from firviz.web.state.reviews import change_review, read_review
from firviz.web.state.tables import judged_table
from firviz.web.storage.store import new_token
from firviz.web.view import View
from firviz.web.widgets import button
from firviz.wording import parse_ranges, spell_ranges

_MOST_REVIEWED_ROWS = 200_000
_MOST_NOTE_CHARACTERS = 5_000_000
_BETWEEN_NOTES = "; "


def undo_buttons() -> html.Div:
    undo = button(None, "arrow-counterclockwise", action="undo", aria_label="Undo (U)")
    redo = button(None, "arrow-clockwise", action="redo", aria_label="Redo (Shift+U)")
    return html.Div([undo, redo], className="btn-group")


def register(app: Dash, context: Context) -> None:
    row_cells.register(app, context)

    @json_route(app, "note")
    def stored_note(body: Body) -> dict[str, object]:
        source, table = judged_table(context, view := View.of(body), soon())
        rows = selection.decode(body.get("selection"), table.n_rows)
        note = _shared_note(read_review(context, view, source, table), (rows + 1).tolist())
        return {"text": note or "", "differing": note is None}

    @json_route(app, "review")
    def change(body: Body) -> dict[str, object]:
        """Gives the review's token, which is made if the link has none, and the edits that this
        change amounts to, for Undo. It waits for no refit.
        """
        view = View.of(body)
        view = view.changed(review=view.review or new_token())
        source, table = judged_table(context, view, soon())
        answer: dict[str, object] = {"token": view.params["review"]}

        def changed(review: Review) -> Review:
            after = _within_bounds(_apply(table, review, body))
            dropped = len(after.left_out) > len(review.left_out)
            if dropped and not view.against and table.n_rows - len(after.left_out) < MIN_ROWS:
                raise UserError(f"Dropping those rows would leave fewer than {MIN_ROWS} to fit.")
            answer["edits"] = [] if body["action"] == "edit" else _edits_between(review, after)
            answer["said"] = _said(table, review, after) if body.get("isTold") else ""
            return after

        change_review(context, view, source, table, changed)
        return answer


def _said(table: Table, before: Review, after: Review) -> str:
    """Say what the newly corrected cells hold, so that a person sees how their text was read."""
    new = {
        row: {name: to for name, to in cells.items() if (name, to) not in earlier}
        for row, cells in after.corrections.items()
        if cells.items() != (earlier := before.corrections.get(row, {}).items())
    }
    review = Review(corrections=new)
    changes = corrections_in(table, review.applied_to(table), review)
    return " ".join(f"{change.sentence}." for change in changes) or "It is as in the file."


def _shared_note(review: Review, rows: list[int]) -> str | None:
    """The one note that these rows have, "" if they have none, or None if they differ."""
    notes = {review.notes.get(row, "") for row in rows} if review.notes else set()
    return None if len(notes) > 1 else next(iter(notes), "")


def _apply(table: Table, review: Review, body: Body) -> Review:
    rows = (selection.decode(body.get("selection"), table.n_rows) + 1).tolist()
    action = field(body, "action", str)
    if action == "edit":
        typed = TypedCells(table)
        for edit in field(body, "edits", list):
            review = _edit(table, typed, review, dict(edit), bool(body.get("isReplay")))
        return review
    if action == "undrop":
        return review.put_back(review.left_out)
    if not rows:
        raise UserError("Select some rows first.")
    if action in DECISIONS:
        return review.decide(rows, action)
    if action == "put-back":
        chosen = set(rows)
        others = {row: cells for row, cells in review.corrections.items() if row not in chosen}
        return replace(review, corrections=others).decide(rows, "").put_back(rows)
    if action == "note":
        shown = field(body, "shown", str, _shared_note(review, rows) or "")
        return _annotate(review, rows, shown, field(body, "note", str, "").strip())
    if action != "drop":
        raise UserError("That is nothing that can be done to a row.")
    if set(rows) <= set(review.left_out):
        raise UserError("The selected rows are dropped already.")
    return review.leave_out(rows)


def _edits_between(before: Review, after: Review) -> list[Body]:
    """As `_edit` takes them. Rows that changed alike share one."""

    def parts(review: Review) -> dict[str, tuple[Mapping[int, object], object]]:
        return {
            "decision": (review.decisions, ""),
            "note": (review.notes, ""),
            "dropped": (dict.fromkeys(review.left_out, True), False),
            "corrections": (review.corrections, {}),
        }

    edits: list[Body] = []
    for (part, (was, unset)), (now, _) in zip(
        parts(before).items(), parts(after).values(), strict=True
    ):
        alike: dict[str, tuple[object, object, list[int]]] = {}
        for row in was.keys() | now.keys():
            if (old := was.get(row, unset)) != (new := now.get(row, unset)):
                alike.setdefault(repr((old, new)), (old, new, []))[2].append(row)
        edits += [
            {"rows": spell_ranges(sorted(rows)), "shown": {part: old}, "state": {part: new}}
            for old, new, rows in alike.values()
        ]
    return edits


def _edit(table: Table, typed: TypedCells, review: Review, edit: Body, is_replay: bool) -> Review:
    """Changes the state of some rows from `shown` to `state`, so that the reverse will undo it.

    Others may share the review, so what is the same in both is left as it is stored.
    """
    rows = list(parse_ranges(field(edit, "rows", str), table.n_rows, "The rows to change"))
    shown = field(edit, "shown", dict, {})
    state = {part: to for part, to in field(edit, "state", dict).items() if to != shown.get(part)}
    if "decision" in state:
        decision, was = field(state, "decision", str, ""), shown.get("decision")
        seen = [row for row in rows if decision or was in (None, review.decisions.get(row, ""))]
        review = review.decide(seen, decision)
    if "note" in state:
        was = field(shown, "note", str, _shared_note(review, rows) or "")
        review = _annotate(review, rows, was, field(state, "note", str, "").strip())
    if "dropped" in state:
        review = review.leave_out(rows) if state["dropped"] else review.put_back(rows)
    if "corrections" in state:
        before, after = (field(each, "corrections", dict, {}) for each in (shown, state))
        corrected = {
            row: _corrected(table, typed, review, row, before, after, is_replay) for row in rows
        }
        review = review.correct_rows(corrected)
    return review


def _corrected(
    table: Table,
    reader: TypedCells,
    review: Review,
    row: int,
    before: Body,
    after: Body,
    is_replay: bool,
) -> dict[str, Value]:
    """Give a row's new corrections. Nobody replaces or takes back one that they have not seen."""
    cells, refused = dict(review.corrections.get(row, {})), {}

    def is_stored(name: str, among: Body) -> bool:
        with suppress(UserError):  # what was refused is not stored
            return name in among and (
                among[name] == cells[name] or reader.value(name, among[name]) == cells[name]
            )
        return False

    for name in before.keys() & cells.keys() - after.keys():
        if is_stored(name, before):
            del cells[name]
    for name, typed in after.items():
        if name in before and before[name] == typed:
            continue
        try:
            is_undone = reader.is_as_read(row - 1, name, typed)
            value = None if is_undone else reader.value(name, typed)
        except UserError as error:
            refused[name] = str(error)
            continue
        is_seen = name not in cells or is_stored(name, before)
        if is_seen and is_undone:
            cells.pop(name, None)
        elif is_seen or (cells[name] == value and not is_undone):
            cells[name] = value
        elif not is_replay:
            raise UserError(
                f"In another tab or browser, {name} of row {row:,} was set to "
                f"{OwnSpelling(table).value(cells[name], name)}, so yours was not saved."
            )
    if refused:
        raise CellsRefused(refused)
    return cells


def _annotate(review: Review, rows: list[int], shown: str, typed: str) -> Review:
    """What was typed replaces what was shown. A note that was not on show is added to."""
    groups = defaultdict(list)
    for row in rows:
        groups[review.notes.get(row, "")].append(row)
    for note, group in sorted(groups.items(), key=lambda item: len(item[1])):
        if _ends_with(note, shown):
            note = note.removesuffix(shown).removesuffix(_BETWEEN_NOTES)
        if not _ends_with(note, typed):
            note = _BETWEEN_NOTES.join(filter(None, [note, typed]))
        review = review.annotate(group, note)
    return review


def _ends_with(note: str, part: str) -> bool:
    return (_BETWEEN_NOTES + note).endswith(_BETWEEN_NOTES + part)


def _within_bounds(review: Review) -> Review:
    if (
        max(map(len, (review.decisions, review.notes, review.left_out, review.corrections)))
        > _MOST_REVIEWED_ROWS
    ):
        raise UserError(f"At most {_MOST_REVIEWED_ROWS:,} rows can be reviewed; select fewer.")
    if sum(map(len, review.notes.values())) > _MOST_NOTE_CHARACTERS:
        raise UserError("The notes have grown too long to keep; add this one to fewer rows.")
    return review
