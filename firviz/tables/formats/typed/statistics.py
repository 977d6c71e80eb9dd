"""Read the files of SPSS, Stata and SAS, with what they declare about their codes."""

from typing import IO

import pyarrow as pa

from fir_core.progress import Progress
from firviz.tables.formats.child import ParserFailed, parser
from firviz.tables.formats.streams import damaged
from firviz.tables.formats.typed.statistics_times import as_times
from firviz.tables.limits import SizeLimits
from firviz.tables.raw import Codebook, RawColumn


def read_statistics(
    kind: str, title: str, stream: IO[bytes], limits: SizeLimits, progress: Progress
) -> list[RawColumn]:
    """Read an SPSS, Stata or SAS file. `kind` names pyreadstat's reader, such as "sav"."""
    content, columns, size = stream.read(), [], 0
    request, timeout = (content, kind, limits.max_cells), 20 + len(content) / 10**5
    try:
        with parser("typed/statistics_parser.py", request, timeout, progress) as receive:
            rows, width = receive()
            limits.check_shape(rows, width)
            for name, values, display, declared in iter(receive, None):
                cells, book = pa.chunked_array([_as_array(values)]), Codebook(*declared)
                codebook = book if book.gaps or book.labels else None
                if not pa.types.is_string(cells.type):
                    numbers = book.without_gaps(cells).cast(pa.float64(), safe=False).to_numpy()
                    if (times := as_times(numbers, display, kind)) is not None:
                        cells, codebook = pa.chunked_array([times]), None
                limits.check_shape(len(cells), width)
                limits.check_bytes(size := size + cells.nbytes, unpacked=True)
                columns.append(RawColumn(name or "", cells, codebook=codebook))
                progress(len(columns) / width)
    except (ParserFailed, pa.ArrowException):
        raise damaged(title) from None
    return columns


def _as_array(values: list) -> pa.Array:
    """Make an array, of integers if all are whole: these programs store an id of 17 as 17.0."""
    cells = pa.array(values, from_pandas=True)
    if pa.types.is_null(cells.type):
        return cells.cast(pa.string())
    try:
        return cells.cast(pa.int64()) if pa.types.is_floating(cells.type) else cells
    except pa.ArrowInvalid:
        return cells
