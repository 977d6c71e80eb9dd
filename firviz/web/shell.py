"""What surrounds every page: the top bar, progress, messages and the file picker."""

from dash import dcc, html
from dash.development.base_component import Component

from firviz.samples import DEFAULT_SAMPLE
from firviz.storage.upgrades.links import RENAMED_KEYS
from firviz.web.pages import HOME, PAGES
from firviz.web.server.config import Config
from firviz.web.view import COLUMN_KEYS, LINK_VERSION, LONGEST_LIST, SHARED_KEYS, View
from firviz.web.widgets import button, data, icon, link


def script_config(config: Config) -> dict[str, object]:
    """What the scripts must know before Dash has started."""
    return {
        "prefix": config.prefix,
        "home": HOME,
        "maxBytes": config.limits.max_bytes,
        "sharedKeys": (*SHARED_KEYS, *RENAMED_KEYS),
        "columnKeys": COLUMN_KEYS,
        "longestList": LONGEST_LIST,
        "defaultData": DEFAULT_SAMPLE,
        "linkVersion": LINK_VERSION,
    }


def layout() -> html.Div:
    return html.Div(
        [
            html.A("Skip to the content", href="#page", className="skip visually-hidden-focusable"),
            _top_bar(),
            html.Main(id="page", tabIndex=-1, children=placeholder()),
            # Scripts fill these two, so that progress costs no redraw of the page.
            html.Div(id="toasts", role="status"),
            html.Div(
                html.Div([icon("cloud-arrow-up"), "Drop your table here"]),
                id="drop-veil",
                **data(aria_hidden="true"),
            ),
            *(
                dcc.Store(id=name)
                for name in ("url", "tick", "shown", "ready", "status", "message")
            ),
        ]
    )


def placeholder() -> html.Div:
    blocks = [html.Div(className="skeleton") for _ in range(9)]
    return html.Div([html.H1("Loading", className="visually-hidden"), *blocks], className="waiting")


def dead_end(
    message: str,
    view: View,
    page: str,
    *,
    expired: bool,
    left_out: bool = False,
    unfitted: bool = False,
) -> html.Section:
    """A link that cannot be shown, and the next step."""
    others: list[Component]
    if expired:
        others = [link("Open a sample", "compare", className="btn btn-quiet")]
    else:
        plain = view.without_settings()
        others = [
            link("See how it was read", plain.link("data"), className="btn btn-quiet"),
            link("Reset the settings", plain.link(page), className="btn btn-quiet"),
        ]
    first: Component = button("Open a file", "upload", primary=True, upload="table")
    title = "This link cannot be opened" if expired else "This cannot be analysed yet"
    if unfitted and page != "findings":
        title = "This page needs numbers"
        first = link("See the findings", view.link("findings"), className="btn btn-primary")
    if view.against:
        fitted = view.changed(against=None).link(page)
        others.append(link("Back to the fitted rows", fitted, className="btn btn-quiet"))
    if left_out:
        others.append(button("Put the dropped rows back", action="put-back"))
    return html.Section(
        [
            icon("hourglass-bottom" if expired else "exclamation-circle"),
            html.H1(title),
            html.P(message),
            html.Div([first, *others]),
        ],
        className="panel dead-end",
        **data(test="dead-end"),
    )


def awaiting_rows(message: str, kept: list[html.Div]) -> html.Section:
    """For a saved model. A table that is dropped on this is judged by it."""
    choose = button("Choose a table to judge", "upload", primary=True, upload="against")
    return html.Section(
        [icon("box-seam"), html.H1("A saved model"), html.P(message), html.Div(choose), *kept],
        className="panel dead-end awaits-rows",
    )


def _top_bar() -> html.Header:
    sets: dict[str, list[html.A]] = {}
    for name, page in PAGES.items():
        sets.setdefault(page.about, []).append(html.A(page.title, href=name, **data(page=name)))
    pages = [html.Div(own, role="group", **data(aria_label=about)) for about, own in sets.items()]
    return html.Header(
        [
            html.A(
                [html.Img(src="assets/icon.svg", alt=""), "FIRviz"],
                href="compare",
                className="brand",
                **data(page="compare"),
            ),
            html.Nav(pages, **data(aria_label="Pages")),
            html.Span(id="data-title", **data(test="data-title")),
            button("Open a file", "upload", primary=True, upload="table", test="open-file"),
            button(None, "circle-half", aria_label="Dark theme", action="theme", test="theme"),
        ],
        className="top-bar",
    )
