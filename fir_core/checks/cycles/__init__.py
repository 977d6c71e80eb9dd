"""Cycles: what recurs at the same hour, weekday or season, and so is normal then."""

from fir_core.checks.cycles.dials import Calendar
from fir_core.checks.cycles.learning import learn_rhythm
from fir_core.checks.cycles.rhythm import Rhythm

__all__ = ["Calendar", "Rhythm", "learn_rhythm"]
