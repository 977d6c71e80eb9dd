"""What was found, in words."""

import math
from dataclasses import dataclass, replace

from firviz.analysis.fitting import judge_model
from firviz.analysis.results import Analysis
from firviz.analysis.settings import METHOD_NAMES
from firviz.wording import counted

# Up to three clean tables in ten have a strong row, but hardly any at this level.
_SURE_LEVEL = 0.9999


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str


def finding(analysis: Analysis) -> Finding:
    result = analysis.lead.result
    name = METHOD_NAMES[analysis.lead_method]
    flagged, strong = int(result.flagged.sum()), int(result.strong.sum())
    judged = counted(int(analysis.rows.judged.sum()), "new row" if analysis.reference else "row")
    count = f"{name} flags {flagged:,} of {judged}"
    expected = result.expected_by_chance
    chance = "Chance alone would give " + (
        f"about {expected:,.0f}." if expected >= 0.95 else "less than one."
    )
    if _looks_clean(analysis):
        aside = f" {strong} only just passed the stricter limit, as happens in clean tables too."
        return Finding("Nothing stands out.", f"{count}. {chance}{aside if strong else ''}")
    how_many = f"{strong:,} of them" if strong else "none of them"
    return Finding(f"{count}, {how_many} strongly.", f"{chance}{_classical_misses(analysis)}")


def _looks_clean(analysis: Analysis) -> bool:
    result = analysis.lead.result
    expected = result.expected_by_chance
    # The limits are estimates themselves, so the count varies more than a binomial one.
    if result.flagged.sum() > 1.1 * expected + 3 * math.sqrt(expected) or result.strong.sum() > 2:
        return False
    if not result.strong.any():
        return True
    sure = judge_model(
        analysis.lead.model,
        analysis.inputs,
        replace(analysis.settings, level=max(_SURE_LEVEL, analysis.settings.level)),
        like=analysis.lead,
        new=analysis.rows if analysis.reference else None,
    )
    return not sure.result.strong.any()


def _classical_misses(analysis: Analysis) -> str:
    if "cpca" not in analysis.fits or analysis.lead_method == "cpca":
        return ""
    flagged = analysis.lead.result.flagged
    missed = int((flagged & ~analysis.fits["cpca"].result.flagged).sum())
    if flagged.sum() == 1:
        return " Classical PCA misses it." if missed else " Classical PCA finds it too."
    return f" Classical PCA misses {f'{missed:,}' if missed else 'none'} of the {flagged.sum():,}."
