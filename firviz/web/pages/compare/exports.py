"""Take the result away: rows, a report, the saved analysis, or the way to do it again."""

from dash import html

from firviz.web.pages.shared import downloads
from firviz.web.state.page_state import PageState
from firviz.web.widgets import panel


def layout(state: PageState) -> list[html.Section]:
    narrowed = html.Small(
        f"The table's search and filters narrow only “{downloads.PICKED['listed']}”; "
        "other exports may hold more rows.",
        id="narrowed",
        hidden=True,
    )
    export = panel(
        "Export",
        *downloads.menu(state, "flagged", list(downloads.PICKED), downloads.format_choice(state)),
        narrowed,
        html.Div(
            [*downloads.whole_analysis(), *downloads.for_new_rows(), *downloads.offer("model")],
            className="export-wholes",
        ),
        id="export",
        tabIndex=-1,
    )
    again = panel("Do this again", *downloads.recipe(), aside=downloads.source_link(state))
    return [export, again]
