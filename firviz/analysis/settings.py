"""What a user can choose about an analysis, checked in one place."""

from dataclasses import dataclass, replace
from numbers import Integral, Real

from fir_core._internal import METHODS, FitOptions
from firviz.errors import UserError

__all__ = ["METHODS", "METHOD_NAMES", "SCALINGS", "Settings"]

METHOD_NAMES = dict(zip(METHODS, ("CPCA", "DetMCD", "FDB", "FIR"), strict=True))
SCALINGS = {
    "robust": "Median and MAD",
    "standard": "Mean and standard deviation",
    "none": "None",
}
_MOST_COMPONENTS = 20_000


@dataclass(frozen=True)
class Settings:
    columns: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    leave_out: tuple[int, ...] = ()  # row numbers, from 1
    scaling: str = "robust"
    alpha: float = 0.75
    batch_size: int | None = None
    guard: bool = True
    seed: int = 0
    n_components: int | None = None
    level: float = 0.975
    label: str | None = None  # None takes the likeliest column, "" the row numbers

    def __post_init__(self) -> None:
        if self.scaling not in SCALINGS:
            raise UserError(f"Scaling must be robust, standard or none, not “{self.scaling}”.")
        _check_share("The subset share alpha", self.alpha)
        _check_share("The level", self.level)
        _check_whole("The seed", self.seed, 0, 2**32 - 1)
        if self.batch_size is not None:
            _check_whole("The batch size", self.batch_size, 2, 10**8)
        if self.n_components is not None:
            _check_whole("The number of components", self.n_components, 1, _MOST_COMPONENTS)

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions(
            alpha=self.alpha, batch_size=self.batch_size, guard=self.guard, seed=self.seed
        )

    def for_fitting(self) -> "Settings":
        """Without the choices that only change how a finished fit is read."""
        return replace(self, n_components=None, level=Settings.level, label=None)


def _check_share(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0.5 <= float(value) < 1):
        raise UserError(f"{name} must be at least 0.5 and below 1, not {value}.")


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise UserError(f"{name} must be a whole number from {low} to {high:,}, not {value}.")
