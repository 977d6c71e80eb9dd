"""The routes that change a review: decisions, notes, corrections and rows left out."""

from collections import defaultdict
from contextlib import suppress

from dash import Dash

from fir_core.methods.options import MIN_ROWS
from firviz.analysis.changes import typed_value
from firviz.analysis.findings.suspect_cell import spelled
from firviz.analysis.review import DECISIONS, Review
from firviz.errors import UserError
from firviz.tables import Table
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.storage.store import new_token
from firviz.web.view import View

_MOST_REVIEWED_ROWS = 200_000
_MOST_NOTE_CHARACTERS = 5_000_000
_BETWEEN_NOTES = "; "


def register(app: Dash, context: Context) -> None:
    @json_route(app, "note")
    def stored_note(body: Body) -> dict[str, object]:
        source, table = context.judged_table(view := View.of(body), soon())
        rows = selection.decode(body.get("selection"), table.n_rows)
        note = _shared_note(context.review(view, source, table), (rows + 1).tolist())
        return {"text": note or "", "differing": note is None}

    @json_route(app, "review")
    def change(body: Body) -> str:
        """Gives the review's token, which is made if the link has none. It waits for no refit."""
        view = View.of(body)
        view = view.changed(review=view.review or new_token())
        source, table = context.judged_table(view, soon())

        def changed(review: Review) -> Review:
            after = _within_bounds(_apply(table, review, body, bool(view.against)))
            dropped = len(after.left_out) > len(review.left_out)
            if dropped and not view.against and table.n_rows - len(after.left_out) < MIN_ROWS:
                raise UserError(f"Leaving those rows out would leave fewer than {MIN_ROWS} to fit.")
            return after

        context.change_review(view, source, table, changed)
        return view.params["review"]


def _shared_note(review: Review, rows: list[int]) -> str | None:
    """The one note that these rows have, "" if they have none, or None if they differ."""
    notes = {review.notes.get(row, "") for row in rows} if review.notes else set()
    return None if len(notes) > 1 else next(iter(notes), "")


def _apply(table: Table, review: Review, body: Body, are_new: bool) -> Review:
    rows = (selection.decode(body.get("selection"), table.n_rows) + 1).tolist()
    action = field(body, "action", str)
    if action == "edit":
        return _edit(table, review, body)
    if action == "undo":
        # The rows name the step, so that asking twice takes back only that one.
        meant = not rows or (review.removals and not set(review.removals[-1]).isdisjoint(rows))
        return review.undo_leave_out() if meant else review
    if not rows:
        raise UserError("Select some rows first.")
    if action in (*DECISIONS, "undecided"):
        return review.decide(rows, action if action in DECISIONS else "")
    if action == "note":
        shown = field(body, "shown", str, _shared_note(review, rows) or "")
        return _annotate(review, rows, shown, field(body, "note", str, "").strip())
    if action != "leave-out":
        raise UserError("That is nothing that can be done to a row.")
    if are_new:
        raise UserError("New rows take no part in the fit, so there is nothing to leave out.")
    if set(rows) <= set(review.left_out):
        raise UserError("The selected rows are left out already.")
    return review.leave_out(rows)


def _edit(table: Table, review: Review, body: Body) -> Review:
    """Changes one row's state from `shown` to `state`, so that the reverse will undo it.

    Others may share the review, so what is the same in both is left as it is stored.
    """
    row, shown = field(body, "row", int), field(body, "shown", dict, {})
    if not 1 <= row <= table.n_rows:
        raise UserError(f"The table has no row {row:,}.")
    state = {part: to for part, to in field(body, "state", dict).items() if to != shown.get(part)}
    decision = review.decisions.get(row, "")
    if "decision" in state and (state["decision"] or shown.get("decision", decision) == decision):
        review = review.decide([row], field(state, "decision", str, ""))
    if "note" in state:
        was = field(shown, "note", str, review.notes.get(row, ""))
        review = _annotate(review, [row], was, field(state, "note", str, "").strip())
    if "dropped" in state:
        review = review.leave_out([row]) if state["dropped"] else review.put_back(row)
    if "corrections" in state:
        before, after = (field(each, "corrections", dict, {}) for each in (shown, state))
        review = _correct(table, review, row, before, after, bool(body.get("isReplay")))
    return review


def _correct(
    table: Table, review: Review, row: int, before: Body, after: Body, is_replay: bool
) -> Review:
    """Cell by cell. Nobody replaces or takes back a correction that they have not seen."""
    cells = dict(review.corrections.get(row, {}))

    def is_stored(name: str, among: Body) -> bool:
        with suppress(UserError):  # what was refused is not stored
            return name in among and typed_value(table, name, among[name]) == cells[name]
        return False

    for name in before.keys() & cells.keys() - after.keys():
        if before[name] == cells[name] or is_stored(name, before):
            del cells[name]
    for name, typed in after.items():
        if name in before and before[name] == typed:
            continue
        value = typed_value(table, name, typed)
        if name not in cells or cells[name] == value or is_stored(name, before):
            cells[name] = value
        elif not is_replay:
            raise UserError(
                f"In another tab or browser, {name} of row {row:,} was set to "
                f"{spelled(cells[name], name)}, so yours was not saved."
            )
    return review.correct(row, cells)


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
