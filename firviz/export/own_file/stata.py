"""Edit the records of a Stata file in place, since pyreadstat would widen its types."""

from collections.abc import Mapping

import numpy as np

from firviz.export.own_file.edits import Edits

# By the last byte of a type's code before Stata 13, with the code for a gap. Later ones count down.
_NUMBERS = {
    251: ("i1", 101),
    252: ("i2", 32_741),
    253: ("i4", 2_147_483_621),
    254: ("f4", 2.0**127),
    255: ("f8", 2.0**1023),
}
_LATER_CODES = dict(zip(range(65_530, 65_525, -1), _NUMBERS.values(), strict=True))
_LONG_TEXT = 32_768  # the type of a text that is stored apart from its record


def edited(
    content: bytes, cells: Mapping[int, Mapping[int, float | str | None]], edits: Edits
) -> bytes | None:
    """Return the edited file; None if the edits need other types or columns, or it is too old."""
    is_tagged = content.startswith(b"<stata_dta>")
    if edits.columns or edits.names or not (is_tagged or content[0] >= 113):
        return None
    file = bytearray(content)
    order = ">" if (b"MSF" in content[:60] if is_tagged else content[1] == 1) else "<"
    height, codes, sorted_by, offsets, start = (_tagged if is_tagged else _plain)(file, order)
    if _LONG_TEXT in codes:
        return None
    numbers = _LATER_CODES if is_tagged else _NUMBERS
    kinds = [order + numbers[code][0] if code in numbers else f"S{code}" for code in codes]
    records = np.frombuffer(file, np.dtype([("", kind) for kind in kinds]), height[0], start)
    for at, own in cells.items():
        column = records[f"f{at}"]
        for row, cell in own.items():
            if codes[at] in numbers:
                gap = numbers[codes[at]][1]
                is_whole = column.dtype.kind == "f" or not isinstance(cell, float) or cell % 1 == 0
                if isinstance(cell, str) or not is_whole or abs(cell or 0) >= gap:
                    return None
                column[row] = gap if cell is None else cell
            else:
                is_unicode = is_tagged and content[28:31] != b"117"
                if len(str(cell).encode()) > codes[at] or not (is_unicode or str(cell).isascii()):
                    return None
                column[row] = str(cell).encode()
        if at + 1 in sorted_by:  # Stata would trust an order that may hold no longer
            sorted_by[:] = 0
    kept = records[edits.kept_rows(len(records))]
    height[0] = len(kept)
    offsets[offsets > start] -= records.nbytes - kept.nbytes
    return bytes(file[:start] + kept.tobytes() + file[start + records.nbytes :])


# The number of rows, the types' codes, the columns of the order, the sections' offsets (all but
# the codes as views of the file), and where the records start.
_Parts = tuple[np.ndarray, list[int], np.ndarray, np.ndarray, int]


def _tagged(file: bytearray, order: str) -> _Parts:
    def behind(tag: bytes, size: int, count: int = 1, start: int = 0) -> np.ndarray:
        return np.frombuffer(file, f"{order}u{size}", count, file.index(tag, start) + len(tag))

    version = int(file[28:31])
    size = 4 if version in (119, 121) else 2
    width, offsets = int(behind(b"<K>", size)[0]), behind(b"</header><map>", 8, 14)
    codes = behind(b"<variable_types>", 2, width, int(offsets[2])).tolist()
    sorted_by = behind(b"<sortlist>", size, width, int(offsets[4]))
    height = behind(b"</K><N>", 4 if version == 117 else 8)
    return height, codes, sorted_by, offsets, int(offsets[9]) + len(b"<data>")


def _plain(file: bytearray, order: str) -> _Parts:
    def number(size: int, at: int, count: int = 1) -> np.ndarray:
        return np.frombuffer(file, f"{order}u{size}", count, at)

    width = int(number(2, 4)[0])
    sorted_by = number(2, at := 109 + 34 * width, width + 1)
    at += sorted_by.nbytes + ((12 if file[0] == 113 else 49) + 33 + 81) * width
    while file[at]:  # notes and other characteristics
        at += 5 + int(number(4, at + 1)[0])
    return number(4, 6), number(1, 109, width).tolist(), sorted_by, np.zeros(0, int), at + 5
