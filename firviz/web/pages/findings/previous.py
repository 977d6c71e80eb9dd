"""The routes that offer an earlier version's review, carry it over, and take it back.

The server keeps no list of anyone's tables. The browser sends the links that it holds, and a link
shows its holder all that these routes tell.
"""

from contextlib import suppress
from dataclasses import replace

from dash import Dash

from firviz.errors import UserError
from firviz.model.stages import Stage
from firviz.result.previous.carrying import carry_over, code_page, later_reading, with_rules_of
from firviz.result.previous.matching import Matcher
from firviz.review import Review
from firviz.tables import Table
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.state.page_state import load_state
from firviz.web.state.reviews import change_review, read_review
from firviz.web.state.settings import settings_of, shorten_link
from firviz.web.state.tables import fitted_table, pipeline_of
from firviz.web.storage.jobs import Busy
from firviz.web.view import READING_KEYS, SETTING_KEYS, View

_MOST_TRIED = 8
_FEWEST_SHARED = 0.3  # of the rows, for an offer that nobody asked for


def register(app: Dash, context: Context) -> None:
    @json_route(app, "previous/offer")
    def offer(body: Body) -> dict[str, object] | None:
        """Find the first of the visitor's reviewed tables that the link's is a later version of."""
        view = View.of(body)
        for query in map(str, field(body, "earlier", list)[:_MOST_TRIED]):
            try:
                if rows := _reviewed_rows(context, earlier := View.parse(query), view):
                    title = context.source(earlier.data).title
                    return {"earlier": query, "title": title, "rows": rows}
            except Busy:
                raise
            except UserError:
                continue  # it was deleted, or cannot be read
        return None

    @json_route(app, "previous/carry")
    def carry(body: Body) -> dict[str, str | None]:
        """Store the review under the link's token, and give the keys that the link must change."""
        asked, earlier = _reviewed_link(body), View.parse(field(body, "earlier", str))
        state = load_state(context, earlier.changed(against=None), soon())
        findings, source = state.answer.findings, context.source(asked.data)
        view, table = _read_like(context, earlier, findings.analysis.table, asked)
        key = (state.answer.search_stage().key, state.review, view.without_settings().query)
        carried = context.runner(soon()).run(
            Stage(
                *("search", "Carrying the review over", source, ("carry", *key)),
                lambda _: carry_over(findings, state.source.file_name, table),
                table.n_cells,
            )
        )
        change_review(context, view, source, table, lambda own: _joined(own, carried.review))

        usual = settings_of(context, view.without_settings(), table, Review())
        own = settings_of(context, view, table, Review())
        settings = with_rules_of(carried.settings.updated(own.changes(usual)), carried.settings)
        changed = settings.changes(own)
        keys = [key for key, one in settings.in_links().items() if one.name in changed]
        view = view.changed(**view.spelling(settings, table).only(keys).params)
        after = shorten_link(context, view).params
        return {
            key: after.get(key)
            for key in (*READING_KEYS, *SETTING_KEYS)
            if after.get(key) != asked.params.get(key)
        }

    @json_route(app, "previous/undo")
    def undo(body: Body) -> bool:
        view = _reviewed_link(body)
        source, table = context.source(view.data), fitted_table(context, view, soon())
        change_review(context, view, source, table, _uncarried)
        return True


def _reviewed_link(body: Body) -> View:
    if not (view := View.of(body)).review or view.against:
        raise UserError("The request is not one that this page sends.")
    return view


def _read_like(context: Context, earlier: View, old: Table, view: View) -> tuple[View, Table]:
    """Read the link's table as the earlier one was read, where that may differ from the guess."""
    if earlier.only(READING_KEYS).params or code_page(old):
        pipeline = pipeline_of(context, view, context.runner(soon()))
        before = earlier.reading(context.source(earlier.data).reading)
        read = view.spelling(later_reading(old, before, pipeline, pipeline.reading.changes()))
        guessed = read.changed(**{"as": view.params.get("as")})
        view = read
        with suppress(UserError):  # the link names the kind only where another would be guessed
            view = guessed if fitted_table(context, guessed, soon()).kind == old.kind else read
    return view, fitted_table(context, view, soon())


def _reviewed_rows(context: Context, earlier: View, view: View) -> int:
    """Count the rows of an earlier review, or give 0 if that is of another table."""
    old = fitted_table(context, earlier, soon())
    review = read_review(context, earlier, context.source(earlier.data), old)
    done = review.carried.done if review.carried else 0
    if not (rows := len({*review.settled, *review.notes}) + done):
        return 0
    view, table = _read_like(context, earlier, old, view)
    links = (each.without_settings().query for each in (earlier, view))
    stage = Stage(
        *("search", "Comparing", context.source(view.data), ("shared", *links, review)),
        lambda _: Matcher(old, review, table).match().share,
        table.n_cells,
    )
    return rows if context.runner(soon()).run(stage) >= _FEWEST_SHARED else 0


def _joined(own: Review, carried: Review) -> Review:
    """Leave the rows that were reviewed here as they are, so that an undo can spare them."""
    if own.carried or not (record := carried.carried):
        return own
    taken = {*own.settled, *own.notes}
    record = replace(record, rows=tuple(row for row in record.rows if row not in taken))
    return replace(own.over(carried.without(taken)), carried=record)


def _uncarried(review: Review) -> Review:
    return replace(review.without(review.carried.rows), carried=None) if review.carried else review
