"""What was found, in a sentence or two."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.methods.table import METHODS
from firviz.analysis.heaps import columns_in_two_heaps
from firviz.analysis.results import Analysis
from firviz.settings import SPECTRA, TABLE
from firviz.wording import counted, listed, plural

# Up to three clean tables in ten have a strong row, but hardly any at this level.
_SURE_LEVEL = 0.9999
_FEW_UNJUDGED = 0.1  # of the judged rows
_MOST_SENTENCES = 8
# With fewer, a plain outlier is often missed; and foreign bands need ten regular spectra.
_FEWEST_ROWS, _FEWEST_SPECTRA = 10, 20


@dataclass(frozen=True)
class Headline:
    text: str
    detail: str

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()

    def led_by(self, sentences: Sequence[str]) -> "Headline":
        """The first two go before the text, and further ones before the detail."""
        rest = list(sentences[2:_MOST_SENTENCES])
        if untold := len(sentences[_MOST_SENTENCES:]):
            rest.append(f"And {untold:,} more of the kind.")
        text = " ".join([*sentences[:2], self.text]).strip()
        return Headline(text, " ".join([*rest, self.detail]))


def headline(
    analysis: Analysis, departures: Sequence[str] = (), watched: Collection[str] = ()
) -> Headline:
    result = analysis.lead.result
    flagged, strong = int(result.flagged.sum()), int(result.strong.sum())
    count = f"{METHODS[analysis.lead_method].name} flags {flagged:,} of {judged_rows(analysis)}"
    if departures:
        return Headline("", f"{count}.{_chance(analysis)}").led_by(departures)
    if _looks_clean(analysis):
        if heaps := columns_in_two_heaps(analysis):
            text = f"The rows fall into two groups by {listed(heaps)}, and the fit takes in both."
            return Headline(text, f"{count}.{_chance(analysis)} The findings name those rows.")
        aside = f" {strong} only just passed the stricter limit, as happens in clean tables too."
        detail = (
            f"{count}.{_chance(analysis)}{aside * bool(strong)}{not_looked_at(analysis, watched)}"
        )
        return Headline(all_clear(analysis), detail)
    how_many = f"{strong:,} of them" if strong else "none of them"
    detail = _chance(analysis) + _classical_misses(analysis)
    return Headline(f"{count}, {how_many} strongly.", detail.strip())


def judged_rows(analysis: Analysis) -> str:
    noun = "new " * analysis.is_new + analysis.table.noun
    return counted(int(analysis.rows.judged.sum()), noun)


def all_clear(analysis: Analysis) -> str:
    """Say that nothing stands out, and of how much of the table that is known."""
    if doubt := too_few_to_judge(analysis):
        return doubt
    judged = int(analysis.rows.judged.sum())
    if (unjudged := _unjudged(analysis)) <= _FEW_UNJUDGED * judged:
        return "Nothing stands out."
    rows = counted(judged + unjudged, analysis.table.noun)
    return f"Only {judged:,} of {rows} could be checked in full, and none of those stands out."


def too_few_to_judge(analysis: Analysis) -> str:
    """Give the sentence that replaces an all-clear where a fit has too few rows, if one has."""
    table = analysis.model.table
    needed = _FEWEST_SPECTRA if table.kind == SPECTRA else _FEWEST_ROWS
    smallest = min(analysis.parts, key=lambda each: each.analysis.fit().detector.bulk.n)
    if (fitted := smallest.analysis.fit().detector.bulk.n) >= needed:
        return ""
    fit = "the reference" if analysis.is_new else "the fit"
    fit += f" of “{smallest.name}”" * bool(smallest.name)
    return f"Too few {plural(table.noun)} to judge: {fit} has {fitted}, and needs {needed}."


def _unjudged(analysis: Analysis) -> int:
    return int(np.count_nonzero(analysis.undropped & ~analysis.rows.judged))


def not_looked_at(analysis: Analysis, watched: Collection[str]) -> str:
    """Give the sentences that end an all-clear, where rows or columns of numbers were set aside."""
    table, settings = analysis.model.table, analysis.settings
    seen = {settings.by, settings.time, *watched}
    columns = [
        name if name.lower() == why else f"{name} ({why})"
        for name, why in analysis.inputs.set_aside.items()
        if name not in seen and table.column(name).values is not None
    ]
    words = ""
    if unjudged := _unjudged(analysis):
        why = "too many gaps" + f", or too rare a {settings.by}" * bool(settings.by)
        words = f" Not checked in full: {counted(unjudged, analysis.table.noun)} with {why}."
    if columns and table.kind == TABLE:
        words += f" Numbers not looked at: {listed(columns, 8)}."
    return words


def _chance(analysis: Analysis) -> str:
    if not analysis.chance_applies:
        return ""
    expected = analysis.lead.result.expected_by_chance
    amount = f"about {expected:,.0f}" if expected >= 0.95 else "less than one"
    return f" Chance alone would give {amount}."


def are_as_by_chance(flags: int, analysis: Analysis) -> bool:
    expected = analysis.lead.result.expected_by_chance
    # The limits are estimates themselves, so the count varies more than a binomial one.
    return flags <= 1.1 * expected + 3 * math.sqrt(expected)


def _looks_clean(analysis: Analysis) -> bool:
    result = analysis.lead.result
    if not are_as_by_chance(int(result.flagged.sum()), analysis) or result.strong.sum() > 2:
        return False
    level = max(_SURE_LEVEL, analysis.settings.level)
    doubtful = (each.analysis for each in analysis.parts if each.analysis.lead.result.strong.any())
    return not any(each.refitted(level=level)[1].strong.any() for each in doubtful)


def _classical_misses(analysis: Analysis) -> str:
    if "cpca" not in analysis.fits or analysis.lead_method == "cpca":
        return ""
    flagged = analysis.lead.result.flagged
    missed = int((flagged & ~analysis.fits["cpca"].result.flagged).sum())
    if flagged.sum() == 1:
        return " Classical PCA misses it." if missed else " Classical PCA finds it too."
    return f" Classical PCA misses {f'{missed:,}' if missed else 'none'} of the {flagged.sum():,}."
