"""Episodes: stretches of a record in which the rows stay far from the reference."""

from fir_core.findings.episodes.alarms import RUN_LENGTH, Order
from fir_core.findings.episodes.finding import Watch, watch
from fir_core.findings.episodes.monitor import Monitor
from fir_core.findings.episodes.movements import Episode, Movement

__all__ = ["RUN_LENGTH", "Episode", "Monitor", "Movement", "Order", "Watch", "watch"]
