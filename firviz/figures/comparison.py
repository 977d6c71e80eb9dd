"""The score plot and the outlier map of each method, as a viewer has set them up."""

from dataclasses import dataclass

from firviz.figures.base import Figure
from firviz.figures.cloud import Cloud, Window, cloud_figure
from firviz.figures.colouring import BY_KIND, colouring
from firviz.figures.outlier_map import map_cloud, needs_log_scale
from firviz.figures.score_plot import score_cloud
from firviz.model import Analysis
from firviz.result.findings import Findings
from firviz.tables import Column

METHOD_PLOTS = {"scores": "score plot", "map": "outlier map"}


@dataclass(frozen=True)
class Display:
    components: tuple[int, int] = (0, 1)
    colour: str | Column = BY_KIND
    shared_axes: bool = False
    log: bool | None = None  # None: where the distances call for it
    method: str | None = None  # whose loadings are drawn; None: the leading one's
    findings: Findings | None = None  # once they are there; they hold the expected values
    all_named: bool = False  # whether a plot of many rows carries all their names
    on_bulk: bool = False  # whether a robust score plot holds a few far rows at its edge


def cloud_of(analysis: Analysis, method: str, plot: str, display: Display) -> Cloud:
    sharing = [name for name in analysis.fits if name != method and display.shared_axes]
    if plot == "scores":
        return score_cloud(analysis, method, display.components, sharing, display.on_bulk)
    log = needs_log_scale(analysis) if display.log is None else display.log
    return map_cloud(analysis, method, log, sharing)


def method_figure(
    analysis: Analysis,
    method: str,
    plot: str,
    display: Display,
    window: Window | None = None,
) -> Figure:
    cloud = cloud_of(analysis, method, plot, display)
    coloured = colouring(analysis, method, display.colour)
    return cloud_figure(analysis, cloud, coloured, window, display.all_named)
