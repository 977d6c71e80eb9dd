"""Episodes: stretches of a record in which the rows stay far from the reference."""

from fir_core.checks.episodes.alarms import RUN_LENGTH, Order
from fir_core.checks.episodes.finding import Watch, watch
from fir_core.checks.episodes.monitor import Monitor
from fir_core.checks.episodes.movements import Episode, Movement

__all__ = ["RUN_LENGTH", "Episode", "Monitor", "Movement", "Order", "Watch", "watch"]
