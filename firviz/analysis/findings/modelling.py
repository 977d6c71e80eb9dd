"""All that the checks learn from the fitted rows, gathered into a model to save."""

from dataclasses import replace

import numpy as np

from fir_core.detector import Detector, set_limits
from fir_core.findings.cells import LoneColumn
from firviz.analysis.cells import regular_band
from firviz.analysis.findings.labels import by_label_model
from firviz.analysis.findings.scope import Categories, Scope
from firviz.analysis.findings.timeline import Watcher
from firviz.analysis.findings.unfitted import pooled_model
from firviz.analysis.habits import habits_of
from firviz.analysis.norms import Norms, TableNorms
from firviz.analysis.results import Analysis
from firviz.analysis.saved_model import SavedFit, SavedModel
from firviz.settings import ReadOptions
from firviz.tables.conventions import Conventions


def model_from(analysis: Analysis, file_name: str, reading: ReadOptions) -> SavedModel:
    """It learns as `search` does for new rows, so that both give the same findings."""
    table, watcher, categories = analysis.fitted_table, Watcher(analysis), Categories.of(analysis)
    fits = []
    for stratum, habits in zip(analysis.parts, habits_of(analysis), strict=True):
        own, (monitor, calm) = stratum.analysis, watcher.learn(stratum)
        scope = Scope(stratum, categories, calm=calm if analysis.settings.time else None)
        cells = scope.learn_cells()[0] if scope.can_check_cells else None
        norms = Norms(
            regular_band(replace(own, reference=own.fitted_table)),
            cells,
            None if cells else _calibrated(own),
            scope.label_model,
            monitor,
            habits,
            scope.spike_model,
        )
        detectors = {method: _bare(fit.detector) for method, fit in own.fits.items()}
        fits.append(SavedFit(stratum.name, detectors, norms))
    chosen, is_plain = set(analysis.inputs.chosen), not analysis.inputs.preprocessing
    lone = {
        column.name: LoneColumn.learn(column.values)
        for column in table.columns
        if column.values is not None
        and (is_plain if column.name in chosen else not column.is_name)
        and not np.isnan(column.values).all()
    }
    return SavedModel(
        file_name,
        sum(len(each.analysis.inputs.prepared.learned_rows) for each in analysis.parts),
        reading,
        Conventions.of(table),
        analysis.settled_settings,
        analysis.inputs.chosen,
        analysis.inputs.set_aside,
        TableNorms(
            categories.counts,
            tuple(sorted(categories.amounts)),
            lone,
            watcher.flat_columns,
            watcher.date_order,
            by_label_model(analysis, categories),
            pooled_model(analysis, categories),
        ),
        tuple(fits),
    )


def _calibrated(analysis: Analysis) -> Detector | None:
    if (settings := analysis.settings).limits == "calibrated":
        return None
    lead, prepared = analysis.lead, analysis.inputs.prepared
    found = set_limits(lead.model, prepared, None, settings.level, lead.detector, "calibrated")
    return _bare(found[0])


def _bare(detector: Detector) -> Detector:
    """Notes speak of rows that the model does not have."""
    return replace(detector, notes=())
