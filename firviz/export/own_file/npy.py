"""Edit a NumPy array, in its own type unless a correction needs a wider one."""

import io
from contextlib import suppress

import numpy as np
from numpy.lib import recfunctions

from fir_core.progress import Progress
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.edits import Edit, Edits, retyped


def write_npy(content: bytes, edits: Edits, _: Progress) -> bytes:
    array = np.load(io.BytesIO(content))
    array = array.astype(_widened(array.dtype, edits), order="K")
    names = array.dtype.names
    for at, own in edits.by_column.items():
        column = array[names[at]] if names else np.atleast_2d(array.T)[at]
        for row, edit in own.items():
            column[row] = _cell(edit, column.dtype)
    in_order = np.asfortranarray if np.isfortran(array) else np.ascontiguousarray
    array = array[edits.kept_rows(len(array))]
    if names:
        array.dtype.names = tuple(edits.names.get(at, name) for at, name in enumerate(names))
        if edits.columns:
            kept = [array.dtype.names[at] for at in edits.kept_columns(len(names))]
            array = recfunctions.repack_fields(array[kept])
    elif edits.columns:
        array = array[:, edits.kept_columns(array.shape[1])]
    np.save(file := io.BytesIO(), in_order(array))
    return file.getvalue()


def npy_caveats(content: bytes, edits: Edits) -> list[str]:
    old = np.load(io.BytesIO(content)).dtype
    if (new := _widened(old, edits)) != old and not old.names:
        return [f"The array's type becomes {new}, to hold the corrections."]
    return retyped({name: new[name] for name in old.names or () if new[name] != old[name]})


def _widened(dtype: np.dtype, edits: Edits) -> np.dtype:
    kinds = [dtype[name] for name in dtype.names] if dtype.names else [dtype]
    for at, own in edits.by_column.items():
        at *= bool(dtype.names)
        for edit in own.values():
            kinds[at] = _cell(edit, kinds[at]).dtype
    if not dtype.names:
        return kinds[0]
    is_same = kinds == [dtype[name] for name in dtype.names]
    return dtype if is_same else np.dtype(list(zip(dtype.names, kinds, strict=True)))


def _cell(edit: Edit, dtype: np.dtype) -> np.ndarray:
    """Make a new cell, in a type that holds the old ones too."""
    value = edit.value
    if dtype.kind in "US":
        text = cell_text(edit)
        cell = np.array(text if dtype.kind == "U" else text.encode())
    elif dtype.kind == "m" and isinstance(value, float):
        cell = np.array(round(value * 1e6), "m8[us]")
    elif dtype.kind == "b" and value in ("true", "false"):
        cell = np.array(value == "true")
    else:
        cell = np.array(value, str)
        with suppress(ValueError):
            cell = np.array(value, dtype.kind + "8" if dtype.kind in "Mm" else float)
    if dtype.kind == cell.dtype.kind == "f":
        return cell.astype(dtype)
    with np.errstate(invalid="ignore"), suppress(ValueError):
        if (own := cell.astype(dtype)) == cell or (value is None and dtype.kind in "Mm"):
            return own
    return cell.astype(np.promote_types(dtype, cell.dtype))
