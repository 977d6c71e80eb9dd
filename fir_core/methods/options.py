"""The settings of a fit, and the sizes that follow from them."""

from dataclasses import dataclass

from fir_core.validation import check_count, check_flag, check_range

MIN_ROWS = 5
USUAL_ALPHA, LOWEST_ALPHA = 0.75, 0.5


@dataclass(frozen=True)
class FitOptions:
    """What the robust methods can be told. DetMCD reads only `alpha` and `h`."""

    alpha: float | None = None  #: None leaves it to `fit_model`
    h: int | None = None
    batch_size: int | None = None
    guard: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        if self.alpha is not None:
            check_range("alpha", self.alpha, LOWEST_ALPHA, 1)
        if self.h is not None:
            check_count("h", self.h, 2)
        if self.batch_size is not None:
            check_count("batch_size", self.batch_size, 1)
        check_flag("guard", self.guard)
        check_count("seed", self.seed, 0)

    @property
    def share(self) -> float:
        """α, with the usual value where it is still open."""
        return self.alpha or USUAL_ALPHA

    def subset_size(self, n: int, p: int) -> int:
        """h, the number of rows in the subset H."""
        if self.h is None:
            # The nudge keeps 0.57 * 100 from rounding down to 56.
            return min(n - 1, max(int(self.share * n + 1e-9), (n + p + 1) // 2))
        if not p < self.h <= n:
            raise ValueError(
                f"h must be from {p + 1} to {n}, the number of rows fitted, not {self.h}."
            )
        return int(self.h)

    def batch(self, n: int, p: int) -> int:
        """m, the number of rows that FIR adds in a step: p < m < h where h leaves room."""
        wanted = self.batch_size or max(10, n // 20)
        return int(max(p + 1, min(wanted, self.subset_size(n, p) - 1)))
