"""Passes the blame from a workbook's formula to the typed cells that it is worked out from."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fir_core.numerics.rows import at_most
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.suspect_cell import SuspectCell
from firviz.tables.row_formulas import RowFormulas, has_formulas
from firviz.wording import listed

_ASKED_ROWS = 15


def formula_columns(whole: TableInputs) -> list[str]:
    """List the columns that most rows work out from their other cells."""
    if not has_formulas(whole.table):
        return []
    rows = [RowFormulas(whole.table, row) for row in at_most(whole.rows, _ASKED_ROWS).tolist()]
    votes = Counter(name for own in rows for name in own.texts if own.inputs(name))
    return [name for name, count in votes.items() if 2 * count > len(rows)]


def _pass_blame(_: None, whole: TableInputs) -> Iterator[SuspectCell]:
    own_rules = {rule.words for rule in whole.found(RuleOutcome) if rule.is_own}
    by_row: dict[int, list[SuspectCell]] = defaultdict(list)
    for cell in whole.found(SuspectCell):
        if cell.column and cell.column not in whole.settings.ignore:
            by_row[cell.row].append(cell)
    gone, reworded = [], []
    for row, cells in by_row.items():
        formulas = RowFormulas(whole.table, row)
        for cell in cells:
            # An error such as #DIV/0!, and a breach of the user's own rule, are always listed.
            if not isinstance(cell.value, float) or cell.rule in own_rules:
                continue
            typed = [x for x in formulas.inputs(str(cell.column)) if x not in formulas.texts]
            if any(other.column in typed for other in cells):
                gone.append(cell)
            elif typed and not cell.rule:  # a broken rule may show a fault in the formula itself
                gone.append(cell)
                hint = f"{cell.column} is a formula, so look at {listed(typed, 5)}"
                reworded.append(replace(cell, hint=hint, fix={}))
    whole.take_off(gone)
    yield from reworded


FORMULA_CELLS = Check(
    name="formula_cells",
    learn=learn_nothing,
    find=_pass_blame,
    applies=lambda whole: has_formulas(whole.table),
    effort=0,
)
