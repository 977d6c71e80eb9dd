"""The score plot and the outlier map of each method, as a viewer has set them up."""

from dataclasses import dataclass

from fir_core.numerics.rows import at_most
from firviz.figures.base import Figure
from firviz.figures.cloud import Cloud, Window, line_trace, places_of, row_names, rows_figure
from firviz.figures.colouring import BY_KIND, colouring
from firviz.figures.outlier_map import map_cloud, needs_log_scale
from firviz.figures.overlays import Labeller, Named
from firviz.figures.score_plot import score_cloud
from firviz.figures.style import ACCENT
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.result.findings import Findings
from firviz.tables import Column

METHOD_PLOTS = {"scores": "score plot", "map": "outlier map"}
# The pixels of the smallest plot that Compare draws. Labels that are clear there stay so in any
# larger one, since all moves away from their anchors.
_SMALLEST = (205, 185)
_MOST_LABELS, _REACH = 5, 16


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
    figure, drawn = rows_figure(analysis, cloud, coloured, window, display.all_named)
    dashed = {"color": ACCENT, "width": 1.2, "dash": "4px,3px"}
    figure["data"] += [line_trace(cloud, each, dashed, meta="limit") for each in cloud.limits]
    figure["data"] += _names_of_the_worst(analysis, cloud, window, drawn)
    return figure


def _names_of_the_worst(
    analysis: Analysis, cloud: Cloud, window: Window | None, drawn: Rows
) -> list[Figure]:
    flagged = drawn[analysis.fits[cloud.method].result.flagged[drawn]]
    rows, striking = (places_of(cloud, each) for each in (at_most(drawn, 2_000), flagged))
    labeller = Labeller(cloud, window, rows, striking, _SMALLEST)
    labeller.keep_off_corners()
    worst = flagged[: 2 * _MOST_LABELS]
    named = Named(places_of(cloud, worst), row_names(analysis, worst, 14))
    return labeller.beside(named, _MOST_LABELS, 2, _REACH, needed=1)
