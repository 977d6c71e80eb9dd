"""Reads the rules that a user writes. They are parsed, and no part of them is run as code."""

import csv
import math
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from firviz.checks.rules.arithmetic.formula import Term
from firviz.errors import UserError
from firviz.tables.table import no_such_column
from firviz.tables.values.instants import DAY

Sum = tuple[Term, ...]

_FORMS = "“a <= 100”, “a + b == total”, “sex in [M, F]”, “id is unique” or “mass has no gaps”"
_SIGNS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "=<": "<=", "=>": ">="}
_SAME = {**_SIGNS, "×": "*", "−": "-", "–": "-", "÷": "/"}
_COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")
#: The words in which learned rules are told, so that one can be copied and changed.
_PHRASES = {
    **{"at most": "<=", "not after": "<=", "at least": ">=", "not before": ">=", "not": "!="},
    **{"less than": "<", "before": "<", "more than": ">", "after": ">"},
    **{"the sum of": "sum", "between": "between", "and": "and", "is": "=="},
}
_PHRASE = re.compile(rf"(?i)(?:is )?({'|'.join(sorted(_PHRASES, key=len, reverse=True))})(?= )")
_NO_TWO = re.compile(r"(?i)^no two rows have the same (.+)")
_PERCENT = ""  # stands among a term's columns until its worth is known; no column has this name
_MARKS = r"\-+*/×−–÷<>=!≤≥≠(),"
_END = rf"(?=$|[\s{_MARKS}])"
_MARK = re.compile(rf"[<>=!]=|<>|=[<>]|[{_MARKS}]")
_QUOTED = re.compile(r"`([^`]+)`|\"([^\"]+)\"|'([^']+)'|“([^”]+)”")
_DATE = re.compile(rf"\d{{4}}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?{_END}")
_OTHER_DATE = re.compile(r"\d{1,2}([-/.])\d{1,2}\1\d{4}|\d{4}([-/.])\d{1,2}\2\d{1,2}")
_NUMBER = re.compile(rf"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)( ?%)?{_END}", re.ASCII)
_CLAUSE = re.compile(
    r"(?i)(?:(?:is|are)\s+(unique)|ha(?:s|ve)\s+(no)\s+gaps)$|(?:is\s+)?in\s*(?=[\[({])"
)
_UNKNOWN = re.compile(
    rf"(?i).+?(?=$|\s(?:[-+*/×−]|is|between)\s|[<>=!≤≥≠,+*]|\s(?:{_CLAUSE.pattern[4:]}))"
)
_MOST_TERMS, _DEEPEST = 1000, 10


@dataclass(frozen=True)
class Parsed:
    kind: Literal["comparison", "levels", "unique", "no gaps"]
    columns: tuple[str, ...]
    comparisons: tuple[tuple[Sum, str, Sum], ...] = ()  # several in "0 <= a <= 100"
    levels: tuple[str, ...] = ()


def parse(
    text: str, names: Collection[str], percent_in: Callable[[str], float] = lambda _: 1
) -> Parsed:
    """Read one rule about columns of these names. A `UserError` says what is wrong with it.

    `percent_in` gives the number that stands for 1% in a column.
    """
    tokens = list(_tokens(text, names))
    columns = tuple(dict.fromkeys(n for t in tokens if isinstance(t, Term) for n in _named(t)))
    if isinstance(clause := tokens[-1], Parsed):
        is_list = all(map(_is_column, tokens[:-1:2])) and {*tokens[1:-1:2]} <= {",", "and"}
        if not (columns and is_list) or (clause.kind == "levels" and columns[1:]):
            raise UserError(f"It must start with the name of a column, as in {_FORMS}.")
        return replace(clause, columns=columns)
    reader = _Reader([token for token in reversed(tokens) if not isinstance(token, Parsed)])
    found = reader.comparisons()
    while reader.take("and"):
        found += reader.comparisons()
    if reader.take(","):
        raise UserError("Write numbers as 1000.5, with no comma, and give each rule by itself.")
    if reader.tokens or not found:
        raise UserError(f"Write it as {_FORMS}.")
    pairs = tuple(
        _turned(_as_numbers(a, b, percent_in), sign, _as_numbers(b, a, percent_in))
        for a, sign, b in found
    )
    return Parsed("comparison", columns, pairs)


def _named(term: Term) -> list[str]:
    return [name for name in term.columns if name != _PERCENT]


def _is_column(token: object) -> bool:
    return isinstance(token, Term) and any(token.times)


def _as_numbers(side: Sum, other: Sum, percent_in: Callable[[str], float]) -> Sum:
    """Turn percentages into hundredths, or where one is a column's limit, into its own unit."""
    worth, facing = 0.01, [term for term in other if _named(term)]
    if any(term.columns and not _named(term) for term in side):
        if any(map(_named, side)):
            raise UserError("It adds a percentage, but not of what. Write it as “a + 5% * a”.")
        if facing and all(len(term.columns) == 1 and not term.over for term in facing):
            worth = percent_in(facing[0].times[0])
        elif not all(term.over and abs(term.factor) == 1 for term in facing):
            raise UserError("Its percentage can be read in two ways. Write 20% as 20 or as 0.2.")
    return tuple(
        replace(
            term,
            factor=term.factor * worth ** (term.times.count(_PERCENT) - term.over.count(_PERCENT)),
            times=tuple(filter(None, term.times)),
            over=tuple(filter(None, term.over)),
        )
        for term in side
    )


def _turned(left: Sum, sign: str, right: Sum) -> tuple[Sum, str, Sum]:
    """Put a lone column on the left, or else the side that has columns."""

    def weight(side: Sum) -> int:
        return any(t.columns for t in side) + (
            side == (Term(1, side[0].times[:1]),) and _is_column(side[0])
        )

    if not weight(left) + weight(right):
        raise UserError("It compares no column. Put a name that is a number in quotes.")
    if weight(right) > weight(left):
        return right, sign.translate(str.maketrans("<>", "><")), left
    return left, sign, right


def _tokens(text: str, names: Collection[str]) -> Iterator[Term | str | Parsed]:
    """Cut a rule into columns and numbers, marks, and a closing clause."""
    spaced = {" ".join(name.split()): name for name in names}
    rest, follows_value = _NO_TWO.sub(r"\1 is unique", " ".join(text.split())), False
    before: list[Term | str] = []
    if not rest:
        raise UserError(f"It is empty. Write it as {_FORMS}.")
    while rest := rest.lstrip():
        if follows_value and (clause := _CLAUSE.match(rest)):
            yield _clause(clause, rest[clause.end() :])
            return
        token, length = _token(rest, spaced, follows_value, before)
        before.append(token)
        rest, follows_value = rest[length:], isinstance(token, Term) or token == ")"
        yield token


def _token(
    rest: str, names: dict[str, str], follows_value: bool, before: list[Term | str]
) -> tuple[Term | str, int]:
    """Read the first token, and give its length. The longest name that fits wins."""
    mark = _MARK.match(rest)
    if follows_value:
        if phrase := _PHRASE.match(rest):
            return _PHRASES[phrase[1].lower()], phrase.end()
        if not mark:
            raise UserError(f"“{rest.split()[0][:200]}” cannot stand there. Write it as {_FORMS}.")
        return _SAME.get(mark[0], mark[0]), mark.end()
    fitting = (n for n in names if rest.startswith(n) and re.match(_END, rest[len(n) :]))
    name = max(fitting, key=len, default="")
    if (date := _DATE.match(rest)) and date.end() >= len(name):
        return _day(date[0]), date.end()
    if not name and _OTHER_DATE.match(rest):
        raise UserError("Write a date as 2024-01-31.")
    if (number := _NUMBER.match(rest)) and number.end() >= len(name):
        return Term(float(number[1]), (_PERCENT,) * bool(number[2])), number.end()
    if name:
        return Term(1, (names[name],)), len(name)
    if mark:
        return _SAME.get(mark[0], mark[0]), mark.end()
    if quoted := _QUOTED.match(rest):
        if (name := quoted[quoted.lastindex or 0]) in names:
            return Term(1, (names[name],)), quoted.end()
        if _DATE.fullmatch(name):
            return _day(name), quoted.end()
    unknown = name or (_UNKNOWN.match(rest) or [rest])[0].strip()
    match before:
        case [Term(times=(column,)), "=="] if column:
            advice = f" To compare with text, write “{column} in [{unknown}]”."
        case _:
            advice = " To compare with text, write it as “sex in [M, F]”." * bool(quoted)
    raise UserError(f"{no_such_column(unknown, list(names.values()))}{advice}")


def _day(text: str) -> Term:
    try:
        since = datetime.fromisoformat(text) - datetime(1970, 1, 1)
    except ValueError:
        raise UserError(f"There is no date {text}.") from None
    return Term(since.total_seconds() / DAY, written=text)


def _clause(words: re.Match[str], rest: str) -> Parsed:
    if words[1] or words[2]:
        return Parsed("unique" if words[1] else "no gaps", ())
    if rest[0] + rest[-1] not in ("[]", "()", "{}"):
        raise UserError("Its list of levels must end it, in brackets, as in “sex in [M, F]”.")
    quote = "'" if rest[1:].lstrip().startswith("'") else '"'
    cells = next(csv.reader([rest[1:-1]], skipinitialspace=True, quotechar=quote), [])
    if not (levels := tuple(filter(None, map(str.strip, cells)))):
        raise UserError("Its list of levels is empty.")
    return Parsed("levels", (), levels=levels)


@dataclass
class _Reader:
    """Reads sums from tokens, the next of which is last, and multiplies brackets out."""

    tokens: list[Term | str]
    depth: int = 0

    def take(self, *marks: str) -> str:
        return str(self.tokens.pop()) if self.tokens and self.tokens[-1] in marks else ""

    def comparisons(self) -> list[tuple[Sum, str, Sum]]:
        left, found = self.sum(), []
        if self.take("between"):
            low = self.sum()
            if not self.take("and"):
                raise UserError("Write it as “a between 1 and 40”.")
            return [(left, ">=", low), (left, "<=", self.sum())]
        if self.take("sum"):
            parts = self.sum()
            while self.take(",", "and"):
                parts += self.sum()
            return [(left, "==", parts)]
        while sign := self.take(*_COMPARISONS):
            found.append((left, sign, left := self.sum()))
        if not found and self.tokens[-1:] in ([], ["and"]):
            raise UserError(f"Write it as {_FORMS}.")
        return found

    def sum(self) -> Sum:
        terms = self.product()
        while self.tokens and self.tokens[-1] in ("+", "-"):
            terms += self.product()
        return terms

    def product(self) -> Sum:
        terms = self.value()
        while mark := self.take("*", "/"):
            others = self.value()
            if any(term.written for term in (*terms, *others)):
                raise UserError("A date cannot be multiplied or divided.")
            if mark == "/":
                if others[1:] or not others[0].factor:
                    raise UserError("It can divide by a column or a number, but not by a sum or 0.")
                others = (Term(1 / others[0].factor, others[0].over, others[0].times),)
            if len(terms) * len(others) > _MOST_TERMS:
                raise UserError("It has too many terms.")
            terms = tuple(
                Term(a.factor * b.factor, a.times + b.times, a.over + b.over)
                for a in terms
                for b in others
            )
        if not all(math.isfinite(term.factor) for term in terms):
            raise UserError("A number in it is too large.")
        return terms

    def value(self) -> Sum:
        sign = -1 if self.take("+", "-") == "-" else 1
        if self.take("("):
            self.depth += 1
            terms = self.sum() if self.depth <= _DEEPEST else ()
            self.depth -= 1
            if not (terms and self.take(")")):
                raise UserError("Its brackets do not match, or are nested too deeply.")
        elif self.tokens and isinstance(term := self.tokens[-1], Term):
            self.tokens.pop()
            terms = (term,)
        else:
            place = f"before “{self.tokens[-1]}”" if self.tokens else "at its end"
            raise UserError(f"A column or a number is missing {place}.")
        return tuple(replace(term, factor=sign * term.factor) for term in terms)
