"""The rows on two components, with the ellipse that should hold the regular ones."""

from collections.abc import Sequence

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Floats, Mask
from fir_core.numerics import special
from firviz.figures.cloud import Cloud, Range, Scale
from firviz.model import Analysis
from firviz.tables.table import Dialect

CLASSICAL = "cpca"
# A row further out than this many standard deviations is drawn on the edge, or it would
# shrink all the others to a dot.
_EDGE = 40
# Outliers are what this plot is for, so it leaves the bulk as little as this share of an axis.
_LEAST_ROOM = 1 / 3


def score_cloud(
    analysis: Analysis,
    method: str,
    components: tuple[int, int],
    sharing: Sequence[str],
    on_bulk: bool,
) -> Cloud:
    """`components` count from 0; the axes are wide enough for each method in `sharing`."""
    result, methods = analysis.fit(method).result, (method, *sharing)
    if result.n_components == 1:
        x = row_number_scale(len(result.scores))
        y = _component(analysis, methods, 0, result.score_cutoff, on_bulk)
        reach = result.score_cutoff * np.sqrt(result.variances[0])
        return Cloud(
            method, analysis.rows.judged, x, y, [(x.range, (side * reach,) * 2) for side in (-1, 1)]
        )

    first, second = (min(j, result.n_components - 1) for j in components)
    radius = float(np.sqrt(special.chdtri(2, 1 - analysis.settings.level)))
    x, y = (_component(analysis, methods, j, radius, on_bulk) for j in (first, second))
    angles = np.linspace(0, 2 * np.pi, 73)
    across, up = radius * np.sqrt(result.variances[[first, second]])
    corners = edge_note(analysis.rows.judged, x, y)
    return Cloud(
        method,
        analysis.rows.judged,
        x,
        y,
        [(across * np.cos(angles), up * np.sin(angles))],
        corners,
    )


def edge_note(rows: Mask, *scales: Scale) -> dict[str, str]:
    """Give the caption that counts the rows held at the edge, by its corner."""
    held = sum((scale.held for scale in scales if scale.held is not None), np.zeros_like(rows))
    count = int((held & rows).sum())
    return {"bottom right": f"{count:,} further out, on the edge"} if count else {}


def component_title(result: PCAResult, j: int, dialect: Dialect) -> str:
    share = result.explained[j]
    percent = dialect.figure(f"{share:.{0 if 0.02 < share < 0.98 else 1}%}")
    return f"PC{j + 1} ({percent} of the variance)"


def bulk_range(values: Floats, regular: Floats, whole: Range) -> Range:
    """Find the range of the values, less any so far out that they would squeeze the rest.

    A twentieth of the rows is a group worth room, unless it lies very far from the regular ones.
    """
    fences = [whole]
    for each, reach in ((values, 0.75), (regular, 2.5)):
        if len(each):
            ordered, tail = np.sort(each), len(each) // 20 + (len(each) > 7)
            low, high = ordered[tail], ordered[-1 - tail]
            fences += [(low - reach * (high - low), high + reach * (high - low))] * int(high > low)
    lows, highs = zip(*fences, strict=True)
    near = values[(values >= max(lows)) & (values <= min(highs))]
    if not len(near) or not 0 < 1.3 * np.ptp(near) < whole[1] - whole[0]:
        return whole
    return float(near.min()), float(near.max())


def row_number_scale(n: int) -> Scale:
    return Scale("Row", np.arange(1.0, n + 1), (0.5 - 0.03 * n, 0.5 + 1.03 * n))


def _component(
    analysis: Analysis, methods: Sequence[str], j: int, radius: float, on_bulk: bool
) -> Scale:
    """Make the first method's axis, with room for the others' rows."""
    results = {m: r for m in methods if j < (r := analysis.fit(m).result).n_components}
    on_bulk = on_bulk and _is_squeezed(analysis, j)
    spans = [_span(analysis, method, j, radius, on_bulk) for method in results]
    # A wild row owns a classical component; the robust plots must not follow it out there.
    edge = _EDGE * min(np.sqrt(each.variances[j]) for each in results.values())
    lows, highs = zip(*spans, strict=True)
    low, high = min(max(min(lows), -edge), lows[0]), max(min(max(highs), edge), highs[0])
    result, margin = results[methods[0]], 0.09 * (high - low)
    scores = result.scores[:, j]
    held = (scores < low) | (scores > high)
    edges = np.where(scores < low, low - 0.6 * margin, high + 0.6 * margin)
    positions = np.where(held, edges, scores)
    title = component_title(result, j, analysis.table.dialect)
    return Scale(title, positions, (low - margin, high + margin), held=held)


def _is_squeezed(analysis: Analysis, j: int) -> bool:
    """Tell whether far rows leave the bulk too little of an axis.

    The leading fit decides for all, so that fits which are alike look alike.
    """
    result = analysis.fit().result
    scores = result.scores[analysis.rows.judged, min(j, result.n_components - 1)]
    whole = float(scores.min(initial=0)), float(scores.max(initial=0))
    return bool(np.ptp(bulk_range(scores, scores[:0], whole)) < _LEAST_ROOM * np.ptp(whole))


def _span(analysis: Analysis, method: str, j: int, radius: float, on_bulk: bool) -> Range:
    result = analysis.fit(method).result
    spread, scores = np.sqrt(result.variances[j]), result.scores[analysis.rows.judged, j]
    low, high = whole = float(scores.min(initial=0)), float(scores.max(initial=0))
    if on_bulk and method != CLASSICAL:  # which is there to show the far rows' pull
        low, high = bulk_range(scores, scores[:0], whole)
    near, far = radius * spread, _EDGE * spread
    return float(np.clip(low, -far, -near)), float(np.clip(high, near, far))
