"""Run every experiment, and write the tables and the report."""

import platform
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from firviz._version import __version__
from firviz.atomic import write_text
from firviz.experiments.chapters import Chapter, Experiment, spell
from firviz.experiments.paper import errors, pictures, speed, sweeps
from firviz.experiments.paper.real_data import real_data
from firviz.experiments.paper.setups import FULL, Effort
from firviz.experiments.results import Results, runs_csv
from firviz.experiments.trial import Trial
from firviz.export.pages.page import plot_html, render, single_page
from firviz.figures.base import Figure

_TITLE = "FIR, reproduced"
_TEMPLATE = Path(__file__).with_name("report.html")


def plan(effort: Effort, philips: Path | None = None) -> list[Experiment]:
    """In the order of the report."""
    simulated = (
        pictures.selected_rows,
        errors.error_tables,
        errors.beside_the_floor,
        sweeps.against_columns,
        sweeps.against_share,
        sweeps.against_distance,
        pictures.low_rank,
        speed.run_times,
        speed.batch_sizes,
    )
    return [*(experiment(effort) for experiment in simulated), real_data(philips)]


def trials_of(experiments: Sequence[Experiment]) -> list[Trial]:
    """Each once, though several experiments may need it."""
    return list(dict.fromkeys(trial for one in experiments for trial in one.trials))


def write(
    folder: Path, experiments: Sequence[Experiment], results: Results, effort: Effort
) -> Path:
    """Gives the path of the report."""
    write_text(folder / "runs.csv", runs_csv(results))
    chapters = [experiment.chapter(results) for experiment in experiments]
    for sheet in (sheet for chapter in chapters for sheet in chapter.sheets):
        write_text(folder / f"{sheet.name}.csv", sheet.csv())
    report = folder / "report.html"
    write_text(report, _report_html(chapters, len(results), effort))
    return report


def _report_html(chapters: Sequence[Chapter], tables: int, effort: Effort) -> str:
    figures: dict[str, Figure] = {}

    def plot(figure: Figure, description: str) -> str:
        name = f"figure-{len(figures) + 1}"
        figures[name] = figure
        return plot_html(name, description)

    body = render(
        _TEMPLATE,
        title=_TITLE,
        chapters=chapters,
        tables=tables,
        is_full=effort == FULL,
        software=[
            f"FIRviz {__version__}",
            f"Python {platform.python_version()}",
            f"NumPy {np.__version__}",
        ],
        machine=f"{platform.system()} {platform.machine()}",
        plot=plot,
        spell=spell,
    )
    return single_page(_TITLE, body, figures)
