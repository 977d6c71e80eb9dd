"""From a source and settings to an `Answer`: the fits, and what they say about each row."""

from firviz.analysis.answer import Answer
from firviz.analysis.results import Analysis, Failed, Judged, Pending

__all__ = ["Analysis", "Answer", "Failed", "Judged", "Pending"]
