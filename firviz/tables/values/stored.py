"""Give the columns of a workbook or of JSON back the types that their cells were stored with."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.raw import RawColumn, Stored


def with_stored_type(raw: RawColumn) -> RawColumn:
    """Give a column its stored type, if all its filled cells were stored with the same one."""
    if raw.stored is None:
        return raw
    filled = pc.binary_length(raw.cells).to_numpy() > 0
    kinds = frozenset(np.unique(raw.stored[filled]).tolist())
    cells = pc.if_else(filled, raw.cells, None)
    if kinds == {Stored.NUMBER}:
        whole = pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))).as_py()
        if whole and pc.max(pc.binary_length(cells)).as_py() > 18:
            return raw
        return replace(raw, cells=cells.cast(pa.int64() if whole else pa.float64()), stored=None)
    for stored, kind in (
        ({Stored.BOOLEAN}, pa.bool_()),
        ({Stored.DATE}, pa.date32()),
        ({Stored.DATE, Stored.DATETIME}, pa.timestamp("us")),
    ):
        if kinds and kinds <= stored:
            return replace(raw, cells=cells.cast(kind), stored=None)
    if kinds and kinds <= {Stored.TIME, Stored.DURATION}:
        kind = pa.duration("us") if Stored.DURATION in kinds else pa.time64("us")
        ticks = pa.array(map(_microseconds, cells.to_pylist()), kind)
        return replace(raw, cells=pa.chunked_array([ticks]), stored=None)
    return raw


def _microseconds(clock: str | None) -> int | None:
    if clock is None:
        return None
    hours, minutes, seconds = clock.lstrip("-").split(":")
    size = (int(hours) * 60 + int(minutes)) * 60 * 10**6 + round(float(seconds) * 10**6)
    return -size if clock[0] == "-" else size
