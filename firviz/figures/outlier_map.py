"""Each row's distance along the components against its distance from them."""

from collections.abc import Sequence

import numpy as np

from fir_core.arrays import Floats
from firviz.figures.cloud import Cloud, Scale
from firviz.figures.score_plot import row_number_scale
from firviz.model import Analysis

_ALONG, _FROM = "Along the components (SD)", "From the components (OD)"
_REGIONS = {
    "bottom left": "regular",
    "bottom right": "good leverage",
    "top left": "orthogonal",
    "top right": "bad leverage",
}
_LOG_FROM_SEVERITY = 6
_LOG_FLOOR = 1 / 20  # of the limit; nearer rows are drawn there


def needs_log_scale(analysis: Analysis) -> bool:
    """Whether the worst row would press all regular ones into a corner."""
    result = analysis.fit().result
    return bool(
        result.score_distances.max() > _LOG_FROM_SEVERITY * result.score_cutoff
        or result.orthogonal_distances.max() > _LOG_FROM_SEVERITY * result.orthogonal_cutoff > 0
    )


def map_cloud(analysis: Analysis, method: str, log: bool, sharing: Sequence[str]) -> Cloud:
    results = [analysis.fit(name).result for name in (method, *sharing)]
    along, sd_limit = _distance(_ALONG, [(r.score_distances, r.score_cutoff) for r in results], log)
    if not results[0].has_orthogonal:
        rows = row_number_scale(len(along.positions))
        corners = {"bottom left": "regular", "top left": "good leverage"}
        return Cloud(
            method, analysis.rows.judged, rows, along, [(rows.range, (sd_limit, sd_limit))], corners
        )

    pairs = [(r.orthogonal_distances, r.orthogonal_cutoff) for r in results if r.has_orthogonal]
    off, od_limit = _distance(_FROM, pairs, log)
    limits = [((sd_limit, sd_limit), off.range), (along.range, (od_limit, od_limit))]
    return Cloud(method, analysis.rows.judged, along, off, limits, _REGIONS)


def _distance(title: str, measured: list[tuple[Floats, float]], log: bool) -> tuple[Scale, float]:
    """The axis of the first distances, with room for all; and where their limit is on it."""
    distances, limit = measured[0]
    high = max(max(values.max(), 1.45 * cutoff) for values, cutoff in measured) or 1.0
    low = 0.0
    if log:
        # In an exact fit the limit is next to nothing; six decades are enough to show that.
        floor = max(_LOG_FLOOR * min(cutoff for _, cutoff in measured), 1e-6 * high)
        distances, limit = np.log10(np.maximum(distances, floor)), np.log10(max(limit, 2 * floor))
        low, high = np.log10(floor), np.log10(high)
    # The margins, and the room past the limit, hold the regions' names.
    high = max(high, low + 1.45 * (limit - low))
    margin = 0.1 * (high - low)
    return Scale(title, distances, (float(low - margin), float(high + 1.3 * margin)), log), limit
