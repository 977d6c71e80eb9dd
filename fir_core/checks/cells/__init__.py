"""Suspect cells: those that disagree with the rest of their row."""

from fir_core.checks.cells.causes.hints import (
    DoubledDigit,
    ExchangedCells,
    ExchangedDigits,
    Hint,
    MovedPoint,
    OtherUnit,
    Unknown,
    WrongSign,
)
from fir_core.checks.cells.expected import PLAUSIBLE_SDS, Expected, predict, predict_by_fit
from fir_core.checks.cells.lone import LoneColumn
from fir_core.checks.cells.model import CellModel, CellScores, can_check_cells
from fir_core.checks.cells.scores import THRESHOLD
from fir_core.checks.cells.suspects import Suspect, WrongCell, explain

__all__ = [
    "PLAUSIBLE_SDS",
    "THRESHOLD",
    "CellModel",
    "CellScores",
    "DoubledDigit",
    "ExchangedCells",
    "ExchangedDigits",
    "Expected",
    "Hint",
    "LoneColumn",
    "MovedPoint",
    "OtherUnit",
    "Suspect",
    "Unknown",
    "WrongCell",
    "WrongSign",
    "can_check_cells",
    "explain",
    "predict",
    "predict_by_fit",
]
