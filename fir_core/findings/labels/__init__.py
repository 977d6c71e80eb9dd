"""Wrong labels: rows whose numbers belong to another level of a category than their own."""

from fir_core.findings.labels.model import LabelModel, WrongLabels

__all__ = ["LabelModel", "WrongLabels"]
