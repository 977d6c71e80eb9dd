"""DetMCD (Hubert, Rousseeuw and Verdonck, 2012): six robust starts, each refined by C-steps."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from fir_core.methods.trace import Route
from fir_core.numerics import special
from fir_core.numerics.pca import PCA, PLANE_TOLERANCE, classical_pca
from fir_core.numerics.rows import median, representatives, smallest, spans, squared_norms
from fir_core.numerics.scales import fallback_scale, qn, tau
from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, part, silent

_TAU_FROM_ROWS = 1000
CONTEST_ROWS = 100_000  # in a longer table the six starts compete on this many rows
_MAX_C_STEPS = 200
_SINGLE_FROM, _PAIR_CELLS = 20_000_000, 250_000  # rows × columns², and cells at a time
_BLOCK_CELLS, _SHARED_FROM_CELLS = 32_000, 100_000


STARTS = ("tanh", "ranks", "normal scores", "spatial signs", "central half", "pairwise scales")

#: Is told each subset that a start, by its number, goes through.
Watcher = Callable[[int, Indices], None]


def detmcd_subset(
    points: Floats, h: int, progress: Progress, trace: bool = False
) -> tuple[Indices, tuple[Route, ...]]:
    """The h rows of least covariance determinant that the starts lead to. Overwrites `points`."""
    standardise(points, part(progress, 0, 0.05))
    n, seen = len(points), [list[NDArray[np.uint8]]() for _ in STARTS]

    def watch(start: int, subset: Indices) -> None:
        if trace:
            seen[start].append(np.packbits(np.bincount(subset, minlength=n).astype(bool)))

    if n <= CONTEST_ROWS:
        subset, best = best_of_six(points, h, part(progress, 0.05, 1), watch)
    else:
        sample = points.take(rows := representatives(points, CONTEST_ROWS), axis=0)
        sample_h, report = max(h * len(sample) // n, points.shape[1] + 1), part(progress, 0.05, 0.5)
        subset, best = best_of_six(sample, sample_h, report, lambda i, own: watch(i, rows[own]))
        distances = classical_pca(sample, subset).squared_distances(points)
        subset = c_steps(points, distances, h, part(progress, 0.5, 1), partial(watch, best))[0]
    routes = (Route(name, seen[i], i == best) for i, name in enumerate(STARTS) if trace)
    return subset, tuple(routes)


def standardise(points: Floats, progress: Progress) -> None:
    for span in spans(points.shape[1], _BLOCK_CELLS // len(points), progress):
        columns = np.ascontiguousarray(points[:, span].T)
        centred = columns - median(columns)[:, None]
        points[:, span] = (centred / positive_scales(centred)[:, None]).T


def best_of_six(z: Floats, h: int, progress: Progress, watch: Watcher) -> tuple[Indices, int]:
    """The subset, and the number of the start that led to it."""
    starts = list(starting_matrices(z, part(progress, 0, 0.5)))
    shares = [0.0] * len(starts)

    def follow(number: int) -> tuple[Indices, PCA]:
        def report(share: float) -> None:
            shares[number] = share
            progress(0.5 + sum(shares) / 12)

        distances = starting_distances(z, starts[number], part(report, 0, 0.2))
        outcome = c_steps(z, distances, h, part(report, 0.2, 1), partial(watch, number))
        shares[number] = 1
        return outcome

    outcomes = list(threaded_map(follow, range(len(starts)), z.size >= _SHARED_FROM_CELLS))
    best = min(range(len(starts)), key=lambda number: _volume(outcomes[number][1]))
    return outcomes[best][0], best


def starting_matrices(z: Floats, progress: Progress) -> Iterator[Floats]:
    n = len(z)
    yield _correlation(np.tanh(z).T)
    ranks = _by_sample(_ranks, z.T, part(progress, 0, 0.1))
    yield _correlation(ranks)
    yield _correlation(special.ndtri((ranks - 1 / 3) / (n + 1 / 3)))
    norms = np.sqrt(squared_norms(z))
    signs = z / np.where(norms > 0, norms, 1)[:, None]
    yield signs.T @ signs / n
    yield classical_pca(z, smallest(norms, (n + 1) // 2)).covariance()
    yield gnanadesikan_kettenring(z, part(progress, 0.15, 1))


def gnanadesikan_kettenring(z: Floats, progress: Progress) -> Floats:
    """The raw OGK matrix: (s(a + b)² − s(a − b)²) / 4 for each pair of columns."""
    # With many pairs this takes most of the time, and single precision is enough for a start.
    is_large = len(z) >= _TAU_FROM_ROWS and z.size * z.shape[1] >= _SINGLE_FROM
    columns = z.T.clip(-1e15, 1e15).astype("f", order="C") if is_large else z.T.copy()
    matrix = np.eye(len(columns))
    first, second = np.triu_indices(len(columns), 1)

    def of_pairs(span: slice) -> None:
        i, j = first[span], second[span]
        a, b = columns[i], columns[j]
        matrix[i, j] = matrix[j, i] = (scales(a + b) ** 2 - scales(a - b) ** 2) / 4

    def pairs() -> Iterator[slice]:
        for span in spans(len(first), (_PAIR_CELLS if is_large else _BLOCK_CELLS) // len(z)):
            progress(span.start / len(first))
            yield span

    list(threaded_map(of_pairs, pairs(), is_large))
    return matrix


def starting_distances(z: Floats, start: Floats, progress: Progress) -> Floats:
    """Keep a start's eigenvectors, measure the spread along them anew, and centre by medians."""
    axes = np.linalg.eigh(start)[1]
    scores = axes.T @ z.T
    scores /= _by_sample(positive_scales, scores, progress)[:, None]
    sphered = axes @ scores
    sphered -= median(sphered)[:, None]
    return squared_norms(sphered.T)


def c_steps(
    z: Floats, distances: Floats, h: int, progress: Progress, watch: Callable[[Indices], None]
) -> tuple[Indices, PCA]:
    """Take the h nearest rows, refit, and repeat until the determinant stops falling."""
    subset = smallest(distances, h)
    fit = classical_pca(z, subset)
    for step in range(_MAX_C_STEPS):
        watch(subset)
        progress(step / (step + 10))
        nearest = smallest(fit.squared_distances(z), h)
        if np.array_equal(nearest, subset):
            break
        refit = classical_pca(z, nearest)
        if _volume(refit) >= _volume(fit):  # tied rows could be swapped for ever
            break
        subset, fit = nearest, refit
    return subset, fit


def scales(samples: Floats) -> Floats:
    n = samples.shape[1]
    if n >= _TAU_FROM_ROWS:
        return tau(samples)
    return qn(samples) / (1 + (1.6 if n % 2 else 3.68) / n)  # less its small-sample bias, as in R


def positive_scales(samples: Floats) -> Floats:
    found = scales(samples)
    for tied in np.flatnonzero(found <= PLANE_TOLERANCE**2 * np.abs(samples).max(axis=1)):
        found[tied] = fallback_scale(samples[tied])
    return found


def _volume(fit: PCA) -> tuple[int, float]:
    """Orders fits by determinant, and exact fits by the determinant within their plane."""
    return fit.rank, float(np.log(fit.singular_values).sum())


def _by_sample(
    function: Callable[[Floats], Floats], samples: Floats, progress: Progress = silent
) -> Floats:
    """Apply a function of many samples to a few at a time, to stay in the cache."""
    parts = spans(len(samples), _BLOCK_CELLS // samples.shape[1], progress)
    return np.concatenate([function(np.ascontiguousarray(samples[span])) for span in parts])


def _ranks(samples: Floats) -> Floats:
    """Ranks from 1 within each sample; tied values share their mean rank."""
    ranks = np.empty_like(samples)
    for sample, out in zip(samples, ranks, strict=True):
        _, groups, counts = np.unique(sample, return_inverse=True, return_counts=True)
        out[:] = (counts.cumsum() - (counts - 1) / 2)[groups]
    return ranks


def _correlation(samples: Floats) -> Floats:
    centred = samples - samples.mean(axis=1, keepdims=True)
    products = centred @ centred.T
    lengths = np.sqrt(products.diagonal())
    lengths = np.where(lengths > 0, lengths, 1)
    return products / np.outer(lengths, lengths)
