"""Every headline: what the findings come to, and what the methods flag, in a sentence or two."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fir_core.methods.table import METHODS
from firviz.checks.heaps import columns_in_two_heaps
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.time.notes import URGENT
from firviz.model.analysis import Analysis
from firviz.model.notes import columns_unmeasured
from firviz.model.time_index import TimeIndex
from firviz.result.counts import Counts, Since
from firviz.tables.kinds.notes import seems_counts, seems_samples
from firviz.tables.notes import all_quoted, codes_as_gaps, other_table, quoted, sheet_chosen
from firviz.tables.values.codes import is_customary
from firviz.wording import counted, listed, plural

if TYPE_CHECKING:
    from firviz.result.findings import Findings

# Up to three clean tables in ten have a strong row, but hardly any at this level.
_SURE_LEVEL = 0.9999
_NEVER_BY_CHANCE = 2.5  # times the limit: 5.6 standard deviations, in a table of one column
_FEW_UNJUDGED = 0.1  # of the judged rows
_MOST_SENTENCES = 8
MOST_LAPSED = 3  # that a headline names


@dataclass(frozen=True)
class Headline:
    text: str
    detail: str

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()

    def led_by(self, sentences: Sequence[str]) -> "Headline":
        """Put the first two sentences before the text, and further ones before the detail."""
        rest = list(sentences[2:_MOST_SENTENCES])
        if untold := len(sentences[_MOST_SENTENCES:]):
            rest.append(f"And {untold:,} more of the kind.")
        text = " ".join([*sentences[:2], self.text]).strip()
        return Headline(text, " ".join([*rest, self.detail]))


def findings_headline(findings: "Findings", counts: Counts) -> Headline:
    """Sum up the findings. `counts` are of a larger table where the findings are its sample's."""
    analysis = findings.analysis
    sentences = [*_on_suspects(analysis, counts), *_on_groups(findings, counts)]
    checked = f"FIRviz checked {_rows(analysis, counts.judged)}"
    if rules := sum(rule.state == "checked" for rule in counts.rules):
        checked += f" and {counted(rules, 'rule')}"
    if clock := findings.clock:
        text = [_on_episodes(findings, clock, counts, bool(sentences)), *sentences]
        detail = [checked + _in_time(findings, clock), *_unchecked(findings, counts)]
        detail += (str(note) for note in findings.notes if note.kind in URGENT)
    else:
        text = [_reassurance(findings, counts), *sentences]
        text.append(_samples_not_compared(analysis) if counts.fails else "")
        detail = [f"{checked}.", _on_unusual(findings, counts), *_unchecked(findings, counts)]
    if since := findings.since:
        text, detail = [_on_news(since), *text], [*_on_lapses(since), *detail]
    return Headline(_joined(text), _joined(detail)).led_by(counts.departures)


def flags_headline(
    analysis: Analysis, departures: Sequence[str] = (), watched: Collection[str] = ()
) -> Headline:
    """Sum up what the leading method flags. `watched` columns are checked, though not fitted."""
    result, judged = analysis.lead.result, int(analysis.rows.judged.sum())
    flagged, strong = int(result.flagged.sum()), int(result.strong.sum())
    count = f"{METHODS[analysis.lead_method].name} flags {flagged:,} of {_rows(analysis, judged)}"
    if departures:
        return Headline("", f"{count}.{_chance(analysis)}").led_by(departures)
    if not _looks_clean(analysis):
        how_many = f"{strong:,} of them" if strong else "none of them"
        detail = _chance(analysis) + _classical_misses(analysis)
        return Headline(f"{count}, {how_many} strongly.", detail.strip())
    if heaps := columns_in_two_heaps(analysis):
        text = f"The rows fall into two groups by {listed(heaps)}, and the fit takes in both."
        return Headline(text, f"{count}.{_chance(analysis)} The findings name those rows.")
    unjudged = int(np.count_nonzero(analysis.undropped & ~analysis.rows.judged))
    aside = f" {strong} only just passed the stricter limit, as happens in clean tables too."
    detail = f"{count}.{_chance(analysis)}{aside * bool(strong)}"
    unseen = _not_looked_at(analysis, unjudged, watched)
    return Headline(
        _all_clear(analysis, judged, unjudged), _joined([detail, *_unread(analysis), *unseen])
    )


def why_no_all_clear(analysis: Analysis) -> str:
    """Give the sentence that replaces an all-clear where the table was not really judged."""
    return _too_few_to_judge(analysis) or _samples_not_compared(analysis)


def _too_few_to_judge(analysis: Analysis) -> str:
    if not analysis.fits:
        return ""
    table = analysis.model.table
    needed = table.traits.fewest_rows
    smallest = min(analysis.parts, key=lambda each: each.analysis.fit().detector.bulk.n)
    if (fitted := smallest.analysis.fit().detector.bulk.n) >= needed:
        return ""
    fit = "the reference" if analysis.is_new else "the fit"
    fit += f" of “{smallest.name}”" * bool(smallest.name)
    return f"Too few {plural(table.noun)} to judge: {fit} has {fitted}, and needs {needed}."


def _samples_not_compared(analysis: Analysis) -> str:
    ways = {seems_counts: "read them as counts", seems_samples: "transpose the table"}
    way = next((ways[note.kind] for note in analysis.table.notes if note.kind in ways), "")
    return way and f"If the columns are samples, none was judged: {way} to compare them."


def _joined(sentences: Sequence[str]) -> str:
    return " ".join(filter(None, sentences))


def _rows(analysis: Analysis, count: int) -> str:
    return counted(count, "new " * analysis.is_new + analysis.table.noun)


def _on_news(since: Since) -> str:
    left = f"; {since.still_open:,} still open from before" * bool(since.still_open)
    return f"{since.new:,} new; {since.decided:,} already decided{left}."


def _on_lapses(since: Since) -> Iterator[str]:
    carried = since.carried
    if count := carried.n_lapsed:
        verb = "applies" if count == 1 else "apply"
        yield f"{counted(count, 'decision')} on “{carried.file_name}” no longer {verb}."
        yield from carried.lapsed[:MOST_LAPSED]
    if count > MOST_LAPSED:
        yield f"And {count - MOST_LAPSED:,} more, in the notes."
    yield from carried.lost_settings


def _on_suspects(analysis: Analysis, counts: Counts) -> Iterator[str]:
    """Tell of the near-certain first, and then of the merely odd."""
    noun, found = analysis.table.noun, dict(counts.suspects)
    in_cells = not found.get("rule row")  # one unit for all, so that nothing is counted twice
    if total := found.get("rule cell" if in_cells else "breaking row"):
        yield f"{counted(total, 'cell' if in_cells else noun)} break{'s' * (total == 1)} a rule."
    mislabelled = found.get("label", 0) * (not analysis.table.traits.can_mend_labels)
    if cells := found.get("cell", 0) + found.get("label", 0) - mislabelled:
        what = f"{cells:,} more" if total and in_cells else counted(cells, "cell")
        yield f"{what} {'is' if cells == 1 else 'are'} worth a look."
    if mislabelled:
        yield f"{counted(mislabelled, noun)} may be mislabelled."
    if spikes := found.get("spike"):
        yield f"There {'is' if spikes == 1 else 'are'} {counted(spikes, 'spike')}."
    if whole := found.get("row"):
        yield f"{counted(whole, noun)} stand{'s' * (whole == 1)} out as a whole."


def _on_groups(findings: "Findings", counts: Counts) -> Iterator[str]:
    groups, new = findings.groups, len(findings.new_groups)
    members = counted(sum(counts.group_sizes), findings.analysis.table.noun)
    if len(groups) == 1:
        what = "differ from the reference" if new else "form a group"
        name = f": {groups[0].name}" * bool(groups[0].name)
        yield f"{members} {what}{name}, {groups[0].gist}."
    elif groups:
        unlike = f", {'all' if new == len(groups) else new} unlike the reference" * bool(new)
        yield f"{members} form {len(groups)} groups{unlike}."


def _reassurance(findings: "Findings", counts: Counts) -> str:
    """Say that nothing is wrong, as far as that is known."""
    analysis, review = findings.analysis, findings.review
    noun = "cell" if analysis.table.traits.is_plain else analysis.table.noun
    if counts.fails:
        return ""
    if doubt := why_no_all_clear(analysis):
        return doubt
    if review.corrections or review.left_out or findings.evidence.suspects:
        return _as_far_as_read(f"No other {noun} looks wrong", analysis)
    is_chance = _by_chance(counts.ungrouped_flags, counts.expected_flags)
    if is_chance and not (findings.groups or _beyond_chance(findings)):
        return _all_clear(analysis, counts.judged, counts.unjudged)
    if findings.groups_may_be_errors:
        return ""
    return _as_far_as_read(f"No {noun} looks wrong", analysis)


def _all_clear(analysis: Analysis, judged: int, unjudged: int) -> str:
    if doubt := why_no_all_clear(analysis):
        return doubt
    if unjudged <= _FEW_UNJUDGED * judged:
        return _as_far_as_read("Nothing stands out", analysis)
    rows = counted(judged + unjudged, analysis.table.noun)
    clear = f"Only {judged:,} of {rows} could be checked in full, and none of those stands out"
    return _as_far_as_read(clear, analysis)


def _as_far_as_read(clear: str, analysis: Analysis) -> str:
    """End an all-clear with what it rests on: the reader's choice of table, and its own codes."""
    where = provided = rest = ""
    for note in analysis.table.notes:
        if note.kind is sheet_chosen and (others := len(note.facts["tables"])):
            where = f" on sheet {quoted(note.facts['name'])}"
            rest = (
                f"; {counted(others, 'other sheet')} {'was' if others == 1 else 'were'} not checked"
            )
        elif note.kind is other_table:
            where = where or " in the table that was read"
        elif note.kind is codes_as_gaps:
            own = [f"{code:.12g}" for code in sorted(note.facts["codes"]) if not is_customary(code)]
            provided = f", if {listed(own)} stand{'s' * (len(own) == 1)} for a gap" if own else ""
    return f"{clear}{where}{provided}{rest}."


def _beyond_chance(findings: "Findings") -> list[int]:
    """Number the rows with no cell to blame that lie further out than any clean row would."""
    analysis, rows = findings.analysis, findings.unusual
    if not len(rows):
        return []
    far = rows[(analysis.severity[rows] > _NEVER_BY_CHANCE) & analysis.lead.result.strong[rows]]
    return [row for row in (far + 1).tolist() if row not in findings.review.decisions]


def _on_unusual(findings: "Findings", counts: Counts) -> str:
    analysis = findings.analysis
    if not counts.unusual or counts.departures:
        return ""
    others = "other " * bool(sum(counts.suspects.values()) or counts.group_sizes)
    rows = counted(counts.unusual, others + analysis.table.noun)
    lie = f"{rows} {'lies' if counts.unusual == 1 else 'lie'} far from the rest"
    far = _beyond_chance(findings) if analysis.chance_applies else []
    # Suspects are a sign of long tails only where other rows, too, lie far out.
    flags = counts.ungrouped_flags if far else counts.unusual
    if analysis.chance_applies and _by_chance(flags, counts.expected_flags):
        if not far:
            return f"{lie}, which is no more than chance gives."
        is_sample = counts.judged > analysis.rows.judged.sum()  # whose rows have other numbers
        return f"{lie}; {'one' if is_sample else f'row {far[0]:,}'} is too far out for chance."
    return f"{lie}, as happens with long tails."


def _on_episodes(findings: "Findings", clock: TimeIndex, counts: Counts, has_more: bool) -> str:
    episodes = findings.episodes
    if not counts.fails and (doubt := why_no_all_clear(findings.analysis)):
        return doubt
    if not (counts.fails or has_more or episodes or findings.evidence.suspects):
        return _as_far_as_read("No episode, and no cell looks wrong", findings.analysis)
    if episodes[1:]:
        longest = max(episodes, key=lambda each: len(each.rows))
        first = f"{len(episodes):,} episodes, the first from {clock.spell(episodes[0].first_row)}."
        return f"{first} In the longest, {longest.gist}."
    if episodes:
        return f"{episodes[0].when}, {episodes[0].gist}."
    return "" if counts.departures else "No episode."


def _in_time(findings: "Findings", clock: TimeIndex) -> str:
    """End the sentence on what was checked with its stretch of time, and the rows in episodes."""
    words = ""
    if clock.columns:
        start, end = int(np.nanargmin(clock.times)), int(np.nanargmax(clock.times))
        words += f", {clock.spell_stretch(start, end)}"
    if inside := np.count_nonzero(findings.episode_numbers[findings.analysis.rows.judged]):
        words += f"; {inside:,} of the rows {'is' if inside == 1 else 'are'} in an episode"
    return f"{words}."


def _unchecked(findings: "Findings", counts: Counts) -> Iterator[str]:
    """Tell of gaps that no finding covers; and after an all-clear, of all that it leaves out."""
    analysis = findings.analysis
    if not analysis.fits:
        yield "The table has no column of numbers to fit, so only rules could be checked."
    told = {name for each in findings.episodes if not each.over_limit for name in each.columns}
    for note in analysis.notes if not counts.departures else ():
        if note.kind is columns_unmeasured and dict(note.facts["dead"]).keys() - told:
            yield str(note)
    if skipped := [rule.words for rule in counts.rules if rule.state == "not checked"]:
        named = "; ".join(skipped[:3]) + f"; and {len(skipped) - 3:,} more" * (len(skipped) > 3)
        yield f"{counted(len(skipped), 'rule')} could not be checked: {named}."
    if ignored := findings.evidence.ignored:
        yield f"Not checked, as asked: {listed([f'“{name}”' for name in ignored], 8)}."
    yield from _unread(analysis)
    if not counts.fails:
        yield from _not_looked_at(
            analysis, counts.unjudged, findings.evidence.watched, counts.rules
        )


def _unread(analysis: Analysis) -> Iterator[str]:
    """Name what the reader left out by its own choice: other tables, and a far value's cells."""
    tables, sheets = [], ()
    for note in analysis.table.notes:
        if note.kind is codes_as_gaps and not all(map(is_customary, note.facts["codes"])):
            yield str(note)
        elif note.kind is other_table:
            tables.append(str(note.facts["lines"]))
        elif note.kind is sheet_chosen:
            sheets = note.facts["tables"]
    places = [*tables, *[f"sheet{'s' * (len(sheets) > 1)} {all_quoted(sheets)}"] * bool(sheets)]
    if count := len(tables) + len(sheets):
        yield f"Not checked: the other table{'s' * (count > 1)}, on {listed(places, 3)}."


def _not_looked_at(
    analysis: Analysis,
    unjudged: int,
    watched: Collection[str],
    rules: Sequence[RuleOutcome] | None = None,
) -> Iterator[str]:
    """Name the rows and columns that an all-clear does not cover. Flags are not about text."""
    table, settings = analysis.model.table, analysis.settings
    if unjudged:
        why = "too many gaps" + f", or too rare a {settings.by}" * bool(settings.by)
        yield f"Not checked in full: {counted(unjudged, analysis.table.noun)} with {why}."
    seen = {settings.by, settings.time, *watched, *(settings.ignore if rules is not None else ())}
    ruled = {name for rule in rules or () if rule.state != "not checked" for name in rule.columns}
    numbers, texts = [], []
    for name, reason in analysis.inputs.set_aside.items() if table.traits.is_plain else ():
        if name not in seen and table.column(name).values is not None:
            numbers.append(name if name.lower() == reason else f"{name} ({reason})")
        elif name not in seen and name not in ruled:
            texts.append(name)
    if numbers:
        yield f"Numbers not looked at: {listed(numbers, 8)}."
    if texts and rules is not None:
        yield f"Not checked, as no rule was found there: {listed(texts, 8)}."


def _chance(analysis: Analysis) -> str:
    if not analysis.chance_applies:
        return ""
    expected = analysis.lead.result.expected_by_chance
    amount = f"about {expected:,.0f}" if expected >= 0.95 else "less than one"
    return f" Chance alone would give {amount}."


def _by_chance(flags: int, expected: float) -> bool:
    # The limits are estimates themselves, so the count varies more than a binomial one.
    return flags <= 1.1 * expected + 3 * math.sqrt(expected)


def _looks_clean(analysis: Analysis) -> bool:
    result = analysis.lead.result
    if result.strong.sum() > 2 or not _by_chance(result.flagged.sum(), result.expected_by_chance):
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
