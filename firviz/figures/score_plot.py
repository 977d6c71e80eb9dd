"""The rows on two components, with the ellipse that should hold the regular ones."""

from collections.abc import Sequence

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Mask
from fir_core.numerics import special
from firviz.figures.cloud import Cloud, Range, Scale
from firviz.model import Analysis

# A row further out than this many standard deviations is drawn on the edge, or it would
# shrink all the others to a dot.
_EDGE = 40


def score_cloud(
    analysis: Analysis, method: str, components: tuple[int, int], sharing: Sequence[str]
) -> Cloud:
    """`components` count from 0; the axes are wide enough for each method in `sharing`."""
    result = analysis.fit(method).result
    peers = [analysis.fit(name).result for name in sharing]
    if result.n_components == 1:
        x = row_number_scale(len(result.scores))
        y = _component(result, 0, peers, result.score_cutoff)
        reach = result.score_cutoff * np.sqrt(result.variances[0])
        return Cloud(
            method, analysis.rows.judged, x, y, [(x.range, (side * reach,) * 2) for side in (-1, 1)]
        )

    first, second = (min(j, result.n_components - 1) for j in components)
    radius = float(np.sqrt(special.chdtri(2, 1 - analysis.settings.level)))
    x, y = (_component(result, j, peers, radius) for j in (first, second))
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


def component_title(result: PCAResult, j: int) -> str:
    share = result.explained[j]
    return f"PC{j + 1} ({share:.{0 if 0.02 < share < 0.98 else 1}%} of the variance)"


def row_number_scale(n: int) -> Scale:
    return Scale("Row", np.arange(1.0, n + 1), (0.5 - 0.03 * n, 0.5 + 1.03 * n))


def _component(result: PCAResult, j: int, peers: Sequence[PCAResult], radius: float) -> Scale:
    spans = [_span(peer, j, radius) for peer in (result, *peers) if j < peer.n_components]
    low, high = min(span[0] for span in spans), max(span[1] for span in spans)
    if peers:
        # A wild row owns a classical component; the robust plots must not follow it out there.
        edge = _EDGE * min(np.sqrt(p.variances[j]) for p in (result, *peers) if j < p.n_components)
        own = _span(result, j, radius)
        low, high = min(max(low, -edge), own[0]), max(min(high, edge), own[1])
    margin, positions = 0.09 * (high - low), np.clip(result.scores[:, j], low, high)
    held = positions != result.scores[:, j]
    return Scale(component_title(result, j), positions, (low - margin, high + margin), held=held)


def _span(result: PCAResult, j: int, radius: float) -> Range:
    spread, scores = np.sqrt(result.variances[j]), result.scores[:, j]
    low = np.clip(scores.min(), -_EDGE * spread, -radius * spread)
    return float(low), float(np.clip(scores.max(), radius * spread, _EDGE * spread))
