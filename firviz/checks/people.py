"""Tells which columns may name people, so that a saved model keeps none of their labels."""

import re

import numpy as np

from fir_core.numerics.rows import at_most
from firviz.checks.common_names import COMMON_NAMES
from firviz.checks.inputs import TableInputs
from firviz.checks.panel import LAYOUT
from firviz.checks.rules.distinct import Distinct, joined
from firviz.tables import Column
from firviz.tables.columns.reasons import DATE
from firviz.tables.columns.whole_numbers import words_in

_SAMPLE = 5000
_FEWEST_ALIASES = 4  # levels; fewer go one to one by chance
_SHARE_OF_NAMES = 0.2  # of labels; most names are on no list, and some places and products are
_PERSON = (
    "person|people|individual|subject|participant|respondent|patient|child|children|kid|baby"
    "|mother|father|parent|pupil|student|teacher|tutor|doctor|physician|surgeon|nurse|employee"
    "|staff|worker|manager|supervisor|owner|customer|client|member|user|author|player|driver"
    "|agent|rep|seller|buyer|operator|observer|rater|interviewer|technician|analyst|contact"
    "|assignee|donor|tenant|guest|account|mitarbeiter|kunde"
)
_NAMES_A_PERSON = re.compile(
    rf"\w*(names?|person)|(nom|pr[eé]nom|nombre|apellido|nome|naam|initials|who|by|e?mail|login)"
    rf"|({_PERSON})(s|id|no|nr)?|(u|uu|p)?id|identifier|ssn|mrn|phone"
)
_NUMBER_WORDS = ("no", "nr", "num", "number", "code", "key", "ref")
_AN_ID = re.compile(r"\S+@\S+|(?=.*[^\W\d])\S*\d{3}\S*|[^\W\d]{1,3}[-_]?\d\d")
_A_NAME = re.compile(r"[^\W\d]+(?:[-'’., ]+[^\W\d]+){1,4}\.?")


def may_name_people(whole: TableInputs, name: str) -> bool:
    """Tell whether a fitted column's labels may be those of individuals. It errs towards yes."""
    if name == whole.settings.by:  # new rows find their fit by its labels
        return False
    plain = whole.once(_plainly_personal)
    if name in plain:
        return True
    # A column that goes one to one with such a column names the same people.
    own = _sample(whole, name)
    return len(own.values) >= _FEWEST_ALIASES and any(
        len(np.unique(joined([own.codes, other.codes]))) <= 1.25 * len(own.values) + 1
        for other in plain.values()
        if len(own.values) <= 1.25 * len(other.values)
    )


def _plainly_personal(whole: TableInputs) -> dict[str, Distinct]:
    layout = whole.learned(LAYOUT)
    subject = layout.subject if layout else ()
    columns = (c for c in whole.table.columns if c.name in subject or c.reason not in (None, DATE))
    samples = ((column, _sample(whole, column.name)) for column in columns)
    return {c.name: own for c, own in samples if c.name in subject or _looks_personal(c, own)}


def _sample(whole: TableInputs, name: str) -> Distinct:
    return Distinct.in_column(whole.table.column(name), at_most(whole.rows, _SAMPLE))


def _looks_personal(column: Column, labels: Distinct) -> bool:
    words = words_in(column.header)
    # The last word says what a column holds: "customer type" names no one.
    last = [word for word in words if word not in _NUMBER_WORDS and not word.isdigit()][-1:]
    if column.is_name or any(map(_NAMES_A_PERSON.fullmatch, last)) or "name" in words:
        return True
    if column.values is not None:
        return False
    texts = [str(text) for text in labels.values[:200].to_pylist()]
    named = sum(text.casefold() in COMMON_NAMES for text in texts)
    if named >= max(2, _SHARE_OF_NAMES * len(texts)):
        return True
    return 2 * sum(bool(_AN_ID.fullmatch(text)) or _is_a_name(text) for text in texts) > len(texts)


def _is_a_name(text: str) -> bool:
    """Tell whether a text is written as "Anna Silva" and "Silva, A." are, and "Block A" is not."""
    words = text.split()
    if len(words) < 2 or not _A_NAME.fullmatch(text):
        return False
    return words[0][0].isupper() and words[-1][0].isupper() and len(words[-1]) > 1
