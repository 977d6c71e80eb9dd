"""How large a table may be."""

import math
import os
from dataclasses import dataclass

from firviz.errors import UserError


@dataclass(frozen=True)
class SizeLimits:
    """The largest table that is read. Each refusal names the setting that lifts it."""

    max_bytes: int = 500 * 10**6
    max_cells: int = 50_000_000
    max_columns: int = 100_000

    @classmethod
    def from_environment(cls) -> "SizeLimits":
        return cls(
            max_bytes=_from_variable("FIRVIZ_MAX_MB", cls.max_bytes, unit=10**6),
            max_cells=_from_variable("FIRVIZ_MAX_CELLS", cls.max_cells),
            max_columns=_from_variable("FIRVIZ_MAX_COLUMNS", cls.max_columns),
        )

    def check_bytes(self, size: int, *, unpacked: bool = False) -> None:
        if size > self.max_bytes:
            raise UserError(
                f"The file {'unpacks to more than' if unpacked else 'is over'} the limit of "
                f"{self.max_bytes / 10**6:,g} MB; use a part of it, or raise FIRVIZ_MAX_MB."
            )

    def check_shape(self, rows: int, columns: int) -> None:
        if columns > self.max_columns:
            raise UserError(
                f"The table has more than the limit of {self.max_columns:,} columns; "
                "use fewer, or raise FIRVIZ_MAX_COLUMNS."
            )
        self.check_cells(rows * columns)

    def check_cells(self, cells: int) -> None:
        if cells > self.max_cells:
            raise UserError(
                f"The table has more than the limit of {self.max_cells:,} cells; "
                "use a part of it, or raise FIRVIZ_MAX_CELLS."
            )


def _from_variable(name: str, default: int, unit: int = 1) -> int:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        value = float(text) * unit
    except ValueError:
        value = math.nan
    if not 1 <= value < math.inf:
        raise UserError(f"{name} must be a positive number, not “{text}”.")
    return round(value)
