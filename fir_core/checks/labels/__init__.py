"""Wrong labels: rows whose numbers belong to another level of a category than their own."""

from fir_core.checks.labels.model import LabelModel, WrongLabels

__all__ = ["LabelModel", "WrongLabels"]
