"""Says what sets some rows apart from the others: a group that was found, or any selection."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.groups import Group
from fir_core.checks.groups.description import (
    Contrast,
    Difference,
    SharedLevels,
    log_chance,
    shared_levels,
    stretch,
)
from fir_core.methods.table import METHODS
from fir_core.numerics.rows import at_most
from firviz.checks.words import vocabulary
from firviz.checks.words.marks import OwnMarks
from firviz.model.analysis import Analysis, Rows
from firviz.model.levels import Levels
from firviz.model.spectrum import as_spectrum
from firviz.wording import GAP, counted, listed, number, plural

_SLIGHT, _CLEAR, _FAR = 0.3, 0.6, 3.0  # in robust standard deviations
#: The chance that rows drawn at random are said to differ in some number; or in some category.
_FALSE_ALARM = 0.003
_LOG_TELLING = np.log(1e-3)  # for one column, once the rows are known to differ
_CURVE_TESTS = 30  # a curve's columns move together, so they count as no more than so many
_MOST_MARKS, _MOST_OF_ALL = 3, 5  # categories; those that all rows share take just one sentence
_SAMPLE_CELLS, _MOST_NAMED, _FEW_ROWS, _MANY_LEVELS = 400_000, 4, 20, 6
_LEVELS_OF_NAMES = 11  # more than a scale has: such levels need no column, as countries do not
_SAMPLE_ROWS, _TAIL, _WHOLE = 5_000, 0.025, 0.8


@dataclass(frozen=True)
class Description:
    name: str  # such as "China and India", where a few names say which rows these are
    gist: str  # follows "14 rows, "
    typical: str  # the sentence that gives their medians
    sentences: tuple[str, ...]  # the first counts the rows
    shifted: tuple[str, ...]  # the columns of numbers that it names, the most telling first
    marked: tuple[str, ...] = ()  # the other columns that it names
    nothing_much: str = ""  # the sentence which says that no column sets them apart

    def __str__(self) -> str:
        return " ".join(self.sentences)

    @property
    def uncounted(self) -> str:
        """The same words, for a place that has already said how many rows there are."""
        gist = self.gist if self.name else self.gist[:1].upper() + self.gist[1:]
        first = ", ".join(filter(None, [self.name, gist]))
        return " ".join(filter(None, [first and f"{first}.", *self.sentences[1:]])) or str(self)


@dataclass(frozen=True, eq=False)
class FoundGroup:
    """What the search for groups knows of one, in the row numbers of its fit."""

    group: Group
    rows: Rows  # the fit's, in the table
    numbers: Floats
    regular: Mask
    where: str  # follows "14 rows"


@dataclass(frozen=True)
class _Mark:
    """Something that these rows have more often than the others."""

    column: str
    words: str  # follow "45% have "
    shared: SharedLevels


def describe(
    analysis: Analysis, rows: Rows, found: FoundGroup | None = None, plotted: Sequence[str] = ()
) -> Description:
    """Describe some rows of the table. Unless they were `found` as a group, allow for chance.

    The `plotted` columns, on whose axes the rows were chosen, come first wherever they tell.
    Numbers have the file's decimal mark.
    """
    words = _Describer(analysis, rows, found, plotted).description()
    marks, names = OwnMarks(analysis.table), (words.name, found.where.strip() if found else "")
    sentences = tuple(marks(each, *names) for each in words.sentences)
    return replace(words, sentences=sentences, gist=marks(words.gist), typical=marks(words.typical))


class _Describer:
    def __init__(
        self, analysis: Analysis, rows: Rows, found: FoundGroup | None, plotted: Sequence[str]
    ) -> None:
        self.analysis, self.table, self.rows, self.found = analysis, analysis.table, rows, found
        shown = vocabulary.rows_on_show(analysis)
        shown[rows] = True
        self.among = found.rows if found else np.flatnonzero(shown)
        self.others = np.setdiff1d(self.among, rows, assume_unique=True)
        self.is_curve = bool(analysis.fits and as_spectrum(analysis))
        self.names = (*analysis.columns, *(() if found else vocabulary.amounts(analysis)))
        self.plotted = plotted
        skipped = analysis.settings.exclude if found else ()
        known = vocabulary.categories(self.table)
        self.categories = {name: each for name, each in known.items() if name not in skipped}
        tests = min(len(self.names), _CURVE_TESTS) if self.is_curve else len(self.names)
        levels = sum(len(each.names) for each in self.categories.values())
        self.number_limit = float(np.log(_FALSE_ALARM / max(tests, 1)))  # of log p, as is the next
        self.level_limit = float(np.log(_FALSE_ALARM / max(levels, 1)))

    def description(self) -> Description:
        size, noun, found = len(self.rows), self.table.noun, self.found
        if not (len(self.others) or found):
            return Description("", "", "", (f"All {counted(size, noun)}.",), ())
        marks, stretches, along = self._marks(), list(self._stretches()), self._along()
        marks.sort(key=lambda mark: mark.column not in self.plotted)
        marks = [*self._defining, *(m for m in marks if m.column not in self._defined_by)]
        is_marked = any(mark.shared.log_p < self.level_limit for mark in marks)
        off_trend = self._off_trend()
        differs = bool(found or stretches or along or is_marked or off_trend)
        shifts, gist = self._shifts(differs)
        if not (differs or shifts):
            marks = self._ends()
        shifted = tuple(self.names[each.column] for each in shifts)
        marks = [m for m in marks if m.column not in shifted or m in self._defining][:_MOST_OF_ALL]
        marks[_MOST_MARKS:] = [m for m in marks[_MOST_MARKS:] if m.shared.members == size]
        name, named_by = self._name()
        company = [mark for mark in marks if mark.column != named_by]
        count = counted(size, noun) + (found.where if found else "")
        first = count + f": {name}" * bool(name) + f", {gist}" * bool(gist) + "."
        typical = self._typical(shifts)
        if found and found.group.copies:
            values = set(found.numbers[found.group.rows[0]].tolist())
            same = f", in which every number is {number(*values)}" if len(values) == 1 else ""
            first, gist = f"{size:,} copies of one row{found.where}{same}.", "all copies of one row"
            typical = "" if same else typical
        said = [typical, off_trend, *self._shares(company), *stretches]
        nothing_much = ""
        if along and not (gist and self.table.traits.is_plain):
            said.append(along)
        elif not (gist or marks or stretches or off_trend):
            said.append(nothing_much := self._nothing_much())
        sentences = tuple(filter(None, [first, *said]))
        marked = (*(self.plotted if off_trend else ()), *(mark.column for mark in marks))
        return Description(name, gist, typical, sentences, shifted, marked, nothing_much)

    @cached_property
    def _contrast(self) -> Contrast:
        most = max(_SAMPLE_CELLS // len(self.names), 101)
        if found := self.found:
            sides = found.group.rows, np.flatnonzero(found.regular)
            inside, outside = (found.numbers[at_most(each, most)] for each in sides)
            return Contrast.of(inside, outside, found.group)

        def numbers(rows: Rows) -> Floats:
            rows, fitted = at_most(rows, most), self.analysis.columns
            rest = [self.table.numbers(name)[rows] for name in self.names[len(fitted) :]]
            return np.column_stack([*([self.analysis.values(rows)] if fitted else []), *rest])

        return Contrast.of(numbers(self.rows), numbers(self.others))

    @cached_property
    def _combined(self) -> Contrast | None:
        return self._contrast.in_combination(self.found.group) if self.found else None

    def _shifts(self, differs: bool) -> tuple[Sequence[Difference], str]:
        """Pick the columns of numbers that tell most, and word them."""
        if not self.names:
            return (), ""
        contrast = self._contrast
        if self.found:
            combined = self._combined
            shifts, gist = self._worded(combined or contrast, (combined or contrast).largest())
            than = " than their other columns suggest" * bool(combined)
            return shifts, gist + than if gist else "off in the same way"
        log_p, sizes = contrast.log_p(), np.abs(contrast.sizes)
        if len(self.rows) == 1:  # one row is no sample, so it is simply said where it is extreme
            telling = (sizes >= _FAR) & (log_p < np.log(4 * max(_TAIL, 2 / len(self.among))))
        elif differs or (log_p[sizes >= _SLIGHT] < self.number_limit).any():
            telling = (sizes >= _SLIGHT) & (log_p < _LOG_TELLING)
        else:
            return (), ""
        # Beside the very range of a column, "slightly lower" would only mislead.
        telling &= ~(np.isin(self.names, self._defined_by) & (sizes < _CLEAR))
        # Hundreds of wavelengths or genes must not crowd out what else is known of the rows.
        is_fitted = np.arange(len(sizes)) < len(self.analysis.columns)
        blocks = [telling]
        if self.is_curve or not self.table.traits.is_plain:
            blocks = [telling & is_fitted, telling & ~is_fitted]
        is_plotted, shifts = np.isin(self.names, self.plotted), list[Difference]()
        for block in blocks:
            first, rest = (
                replace(contrast, sizes=contrast.sizes * (block & own)).largest(_SLIGHT)
                for own in (is_plotted, ~is_plotted)
            )
            shifts += [*first, *rest[: 2 if first else None]]
        return self._worded(contrast, shifts)

    def _off_trend(self) -> str:
        """Say if the rows lie above or below the trend of the two plotted columns."""
        if len(set(self.plotted).intersection(self.names)) < 2:
            return ""
        x, y = map(self.analysis.numbers, self.plotted)
        is_known = np.isfinite(x) & np.isfinite(y)
        own, others, every = (
            at_most(rows[is_known[rows]], _SAMPLE_ROWS)
            for rows in (self.rows, self.others, self.among)
        )
        if not len(own) or len(others) < 2 * _FEW_ROWS:
            return ""
        # The medians of slices follow a curved trend too.
        slices = np.array_split(every[np.argsort(x[every])], min(len(every) // _FEW_ROWS, 100))
        xs, ys = (np.array([np.median(values[rows]) for rows in slices]) for values in (x, y))
        both = np.column_stack([y - np.interp(x, xs, ys), y])
        contrast = Contrast.of(both[own], both[others])
        off, plain = contrast.sizes
        is_sure = contrast.log_p()[0] < _LOG_TELLING if len(own) > 1 else abs(off) >= _FAR
        # It is news only where the column by itself does not say as much.
        if not is_sure or abs(off) < max(1, 2 * plain * np.sign(off)):
            return ""
        whose, side = "their" if len(self.rows) > 1 else "its", "high" if off > 0 else "low"
        across, up = self.plotted
        return f"For {whose} {across}, {whose} {up} is {'very ' * int(abs(off) >= _FAR)}{side}."

    def _along(self) -> str:
        """Say on which component the rows lie to one side, as a lasso tends to catch them."""
        analysis = self.analysis
        if self.found or not analysis.fits or len(analysis.strata) > 1:
            return ""
        sides = (rows[analysis.rows.judged[rows]] for rows in (self.rows, self.others))
        inside, outside = (analysis.lead.result.scores[at_most(r, _SAMPLE_ROWS)] for r in sides)
        if len(inside) < 2 or not len(outside):
            return ""
        contrast = Contrast.of(inside, outside)
        # The first components are the likeliest to be looked at, and get most of the allowance.
        log_p = contrast.log_p() + 2 * np.log(np.arange(inside.shape[1]).clip(1))
        log_p[np.abs(contrast.sizes) < _CLEAR] = 0
        if log_p[j := int(log_p.argmin())] >= np.log(_FALSE_ALARM):
            return ""
        return f"They lie {'high' if contrast.sizes[j] > 0 else 'low'} on PC{j + 1}."

    def _worded(
        self, contrast: Contrast, shifts: Sequence[Difference]
    ) -> tuple[Sequence[Difference], str]:
        fitted, taken = len(self.analysis.columns), set[int]()
        sides: dict[tuple[bool, bool], dict[Difference, str]] = {}
        for each in shifts:
            words, is_band = self.names[each.column], self.is_curve and each.column < fitted
            if is_band:
                band = vocabulary.band_around(contrast.sizes[:fitted], each.column, _FAR)
                if taken.intersection(band):
                    continue
                taken.update(band)
                is_whole = len(band) >= 0.9 * fitted
                words = "all wavelengths" if is_whole else vocabulary.band_name(self.names, band)
            sides.setdefault((each.size > 0, is_band), {})[each] = words
        clauses = []
        for (is_higher, is_band), own in sides.items():
            sizes = [abs(each.size) for each in own]
            degree = "far " if min(sizes) >= _FAR else "slightly " * (max(sizes) < _CLEAR)
            side = f"{'higher' if is_higher else 'lower'}{' values at' * is_band}"
            clauses.append(f"{degree}{side} {listed(list(own.values()), 6)}")
        kept = [each for each in shifts if any(each in own for own in sides.values())]
        joint = ", and " if any(" and " in each for each in clauses) else " and "
        return kept, f"with {joint.join(clauses)}" * bool(clauses)

    def _typical(self, shifts: Sequence[Difference]) -> str:
        steps, fitted = self.analysis.inputs.steps, len(self.analysis.columns)

        def against(each: Difference) -> str:
            name, gap = self.names[each.column], abs(each.median - each.regular_median)
            if steps and steps[-1].startswith("log2") and each.column < fitted:
                factor = number(2 ** min(gap, 60), 2 ** min(gap, 60) / 10)
                return f"{name} is {factor} times {'higher' if each.size > 0 else 'lower'}"
            if each.column >= fitted and self.table.column(name).reason == "year":
                return f"{name} is {each.median:.0f} against {each.regular_median:.0f}"
            if self.is_curve and each.column < fitted:
                name = f"{'the ' * (len(self.rows) > 1)}value at {name}"
            both = each.median, each.regular_median
            own, usual = (number(value, min(gap / 10, abs(value) / 100)) for value in both)
            if len(self.rows) == 1 and not steps:
                own = number(each.median)
            versus = "where they suggest" if self._combined else "against"
            return f"{name} is {own} {versus} {usual}" if own != usual else ""

        parts = "; ".join(filter(None, map(against, shifts)))
        return f"{'Typically' if len(self.rows) > 1 else 'Its'} {parts}." if parts else ""

    def _marks(self) -> list[_Mark]:
        """Find the levels that these rows share, or that they lack; the surest first."""
        marks, size = [], len(self.rows)
        for name, levels in self.categories.items():
            members, rows = self._counts(levels)
            shared = shared_levels(members, rows, _LOG_TELLING)
            if 2 * size > len(self.among) > size and (
                absent := shared_levels(rows - members, rows, _LOG_TELLING)
            ):
                left = absent.rows - absent.members
                if 4 * left < absent.rows and absent.log_p < 1.2 * (shared.log_p if shared else 0):
                    shared = replace(absent, members=left)
            if not shared:
                continue
            is_of_most = shared.members >= 0.8 * size > 1
            if shared.log_p >= (_LOG_TELLING if is_of_most else self.level_limit):
                continue
            column = self.table.column(name)
            codes = shared.levels if column.values is None else sorted(shared.levels)
            own = [levels.names[k - 1] for k in codes if k]
            spelled = [vocabulary.level_name(column, each) for each in own]
            words = f"{name} {listed([*spelled, *[GAP] * (0 in shared.levels)], last='or')}"
            marks.append(_Mark(name, words, shared))
        return sorted(marks, key=lambda mark: mark.shared.log_p)

    @cached_property
    def _defining(self) -> list[_Mark]:
        """Find a column whose gaps, or a range of whose values, are these rows and no others."""
        size = len(self.rows)
        log_p = float(log_chance(size, size, size, len(self.among)) + np.log(len(self.among)))
        if self.found or self.is_curve or size <= _MOST_NAMED or log_p >= self.number_limit:
            return []
        plain = self.names if self.table.traits.is_plain else ()
        clock = vocabulary.clock(self.analysis)
        dates = {clock.columns[0]: clock.times} if clock else {}
        for name in (*plain, *dates):
            values = dates[name] if name in dates else self.table.numbers(name)
            own, others = values[self.rows], values[self.others]
            if np.isnan(own).all() and not np.isnan(others).any():
                words = f"{name} {GAP}"
            elif name in dates or not (words := self._range(name, own, others)):
                continue
            return [_Mark(name, words, SharedLevels((), size, size, log_p))]
        return []

    @property
    def _defined_by(self) -> list[str]:
        return [mark.column for mark in self._defining]

    def _range(self, name: str, own: Floats, others: Floats) -> str:
        """Word the range of `own`, unless it has gaps or holds any of the others."""
        low, high = own.min(), own.max()
        if np.isnan(low) or np.isnan(others).all() or ((others >= low) & (others <= high)).any():
            return ""
        is_year = self.table.column(name).reason == "year"
        first, last = (f"{end:.0f}" if is_year else number(end) for end in (low, high))
        if low == high:
            return f"{name} {first}"
        if not (others > high).any():
            return f"{name} of {first} or more"
        return (
            f"{name} from {first} to {last}"
            if (others < low).any()
            else f"{name} of {last} or less"
        )

    def _ends(self) -> list[_Mark]:
        """Find the columns in whose gaps or tails the rows gather, though they share no shift."""
        marks = []
        for name in self.names if self.table.traits.is_plain and not self.is_curve else ():
            values = self.analysis.numbers(name)
            own, every = values[self.rows], values[self.among]
            if (gaps := np.isnan(every)).all():
                continue
            low, high = np.quantile(every[~gaps], [_TAIL, 1 - _TAIL], method="nearest")
            members, rows = (
                np.bincount(np.select([np.isnan(x), x < low, x > high], [1, 2, 3]), minlength=4)
                for x in (own, every)
            )
            shared = shared_levels(members, rows, self.number_limit)
            if shared and 0 not in shared.levels:
                ends = {1: GAP, 2: f"below {number(low)}", 3: f"above {number(high)}"}
                words = listed([ends[k] for k in sorted(shared.levels)], last="or")
                marks.append(_Mark(name, f"{name} {words}", shared))
        sure = (mark for mark in marks if mark.shared.log_p < self.number_limit)
        return sorted(sure, key=lambda mark: mark.shared.log_p)

    def _name(self) -> tuple[str, str | None]:
        """Name the rows by the whole levels that they are, and give that column; or by labels."""
        size, whole = len(self.rows), []
        for name, levels in self.categories.items():
            members, rows = self._counts(levels)
            own = np.flatnonzero(members)
            is_whole = (members[own] >= _WHOLE * rows[own]).all() and not members[0]
            if is_whole and len(levels.names) > _MANY_LEVELS and size >= 3 * len(own):
                whole.append((len(own), name, [levels.names[k - 1] for k in own]))
        if whole:
            _, name, names = min(whole, key=lambda each: each[0])
            is_plain = self.table.column(name).values is None and min(map(len, names)) > 2
            is_plain &= len(self.categories[name].names) >= _LEVELS_OF_NAMES
            return f"{name} " * (not is_plain) + listed(names, _MOST_OF_ALL), name
        labels = self.analysis.names(self.rows) if size <= _MOST_NAMED else []
        return listed(list(dict.fromkeys(labels))) if all(labels) else "", None

    def _counts(self, levels: Levels) -> tuple[Rows, Rows]:
        """Count the gaps and then each level: in these rows, and in all."""
        own, every = (levels.codes[rows] + 1 for rows in (self.rows, self.among))
        size = len(levels.names) + 1
        return np.bincount(own, minlength=size), np.bincount(every, minlength=size)

    def _of_them(self, members: int) -> str:
        size = len(self.rows)
        if members in (0, size):
            return "All" if members else "None"
        return f"{members:,} of them" if size < _FEW_ROWS else _percent(members / size)

    def _shares(self, marks: Sequence[_Mark]) -> Iterator[str]:
        def overall(mark: _Mark) -> str:
            return _percent(mark.shared.rows / len(self.among))

        of_all = [m for m in marks if len(self.rows) == m.shared.members < m.shared.rows]
        for mark in marks:
            if mark not in of_all[1:]:
                words = f"{mark.words}, against {overall(mark)} of all"
                if mark.shared.members == mark.shared.rows:
                    words = f"{mark.words}, as no other {self.table.noun} does"
                elif of_all[1:] and mark is of_all[0]:
                    parts = [f"{m.words} ({overall(m)}{' of all' * (m is mark)})" for m in of_all]
                    words = listed(parts, _MOST_OF_ALL)
                yield f"{self._of_them(mark.shared.members)} have {words}."

    def _stretches(self) -> Iterator[str]:
        """Name the stretch of time that the rows fill, or else the run of rows."""
        among, places = self.among, self.among.searchsorted(self.rows)
        clock = vocabulary.clock(self.analysis)
        if clock and (period := stretch(places, clock.times[among])):
            spell = clock.stamp if clock.kind == "number" else clock.spell
            first, last = (spell(among[each]) for each in (period.first, period.last))
            until = f" to {last}" * (first != last)
            yield f"{self._of_them(period.members)} date from {first}{until}."
        elif run := stretch(places, np.arange(len(among), dtype=float)):
            first, last = (f"{among[each] + 1}" for each in (run.first, run.last))
            yield f"{self._of_them(run.members)} lie in rows {first} to {last}."

    def _nothing_much(self) -> str:
        flagged, size = self.analysis.flagged, len(self.rows)
        own, every = int(flagged[self.rows].sum()), int(flagged[self.among].sum())
        subject = "They differ" if size > 1 else "It differs"
        others = f"the other {plural(self.table.noun)}"
        is_flagged = log_chance(own, size, every, len(self.among)) < np.log(_FALSE_ALARM)
        if not (is_flagged or own == size):
            return f"{subject} from {others} in nothing much."
        them = "it" if size == 1 else "them all" if own == size else f"{own:,} of them"
        method = METHODS[self.analysis.lead_method].name
        return (
            f"No one column sets {'them' if size > 1 else 'it'} apart, but {method} flags {them}."
        )


def _percent(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"
