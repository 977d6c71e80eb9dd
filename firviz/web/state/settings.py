"""Works out a link's settings, and keeps its long lists of columns or rows on the server."""

from dataclasses import replace

from firviz.model.model import Model, needs_no_refit
from firviz.review import Review
from firviz.settings import Settings
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.reviews import read_review
from firviz.web.view import COLUMN_KEYS, KEPT, LONGEST_LIST, ONLY, View
from firviz.wording import parse_ranges

_LISTS = (*COLUMN_KEYS, ONLY)


def settings_of(
    context: Context, view: View, opened: Table | Model, review: Review | None = None
) -> Settings:
    """Lay a link's settings over the defaults of its data set, or over its saved model's."""
    if isinstance(opened, Model):
        asked = vars(view.settings(opened.table, opened.settings))
        return opened.settings.updated({key: asked[key] for key in filter(needs_no_refit, asked)})
    table = opened
    source, view = context.source(view.data), expand_link(context, view)
    defaults = source.defaults.for_kind(table.kind)
    # A sample's choice of columns holds under every reading that finds them.
    chosen = defaults.columns or ()
    is_whole = all(map(table.has, (*chosen, *defaults.exclude)))
    if not is_whole or any(table.column(name).values is None for name in chosen):
        defaults = replace(defaults, columns=None, exclude=())
    if not table.has(defaults.time):
        defaults = replace(defaults, time=None, reference_rows=None)
    left_out = (review or read_review(context, view, source, table)).left_out
    if ONLY in view.params:
        kept = set(parse_ranges(view.params[ONLY], table.n_rows, "The rows to explore alone"))
        left_out = tuple(sorted(set(range(1, table.n_rows + 1)) - kept.difference(left_out)))
    return replace(view.settings(table, defaults), leave_out=left_out)


def shorten_link(context: Context, view: View) -> View:
    """Store a link's long lists, since servers refuse addresses of some kilobytes."""
    folder, lists = context.source(view.data).folder, view.only(_LISTS).params.items()
    long = {key: text for key, text in lists if len(text) > LONGEST_LIST and text.isascii()}
    return view.changed(**{key: KEPT + context.store.keep_list(folder, long[key]) for key in long})


def expand_link(context: Context, view: View) -> View:
    """Put back the lists that `shorten_link` stored."""
    folder, lists = context.source(view.data).folder, view.only(_LISTS).params.items()
    names = {key: text.removeprefix(KEPT) for key, text in lists if text.startswith(KEPT)}
    return view.changed(**{key: context.store.kept_list(folder, names[key]) for key in names})
