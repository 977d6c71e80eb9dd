"""Fits a model to a table, and gives its verdicts on any table."""

from firviz.model.analysis import Analysis, Failed, Judged, Pending

__all__ = ["Analysis", "Failed", "Judged", "Pending"]
