"""The exports that are the user's own file."""

from collections.abc import Callable

import numpy as np

from firviz.export.own_file.file import OwnFile
from firviz.export.removal import Removal
from firviz.result import Answer
from firviz.result.changes import Change, changes_of


def corrected_file(
    answer: Answer, removal: Callable[[Answer], Removal] | None = None
) -> OwnFile | None:
    """Plan the judged file with the log's changes, and without the rows of any removal."""
    analysis = answer.analysis
    changes = changes_of(analysis, answer.review)
    if removal:
        gone = np.delete(np.arange(analysis.table.n_rows), removal(answer).kept)
        changes += map(Change, gone.tolist())
    return OwnFile.of(answer.pipeline.judged, analysis.uncorrected or analysis.table, changes)
