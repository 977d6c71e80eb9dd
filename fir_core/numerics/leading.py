"""The leading axes of a table with thousands of both rows and columns, without all the others."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.rows import spans, squared_norms
from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, part

#: So many axes are found, of which the first few are as good as exact.
AXES, EXACT_AXES = 48, 12

_BLOCK, _PANEL, _MOST_VECTORS = 16, 256, 2500
_TOLERANCE = 1e-6  # of an eigenvalue: the length of its vector's residual
_TOWERING = 50  # times the singular values that follow
_ROUNDING = 1e-10  # of the largest singular value
_FAINTEST = 1e-9  # of the largest eigenvalue; products of rows give none below this


@dataclass(frozen=True, eq=False)
class Rest:
    """What the axes that were not worked out hold between them."""

    variances: Floats  #: (p): of each column
    squares: float  #: the sum of their variances' squares

    def times(self, factor: float) -> "Rest":
        return Rest(self.variances * factor, self.squares * factor**2)


def leading_axes(
    centred: Floats, least_rank: int, progress: Progress
) -> tuple[Floats, Floats, Rest] | None:
    """Axes, singular values and the rest; None unless the rank is sure to be above `least_rank`.

    Overwrites `centred`.
    """
    if not (towering := _take_out_towering(centred)):
        return None
    is_wide = len(centred) <= centred.shape[1]
    products = _products(centred if is_wide else centred.T, part(progress, 0.05, 0.45))
    if not (found := _largest_eigenpairs(products, part(progress, 0.45, 0.95))):
        return None
    squares, vectors = found
    floor = max(1e-3 * _FAINTEST * squares[0], (_ROUNDING * towering[1].max(initial=0)) ** 2)
    if squares[-1] <= floor or (least_rank and not _has_rank(products, least_rank, floor)):
        return None
    rest_squares = sum(
        float(squared_norms(products[span] - vectors[span] * squares @ vectors.T).sum())
        for span in spans(len(products), _PANEL)
    )
    axes = centred.T @ (vectors / np.sqrt(squares)) if is_wide else vectors
    left, degrees = np.maximum(squared_norms(centred.T) - axes**2 @ squares, 0), len(centred) - 1
    rest = Rest(left / degrees, rest_squares / degrees**2)
    return np.hstack([towering[0], axes]), np.r_[towering[1], np.sqrt(squares)], rest


def _take_out_towering(centred: Floats) -> tuple[Floats, Floats] | None:
    """The axes, with their singular values, that would drown all others in products of rows.

    Being so far ahead, they show in a few rounds of subspace iteration. None if they never end.
    """
    generator, p = np.random.default_rng(0), centred.shape[1]
    axes, lengths = np.empty((p, 0)), np.empty(0)
    while len(lengths) < AXES:
        block = generator.standard_normal((_BLOCK, p))
        for _ in range(3):
            scores = _orthonormal(_times(block, centred))[0]
            _, values, block = np.linalg.svd(_times(scores, centred.T), full_matrices=False)
            if not (count := np.count_nonzero(values > _TOWERING * values[-1])):
                return axes, lengths
        for span in spans(len(centred), _PANEL // 8):
            centred[span] -= centred[span] @ block[:count].T @ block[:count]
        axes, lengths = np.hstack([axes, block[:count].T]), np.r_[lengths, values[:count]]
    return None


def _times(block: Floats, rows: Floats) -> Floats:
    """The products of a few vectors with many rows."""
    quarters = spans(len(rows), len(rows) // 4 + 1)
    return np.hstack(list(threaded_map(lambda span: block @ rows[span].T, quarters)))


def _products(rows: Floats, progress: Progress) -> Floats:
    """Of each row with each, a panel at a time, so that the work can be shared and stopped."""
    products = np.empty((len(rows), len(rows)))

    def panel(span: slice) -> None:
        products[span, span.start :] = rows[span] @ rows[span.start :].T
        products[span.stop :, span] = products[span, span.stop :].T

    done = spans(len(rows), _PANEL, lambda share: progress(1 - (1 - share) ** 2))
    list(threaded_map(panel, done))
    return products


def _largest_eigenpairs(matrix: Floats, progress: Progress) -> tuple[Floats, Floats] | None:
    """By block Lanczos. ARPACK takes one vector at a time, which is several times slower here."""
    size = len(matrix)
    basis = np.empty((min(3 * size // 4, _MOST_VECTORS) // _BLOCK * _BLOCK, size))  # a vector a row
    projected = np.zeros((len(basis), len(basis)))
    block = np.linalg.qr(np.random.default_rng(0).standard_normal((size, _BLOCK)))[0].T
    next_look = 2 * AXES
    for end in range(_BLOCK, len(basis) + 1, _BLOCK):
        progress(end / (end + 300))
        new, known = slice(end - _BLOCK, end), basis[:end]
        basis[new] = block
        block = _times(block, matrix)
        projected[new, :end] = weights = block @ known.T
        block, beyond = _orthonormal(block - weights @ known)
        block = _orthonormal(block - block @ known.T @ known)[0]  # again, for what rounding left
        if end >= next_look or end == len(basis):
            values, vectors = (
                each[..., : -AXES - 1 : -1] for each in np.linalg.eigh(projected[:end, :end])
            )
            misses = np.linalg.norm(beyond @ vectors[new, :EXACT_AXES], axis=0)
            if values[-1] <= _FAINTEST * values[0]:
                return None
            if (misses <= _TOLERANCE * values[:EXACT_AXES]).all():
                return values, known.T @ vectors
            next_look = max(end + 4 * _BLOCK, 384)
    return None


def _orthonormal(block: Floats) -> tuple[Floats, Floats]:
    columns, triangle = np.linalg.qr(block.T)
    return columns.T, triangle


def _has_rank(products: Floats, least: int, floor: float) -> bool:
    """A part of the matrix has no more rank than the whole."""
    some = np.linspace(0, len(products) - 1, min(5 * least // 4, len(products))).astype(np.intp)
    values = np.linalg.eigvalsh(products[np.ix_(some, some)])
    return bool(np.count_nonzero(values > floor) > least)
