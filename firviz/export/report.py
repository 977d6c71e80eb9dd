"""The report: finding, plots, rows with reasons and settings, in one HTML file."""

from collections.abc import Sequence
from pathlib import Path

from fir_core._internal import KINDS
from firviz.analysis import METHOD_NAMES, Analysis
from firviz.analysis.advice import Advice
from firviz.analysis.finding import finding
from firviz.analysis.reasons import reasons
from firviz.analysis.review import Review
from firviz.export.page import plot_html, render, single_page
from firviz.export.recipe import Recipe
from firviz.export.summary import facts
from firviz.figures.cell_map import cell_map_figure
from firviz.figures.colouring import BY_KIND, key
from firviz.figures.comparison import PLOTS, Display, method_figure
from firviz.figures.loadings import loadings_figure
from firviz.figures.scree import scree_figure
from firviz.figures.style import KIND_MARKS

_MOST_ROWS = 1_000
_TEMPLATE = Path(__file__).with_name("report.html")


def report_html(
    analysis: Analysis, advice: Sequence[Advice], recipe: Recipe, review: Review | None = None
) -> str:
    display = Display()
    figures = {
        f"{method}-{plot}": method_figure(analysis, method, plot, display)
        for method in analysis.fits
        for plot in PLOTS
    }
    figures["cells"] = cell_map_figure(analysis)
    figures["scree"] = scree_figure(analysis)
    figures["loadings"] = loadings_figure(analysis, analysis.lead_method, display.components)

    body = render(
        _TEMPLATE,
        finding=finding(analysis),
        advice=advice,
        counts={name: int(fit.result.flagged.sum()) for name, fit in analysis.fits.items()},
        lead=analysis.lead_method,
        names=METHOD_NAMES,
        plots=PLOTS,
        plot=plot_html,
        key=key(analysis, BY_KIND),
        marks=KIND_MARKS,
        label=analysis.label_column and analysis.label_column.name,
        rows=_flagged_rows(analysis, review or Review()),
        facts=facts(analysis, recipe.file),
        recipe=recipe,
    )
    return single_page(f"{recipe.file} · FIRviz report", body, figures)


def _flagged_rows(analysis: Analysis, review: Review) -> list[dict[str, object]]:
    result = analysis.lead.result
    rows = analysis.lead.worst_first[: min(_MOST_ROWS, result.flagged.sum())]
    return [
        {
            "number": row + 1,
            "label": label,
            "kind": KINDS[result.kind_codes[row]],
            "strong": result.strong[row],
            "reason": reason,
            "votes": analysis.votes[row],
            "review": ": ".join(
                filter(None, [review.decisions.get(row + 1), review.notes.get(row + 1)])
            ),
        }
        for row, label, reason in zip(
            rows.tolist(), analysis.labels(rows), reasons(analysis, rows), strict=True
        )
    ]
