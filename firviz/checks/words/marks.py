"""Give the numbers in a sentence the decimal comma of the file that they come from."""

import re
from functools import cached_property

from firviz.checks.words.vocabulary import categories
from firviz.tables import Table

# No part of a word, a date or a time.
NUMBER = r"(?<![\w.,:/])-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]\d+)?(?!\w|[.,:/]\d)"


class OwnMarks:
    def __init__(self, table: Table) -> None:
        self._table = table

    def __call__(self, text: str, *names: str) -> str:
        """Respell the numbers in some words. The `names` in them stay as they are."""
        dialect = self._table.dialect
        if dialect.decimal != "comma":
            return text
        kept = [rf"(?<![\w.,]){re.escape(name)}(?![.,]?\d)" for name in names if name]

        def respelled(found: re.Match[str]) -> str:
            is_ours = found["figure"] and found[0] not in self._levels
            return dialect.figure(found[0]) if is_ours else found[0]

        return re.sub("|".join([*kept, self.figures.pattern]), respelled, text)

    @cached_property
    def figures(self) -> re.Pattern[str]:
        """Matches numbers, and passes over quotations, counts and the names of columns."""
        names = (name for name in self._table.names if re.search(r"\d[.,]\d", name))
        kept = (rf"{re.escape(name)}(?!\d)" for name in sorted(names, key=len, reverse=True))
        return re.compile("|".join(["“[^”]*”", r"run of \d+", *kept, f"(?P<figure>{NUMBER})"]))

    @cached_property
    def _levels(self) -> set[str]:
        """The names of categories, such as 0,125, which are already as the file has them."""
        return {name for levels in categories(self._table).values() for name in levels.names}
