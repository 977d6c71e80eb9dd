"""The paper's simulated conditions, and how many times to run them."""

from dataclasses import dataclass

from firviz.experiments.trial import ROBUST, Setup

SETS = {"A": (200, 5), "B": (300, 20), "C": (400, 50), "D": (1_000, 100)}
AS_IN_THE_PAPER = ("cpca", "detmcd", "fdb", "fir_paper")
FIR_AND_FLOOR = ("floor", "fir_paper", "fir_guard")
KINDS = ("cluster", "radial", "point")
COMPARED = ("floor", *ROBUST)
BATCH_SIZES = (10, 40, 60, 120, 240, 300)
# The paper's text does not list the sizes behind its figures.
COLUMN_COUNTS = (5, 10, 20, 40, 70, 100)
ROW_COUNTS = (200, 500, 1_000, 1_500, 2_000)
SHARES = (0, 0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45)
DISTANCES = (1, 2, 3, 5, 10, 20)


def contaminated(n: int, p: int, kind: str = "point", share: float = 0.1) -> Setup:
    """The paper takes α = 0.75 with 10% outliers, and 0.5 with 40%."""
    return Setup(n, p, kind, share, alpha=0.75 if share <= 0.2 else 0.5)


@dataclass(frozen=True)
class Effort:
    cheap_runs: int  # of experiments on small tables
    table_runs: int  # of the error tables
    sweep_runs: int  # of sweeps that reach large tables
    floor_runs: int  # of FIR alone beside the floor
    sets: str = "".join(SETS)
    swept_sets: str = "".join(SETS)
    column_counts: tuple[int, ...] = COLUMN_COUNTS
    row_counts: tuple[int, ...] = ROW_COUNTS


FULL = Effort(cheap_runs=100, table_runs=50, sweep_runs=20, floor_runs=400)
QUICK = Effort(cheap_runs=5, table_runs=2, sweep_runs=2, floor_runs=40, swept_sets="AB")
