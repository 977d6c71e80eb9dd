"""The settings of a fit, and the sizes that follow from them."""

from dataclasses import dataclass

from fir_core._checks import check_count, check_flag, check_range

METHODS = ("cpca", "detmcd", "fdb", "fir")
MIN_ROWS = 5


@dataclass(frozen=True)
class FitOptions:
    """What the robust methods can be told. DetMCD reads only `alpha` and `h`."""

    alpha: float = 0.75
    h: int | None = None
    batch_size: int | None = None
    guard: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("alpha", self.alpha, 0.5, 1)
        if self.h is not None:
            check_count("h", self.h, 2)
        if self.batch_size is not None:
            check_count("batch_size", self.batch_size, 1)
        check_flag("guard", self.guard)
        check_count("seed", self.seed, 0)


DEFAULT_OPTIONS = FitOptions()


def is_wide(n: int, rank: int) -> bool:
    """Whether n rows are too few to estimate a full covariance of this rank."""
    return n < 5 * rank


def wide_components(n: int) -> int:
    """How many components n rows of a wide table can support."""
    return max(1, min(10, n // 5))


def subset_size(n: int, p: int, options: FitOptions) -> int:
    """h, the number of rows in the subset H."""
    if options.h is None:
        # The nudge keeps 0.57 * 100 from rounding down to 56.
        return min(n - 1, max(int(options.alpha * n + 1e-9), (n + p + 1) // 2))
    if not p < options.h <= n:
        raise ValueError(
            f"h must be from {p + 1} to {n}, the number of rows fitted, not {options.h}."
        )
    return int(options.h)


def batch_size(n: int, p: int, h: int, options: FitOptions) -> int:
    """m, the number of rows that FIR adds in a step: p < m < h where h leaves room."""
    wanted = options.batch_size or max(10, n // 20)
    return int(max(p + 1, min(wanted, h - 1)))
