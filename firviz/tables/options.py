"""What a user may override when a file is read, and how large a table may be."""

import math
import os
from dataclasses import dataclass

from firviz.errors import UserError

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader's guesses; None leaves a guess to it."""

    sheet: str | None = None
    header_row: int | None = None  # counted from 1; 0 means that there is no header
    separator: str | None = None  # a key of SEPARATORS
    decimal: str | None = None  # a key of DECIMALS
    encoding: str | None = None
    transpose: bool = False
    keep_codes: bool = False  # keep -999 and the like as numbers

    def __post_init__(self) -> None:
        if self.header_row is not None and self.header_row < 0:
            raise UserError("The header row is counted from 1; give 0 for a table with no header.")
        if self.separator not in (None, *SEPARATORS):
            raise UserError(f"The separator must be one of {', '.join(SEPARATORS)}.")
        if self.decimal not in (None, *DECIMALS):
            raise UserError("The decimal mark must be point or comma.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding).decode(self.encoding, "replace")
            except (LookupError, ValueError):
                raise UserError(
                    f"“{self.encoding}” is not a known encoding; try utf-8, utf-16 or windows-1252."
                ) from None


@dataclass(frozen=True)
class Limits:
    """The largest table that is read. Each refusal names the setting that lifts it."""

    max_bytes: int = 500 * 10**6
    max_cells: int = 50_000_000
    max_columns: int = 20_000

    @classmethod
    def from_environment(cls) -> "Limits":
        return cls(
            max_bytes=_setting("FIRVIZ_MAX_MB", cls.max_bytes, unit=10**6),
            max_cells=_setting("FIRVIZ_MAX_CELLS", cls.max_cells),
            max_columns=_setting("FIRVIZ_MAX_COLUMNS", cls.max_columns),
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


def _setting(name: str, default: int, unit: int = 1) -> int:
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
