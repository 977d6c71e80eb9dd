"""An answer as a notebook shows it. The plot brings its own scripts, so it needs no network."""

from pathlib import Path

from firviz.export.pages.page import plot_html, render, single_page
from firviz.export.pages.report import listed_cards
from firviz.figures.base import standing_alone
from firviz.figures.catalogue import any_figure
from firviz.result import Answer

_MOST_ROWS = 10
_TEMPLATE = Path(__file__).with_name("notebook.html")


def notebook_html(answer: Answer) -> str:
    findings, label = answer.findings, answer.analysis.label_column
    name, title = (
        ("timeline", "Timeline") if findings.evidence.timelines else ("map", "Outlier map")
    )
    page = None
    if answer.analysis.fits:
        body = f'<div class="alone">{plot_html(name, title)}</div>'
        page = single_page(title, body, {name: standing_alone(any_figure(answer, name))})
    return render(
        _TEMPLATE,
        findings=findings,
        cards=listed_cards(answer, _MOST_ROWS),
        label="Name" if findings.naming_panel else label and label.name,
        more=findings.cells_after(_MOST_ROWS),
        episodes=findings.episodes[:_MOST_ROWS],
        title=title,
        page=page,
    )
