"""The table of plots, by the names that the page, the report and Python know them by."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from firviz.errors import UserError
from firviz.figures.base import Figure, titled, with_marks_of
from firviz.figures.biplot import level_name, paper_figure
from firviz.figures.cell_map import cell_map_figure
from firviz.figures.colouring import BY_KIND, colouring, recoloured
from firviz.figures.comparison import METHOD_PLOTS, Display, method_figure
from firviz.figures.findings import group_figure, suspect_figure
from firviz.figures.kinds.catalogue import kind_figure, plots_of
from firviz.figures.kinds.spectrum import worst_spectrum_figure
from firviz.figures.loadings import loadings_figure
from firviz.figures.scatter import LAYERS, Scatter
from firviz.figures.scree import scree_figure, validation_figure
from firviz.figures.timeline import around, timeline_figure, timeline_of
from firviz.model import Analysis
from firviz.result import Answer
from firviz.wording import counted, listed, parse_ranges

_FINDINGS = {"suspect": "cells", "group": "groups", "episode": "episodes"}
#: Explore's plots, and what each draws over the rows.
SCATTERS = {"biplot": LAYERS, "scatter": ("centres", "ellipses")}
_COLOURED = (*SCATTERS, *METHOD_PLOTS, "spectra", "preprocessed", "libraries", "suspect", "group")


@dataclass(frozen=True)
class Plot:
    title: str
    description: str  # for a screen reader, and for a saved picture
    draw: Callable[[Analysis, Display], Figure]


#: Of the table as a whole. Each gets a panel in Explore and in the report.
OVERVIEW = {
    "cells": Plot(
        "Which cells are out of line",
        "Cell map of the worst rows",
        lambda analysis, display: cell_map_figure(analysis, display.findings),
    ),
    "scree": Plot("How many components", "Scree plot", lambda analysis, _: scree_figure(analysis)),
    "loadings": Plot("Loadings", "Loadings", loadings_figure),
}


def named_figure(analysis: Analysis, name: str, display: Display = Display()) -> Figure:
    """A method's name and a dash before "scores", "map" or "loadings" picks that method."""
    method, _, plot = name.rpartition("-")
    if method:
        analysis.fit(method)
    if plot in METHOD_PLOTS:
        return method_figure(analysis, method or analysis.lead_method, plot, display)
    if plot in OVERVIEW:
        display = replace(display, method=method or display.method)
        return with_marks_of(analysis.table, OVERVIEW[plot].draw(analysis, display))
    if plot == "spectrum":
        return with_marks_of(analysis.table, worst_spectrum_figure(analysis))
    if plot == "validation":
        return with_marks_of(analysis.table, validation_figure(analysis))
    others = ("validation", "spectrum", "timeline", *plots_of(analysis))
    names = ", ".join(
        [*SCATTERS, *METHOD_PLOTS, *OVERVIEW, *others, *(f"{k}-1" for k in _FINDINGS)]
    )
    raise UserError(f"There is no plot “{name}”; choose from {names}.")


def any_figure(
    answer: Answer, name: str, within: str | None = None, view: Scatter = Scatter()
) -> Figure:
    """Draw as `named_figure` does; or "biplot", "timeline", "suspect-1" and the like.

    Explore's plots show the `view`, and other plots of rows take its colour.
    """
    kind, _, number = name.partition("-")
    if view.colour != BY_KIND and not {kind, number} & {*_COLOURED}:
        raise UserError(f"The plot “{name}” has no colours to choose; {listed(_COLOURED, 9)} do.")
    method, _, plot = name.rpartition("-")
    if plot in SCATTERS:
        view = replace(view, method=method or None, layers=SCATTERS[plot])
        return paper_figure(answer.within(within).analysis, view)
    display = Display(colour=view.colour, all_named=view.all_named)
    if name == "timeline":
        return timeline_figure(answer.findings, timeline_of(answer.findings, within))
    if kind in plots_of(answer.analysis):
        rows = (
            parse_ranges(number, answer.analysis.table.n_rows, "The plot's rows") if number else ()
        )
        return kind_figure(answer.findings, kind, display, np.array(rows, dtype=np.intp) - 1)[1]
    if kind not in _FINDINGS:
        display = replace(display, findings=answer.findings if name.endswith("cells") else None)
        shown = answer.within(within).analysis
        figure, level = named_figure(shown, name, display), level_name(shown)
        return titled(figure, level) if level else figure
    findings, place = answer.findings, int(number) if number.isdecimal() else int(not number)
    count = len(getattr(findings, _FINDINGS[kind]))
    if not 1 <= place <= count:
        raise UserError(f"There is no plot “{name}”; the table has {counted(count, kind)}.")
    if kind == "episode":
        episode = findings.episodes[place - 1]
        timeline = timeline_of(findings, episode.stratum)
        return timeline_figure(findings, timeline, around(timeline, episode), episode)
    if kind == "suspect":
        figure = suspect_figure(findings, findings.cells[place - 1])
    else:
        figure = group_figure(answer.analysis, findings.groups[place - 1])
    if view.colour == BY_KIND:
        return figure
    return recoloured(figure, colouring(answer.analysis, "", view.colour))
