"""A set of rows as it travels to and from the browser: one bit a row, in base64."""

import base64
import binascii

import numpy as np

from fir_core.arrays import Mask
from firviz.errors import UserError
from firviz.model.analysis import Rows


def encode(mask: Mask) -> str:
    return base64.b64encode(np.packbits(mask, bitorder="little").tobytes().rstrip(b"\0")).decode()


def mask_of(rows: Rows, n_rows: int) -> Mask:
    mask = np.zeros(n_rows, dtype=bool)
    mask[rows] = True
    return mask


def decode(bits: object, n_rows: int) -> Rows:
    try:
        packed = np.frombuffer(base64.b64decode(str(bits or ""), validate=True), dtype=np.uint8)
    except (binascii.Error, ValueError):
        raise UserError("The selection did not arrive whole; select the rows again.") from None
    return np.flatnonzero(np.unpackbits(packed[: n_rows // 8 + 1], bitorder="little")[:n_rows])
