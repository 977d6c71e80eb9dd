"""The plots that spectra and counts have of their own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from firviz.figures.base import Figure, with_marks_of
from firviz.figures.comparison import Display
from firviz.figures.kinds import overlay, samples
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.result.findings import Findings


@dataclass(frozen=True)
class PlotOfAll:
    title: str
    draw: Callable[[Findings, Display], Figure]
    marks: Callable[[Analysis, Rows, Display], list[Figure]]  # traces for the selected rows


@dataclass(frozen=True)
class PlotOfSome:
    """Of the selected rows, or else of the worst."""

    title: str  # with places for their name, and for what is measured
    draw: Callable[[Analysis, Rows], Figure]


def _overlay(title: str, fitted: bool) -> PlotOfAll:
    return PlotOfAll(
        title,
        partial(overlay.overlay_figure, fitted=fitted),
        lambda analysis, rows, _: overlay.overlay_marks(analysis, rows, fitted=fitted),
    )


PLOTS: dict[str, PlotOfAll | PlotOfSome] = {
    "spectra": _overlay("As measured", False),
    "preprocessed": _overlay("As fitted", True),
    "residual": PlotOfSome("Residual of {}", overlay.residual_figure),
    "correlations": PlotOfAll(
        "Correlation between samples", samples.correlation_figure, samples.correlation_marks
    ),
    "libraries": PlotOfAll("Library sizes", samples.library_figure, samples.library_marks),
    "genes": PlotOfSome("{measured}s that set {} apart", samples.genes_figure),
}


def plots_of(analysis: Analysis) -> dict[str, PlotOfAll | PlotOfSome]:
    """Return the plots that only this kind of table has."""
    names = (name for name in analysis.table.traits.plots if name in PLOTS)
    return {name: PLOTS[name] for name in names if analysis.inputs.steps or name != "preprocessed"}


def kind_figure(
    findings: Findings, name: str, display: Display, selected: Rows
) -> tuple[str, Figure]:
    """Draw one of a kind's plots, and give it with its title."""
    analysis = findings.analysis
    plot = plots_of(analysis)[name]
    if isinstance(plot, PlotOfAll):
        return plot.title, with_marks_of(analysis.table, plot.draw(findings, display))
    rows = selected[analysis.rows.judged[selected]]
    # A mislabelled sample may lead the list, and has no genes that set it apart.
    worst = (findings if analysis.table.traits.shows_cells else analysis.lead).worst_first
    rows = rows if len(rows) else worst[:1]
    part = analysis.part_with(int(rows[0]))
    assert part
    inside, places = part.places(rows)
    whose = f"these {len(places):,}"
    if len(places) == 1:
        whose = analysis.labels(rows[inside])[0] or f"row {rows[inside][0] + 1}"
    title = plot.title.format(whose, measured=analysis.table.dialect.measured.capitalize())
    return title, with_marks_of(analysis.table, plot.draw(part.analysis, places))
