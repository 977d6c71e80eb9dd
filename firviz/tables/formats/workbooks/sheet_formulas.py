"""Keep a sheet's formulas as they are written, since only a few will ever be looked at."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import unescape

import numpy as np
import pyarrow as pa

from firviz.tables.formats.workbooks.formulas import LAST_COLUMN, as_in_excel, copied
from firviz.tables.places import Spot

# A cell's line and column; those of the cell that its formula was written for; and that formula.
Written = tuple[int, int, int, int, bytes]


@dataclass(frozen=True, eq=False)
class SheetFormulas:
    keys: np.ndarray  # of their cells, ascending
    origins: np.ndarray
    texts: pa.Array
    is_ods: bool

    @classmethod
    def of(cls, written: Sequence[Written], is_ods: bool) -> "SheetFormulas | None":
        if not written:
            return None
        *places, texts = zip(*sorted(written), strict=True)
        lines, columns, *origins = np.array(places, np.int64)
        return cls(lines * LAST_COLUMN + columns, np.transpose(origins), pa.array(texts), is_ods)

    def at(self, spot: Spot) -> str:
        """Give a cell's formula as Excel spells it, without the =; or "" if it has none."""
        at = int(self.keys.searchsorted(key := spot.line * LAST_COLUMN + spot.column))
        if at == len(self.keys) or self.keys[at] != key:
            return ""
        text = self.texts[at].as_py().decode(errors="replace")
        text = as_in_excel(text) if self.is_ods else unescape(text)
        origin = Spot(*self.origins[at].tolist())
        return text if origin == spot else copied(text, origin, spot)
