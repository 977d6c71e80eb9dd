"""Why a column is set aside by default."""

from typing import NamedTuple

TEXT = "text"
DATE = "date or time"
EMPTY = "empty"
COUNTER = "row counter"
IDENTIFIER = "identifier"
INDEX = "index"
CODE = "code"
POSITION = "position"
CLASS_LABEL = "class label"
PARTLY_TEXT = "partly text"
CONSTANT = "constant"
FLAT = "mostly one value"
SPARSE = "half or more missing"
FLAT_IN_REFERENCE, SPARSE_IN_REFERENCE = f"{FLAT} in the reference", f"{SPARSE} in the reference"
BESIDE_SPECTRA = "beside the spectra"
ANNOTATION = "annotation"
NOT_CHOSEN = "not chosen"
FEW_VALUES = "only {} distinct values"
#: These tell rows apart and measure nothing, so no value of theirs is too large or too small.
NAMES = {DATE, COUNTER, IDENTIFIER, INDEX, CODE, POSITION, PARTLY_TEXT}

MOST_LEVELS = 12


class Use(NamedTuple):
    """Whether a column of numbers is used, and if not, why."""

    reason: str | None  # None for a measurement
    is_doubtful: bool = False


def names_classes(reason: str | None) -> bool:
    """Whether numbers that are set aside for this reason stand for classes."""
    return reason in (CLASS_LABEL, CODE, *map(FEW_VALUES.format, (2, 3)))


def few_levels(distinct: int) -> int | None:
    """Give a column's count of values, if they are few enough to colour by."""
    return distinct if 2 <= distinct <= MOST_LEVELS else None
