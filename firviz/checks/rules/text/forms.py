"""The rule that a column's texts have one pattern of digits, letters and marks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Mask
from fir_core.numerics.rows import at_most
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import Distinct, is_written, texts_in
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    nearly_all_obey,
    rule_check,
    tried,
)
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.tables import Column
from firviz.tables.columns.reasons import DATE
from firviz.wording import listed

MISSHAPEN = Fault("form", "{column} is {value}, where other rows are written {manner}{more}")

_SAMPLE, _MOST_SHAPES, _MOST_RUNS = 250, 3, 8
_FEWEST_TEXTS, _MANY_TEXTS = 10, 50
_A_LABEL = 5  # rows
_SIGN = "[-+]?"
_FIXED_DIGITS = re.compile(r"\\d\{(\d+)\}")  # in a pattern
_RUN = re.compile(r"([0-9]+|[^\W\d_]+)")
# A sign and a last fraction may come and go, as they do in a number.
_OPTIONAL = re.compile(r"^[-+](?=\d)|(?<=:\d\d)\.\d+(?!\.|\d)")
# Any character from À on passes for a letter, since Unicode's classes take long to compile.
_CAPITAL, _LETTER = r"[A-Z\x{c0}-\x{10ffff}]", r"[A-Za-z\x{c0}-\x{10ffff}]"
_NOT_CAPITALS = r".*[a-z\d\x{df}-\x{10ffff}].*|[^A-Z]*([A-Z][^A-Z]*){0,5}"  # or an acronym
_EMAIL = r"[^@\s]+@[^@\s]+\.[^@\s.]+"


@dataclass(frozen=True)
class Form(Rule):
    column: str
    pattern: str  # for RE2
    examples: tuple[str, ...] = ()  # with 0 for each digit, and A or a for each letter that varies

    @property
    def words(self) -> str:
        return f"{self.column} is written {self._manner}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def _manner(self) -> str:
        like = listed([f"“{each}”" for each in self.examples], last="or")
        if self.examples:
            return f"like {like}"
        return "as an email address" if self.pattern == _EMAIL else "with small letters"

    def test(self, whole: TableInputs) -> Tested:
        column = whole.table.column(self.column)
        if not is_written(column):
            return Tested(0, ())
        texts = texts_in(whole, self.column)
        # A lone mark stands for a gap here.
        differs = pc.invert(self._matches(texts.values, r"|[-–—?.]"))
        if column.reason != DATE and pc.any(differs).as_py():
            differs = pc.and_not(differs, pa.array(self._rolled_over(texts.values)))
        rows = texts.rows_with(differs)
        filled = int(texts.counts.sum())
        if column.reason == DATE and 2 * len(rows) > filled:  # another program wrote these dates
            return Tested(0, ())
        shown = rows[:1] if len(rows) > max(_FEWEST_TEXTS, filled / 10) else rows
        more = f"; {len(rows) - 1:,} more differ too" * (len(shown) < len(rows))
        typed = texts.values.take(texts.codes[shown]).to_pylist()
        mended = [_with_marks_of(text, self.examples[0]) if self.examples else "" for text in typed]
        suits = self._matches(pa.array(mended, pa.string())).to_pylist()
        cells = [
            self._suspect(row, text, fix if is_fix and len(self.examples) == 1 else None, more)
            for row, text, fix, is_fix in zip(shown.tolist(), typed, mended, suits, strict=True)
        ]
        if not (whole.analysis.is_new or nearly_all_obey(filled, len(rows))):
            cells = [replace(cell, is_sure=False) for cell in cells]
        return Tested(filled, cells, len(rows) - len(shown))

    def _rolled_over(self, texts: pa.Array) -> Mask:
        """Mark the texts whose counter has gained a digit, as SO-99999 does in SO-100000."""
        rolled = np.zeros(len(texts), dtype=bool)
        for run in _FIXED_DIGITS.finditer(self.pattern):
            before, after, width = self.pattern[: run.start()], self.pattern[run.end() :], run[1]
            counter = rf"^(?:{before}(?P<n>[1-9]?\d{{{width}}}){after})$"
            digits = pc.struct_field(pc.extract_regex(texts, counter), "n")
            digits = pc.if_else(pc.equal(digits, ""), None, digits)
            share = pc.cast(digits, pa.float64()).to_numpy(False) / 10 ** int(width)
            # An extra digit is a slip, unless the others come up to it or mostly have it too.
            if 2 * np.sum(share >= 1) > len(texts):
                rolled |= (share >= 1) & ((share < 2) | any(map(str.isalpha, self.examples[0])))
            elif np.any((share >= 0.9) & (share < 1)):
                rolled |= (share >= 1) & (share < 2)
        return rolled

    def _matches(self, texts: pa.Array, or_else: str = "") -> pa.Array:
        return pc.match_substring_regex(texts, f"(?s)^(?:{self.pattern}{or_else})$")

    def _suspect(self, row: int, text: str, mended: str | None, more: str) -> SuspectCell:
        cell = SuspectCell(MISSHAPEN, row, self.log_p, column=self.column, value=text)
        facts = {"manner": self._manner, "more": more}
        cell = replace(cell, facts=facts, is_sure=len(self.examples) == 1 or self.pattern == _EMAIL)
        if mended is None:
            return cell
        return replace(cell, expected=mended, hint=f"it may be {mended}", fix={self.column: mended})


def _with_marks_of(text: str, example: str) -> str:
    own, usual = _RUN.split(text), _RUN.split(example)
    between = slice(2, min(len(own), len(usual)) - 1, 2)
    own[between] = usual[between]
    return "".join(own).upper() if example.isupper() else "".join(own)


def _shape(parts: Sequence[str]) -> tuple[str, ...]:
    """Reduce a text that is split into marks and runs to its marks and the kinds of its runs."""
    return tuple(("0" if p.isdigit() else "a") if at % 2 else p for at, p in enumerate(parts))


def _run_pattern(runs: Sequence[str], is_strict: bool) -> tuple[str, str, bool]:
    """Return the pattern of these runs of digits or letters, an example, and if all are as long."""

    def nearly_all(count: int) -> bool:
        return is_strict and all_but_a_few_obey(len(runs), len(runs) - count)

    width, count = Counter(map(len, runs)).most_common(1)[0]
    if runs[0].isdigit():
        is_fixed = width > 3 or (width > 1 and any(run[0] == "0" for run in runs))
        kind, letter = r"\d", "0"
    else:
        is_fixed, is_upper = width <= 3, sum(map(str.isupper, runs))
        kind = _CAPITAL if nearly_all(is_upper) else _LETTER
        letter = "A" if 2 * is_upper > len(runs) else "a"
    is_fixed = is_fixed and nearly_all(count)
    usual, same = Counter(runs).most_common(1)[0]
    example = usual if is_fixed and letter != "0" and nearly_all(same) else letter * width
    return kind + (f"{{{width}}}" if is_fixed else "+"), example, is_fixed


def _proposed(name: str, sample: Sequence[str]) -> Form | None:
    shapes: dict[tuple[str, ...], list[list[str]]] = {}
    for text in sample:
        parts = _RUN.split(_OPTIONAL.sub("", text))
        shapes.setdefault(_shape(parts), []).append(parts)
        if len(shapes) > _FEWEST_TEXTS:
            return None
    usual = [shape for shape, own in shapes.items() if len(own) > max(2, len(sample) / 100)]
    usual.sort(key=lambda shape: -len(shapes[shape]))
    odd = Counter(tuple(parts) for shape in usual[1:] for parts in shapes[shape])
    is_slip = odd and max(odd.values()) < 3
    if is_slip and all_but_a_few_obey(len(sample), len(sample) - len(shapes[usual[0]])):
        del usual[1:]  # a slip that is made a few times is no second form
    if not 0 < len(usual) <= _MOST_SHAPES or not 1 < len(usual[0]) <= 2 * _MOST_RUNS + 1:
        return None
    patterns, examples, is_code = [], [], "0" in usual[0]
    for shape in usual:
        pattern, example = [re.escape(mark) for mark in shape], list(shape)
        for at in range(1, len(shape), 2):
            runs = [parts[at] for parts in shapes[shape]]
            pattern[at], example[at], is_fixed = _run_pattern(runs, len(usual) == 1)
            if is_fixed and shape.count("0") == 1 == shape[at].count("0") and len(example[at]) < 4:
                pattern[at] = rf"(?:[1-9]\d*)?{pattern[at]}"  # a short counter gains digits in time
            pattern[at] += r"(?:\.\d+)?" * (shape[at - 1 : at + 1] == (":", "0"))
            is_code |= is_fixed and len(shape) == 3
        patterns.append(_SIGN * (shape[:2] == ("", "0")) + "".join(pattern))
        examples.append("".join(example))
    return Form(0, 0, name, "|".join(patterns), tuple(examples)) if is_code else None


def _may_have_a_form(column: Column) -> bool:
    """Among measurements, text is found by the numbers' own check."""
    is_text = column.values is None or (column.is_name and column.unreadable is not None)
    return is_text and is_written(column)


def _is_telling(rule: Form, labels: Distinct) -> bool:
    """A form that is loose, or that few texts bear out, holds by chance."""
    texts = len(labels.values)
    if rule.pattern == _EMAIL:
        return all_but_a_few_obey(rule.rows, rule.broken)
    if len(rule.examples) == 1:
        # A text of another form that many rows share is a label, and gets no allowance.
        is_label = (labels.counts[~np.asarray(rule._matches(labels.values))] >= _A_LABEL).any()
        holds = nearly_all_obey if is_label else all_but_a_few_obey
        return holds(rule.rows, rule.broken) and (
            texts >= _MANY_TEXTS or r"+" not in rule.pattern.removeprefix(_SIGN)
        )
    is_numbered = all("0" in each for each in rule.examples)
    return is_numbered and texts >= _MANY_TEXTS and 0 < rule.broken <= rule.rows / 200


def learn(whole: TableInputs) -> tuple[Form, ...]:
    rules = []
    for column in filter(_may_have_a_form, columns_for_rules(whole)):
        texts = texts_in(whole, column.name)
        rows = np.flatnonzero(whole.reference & (texts.codes >= 0))
        if len(rows) < FEWEST_ROWS or len(texts.values) < _FEWEST_TEXTS:
            continue
        sample = texts.values.take(texts.codes[at_most(rows, _SAMPLE)]).to_pylist()
        is_email = 2 * sum(bool(re.fullmatch(_EMAIL, text)) for text in sample) > len(sample)
        rule = Form(0, 0, column.name, _EMAIL) if is_email else _proposed(column.name, sample)
        if not rule and nearly_all_obey(len(sample), sum(map(str.isupper, sample))):
            rule = Form(0, 0, column.name, _NOT_CAPITALS)  # names have no form but this
        if rule and _is_telling(rule := tried(rule, whole), texts):
            rules.append(rule)
    return tuple(rules)


FORMS = rule_check("forms", learn)
