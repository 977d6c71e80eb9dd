"""Takes off the list the odd values that their neighbours in time bear out, such as a flood."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fir_core.notes import Note, note
from fir_core.numerics.rows import spans
from firviz.checks.cells.numbers import FAR_ROW
from firviz.checks.check import Check, learn_nothing
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import TableInputs
from firviz.checks.panel import Panel, checked_as_series, panel_of
from firviz.checks.rules.time.series import SERIES, series_rows
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell
from firviz.model.analysis import Rows
from firviz.wording import counted, listed

_FEWEST_IN_AN_EVENT, _AT_ONCE = 3, 20_000


@note
def borne_out(n_rows: int, columns: tuple[str, ...]) -> str:
    return (
        f"Not listed: odd values{f' of {listed(columns)}' * bool(columns)} in "
        f"{counted(n_rows, 'row')}, which their neighbours in time bear out."
    )


def series_notes(whole: TableInputs) -> tuple[Note, ...]:
    """Say how the rows were arranged, where that had a bearing, and what it cleared."""
    if not (panel := whole.once(panel_of)):
        return ()
    cleared = [each for each in whole.found(Note) if each.kind is borne_out]
    is_used = cleared or (whole.can_learn(SERIES) and whole.learned(SERIES))
    is_news = panel.layout.subject or (is_used and not whole.settings.time)
    return (*[checked_as_series(**vars(panel.layout))] * bool(is_news), *cleared)


def _find(_: None, whole: TableInputs) -> Iterator[RowGroup | Note]:
    panel = whole.once(panel_of)
    assert panel
    whole.take_off(_rightly_named(whole, panel))
    cleared = list(_cleared(whole, panel))
    rows = np.unique([cell.row for cell in cleared]).astype(np.intp)
    has_reference = whole.analysis.has_reference
    # What the reference has nothing like is never passed over in silence.
    if len(rows) < (_FEWEST_IN_AN_EVENT if has_reference else 1):
        return
    whole.take_off(cleared)
    columns = tuple(dict.fromkeys(cell.column for cell in cleared if cell.column))
    yield borne_out(len(rows), columns)
    if has_reference or not panel.layout.subject:
        told = [group.rows for group in whole.found(RowGroup) if group.is_new or not has_reference]
        rows = np.setdiff1d(rows, np.concatenate([rows[:0], *told]))
        for fit in whole.fits.values():
            if len(own := np.intersect1d(rows, fit.rows)) >= (
                1 if has_reference else _FEWEST_IN_AN_EVENT
            ):
                yield _event(whole, panel, own, fit.stratum.name, columns)


def _cleared(whole: TableInputs, panel: Panel) -> Iterator[SuspectCell]:
    by_column: dict[str | None, list[SuspectCell]] = defaultdict(list)
    cells = whole.found(SuspectCell)
    accused = {(cell.row, name) for cell in cells if cell.rule for name in (cell.column, None)}
    for cell in cells:
        if cell.fault in (WRONG_NUMBER, FAR_ROW):
            by_column[cell.column].append(cell)
    for name, own in by_column.items():
        if name in panel.layout.subject or name in panel.layout.order:
            continue
        values = whole.table.numbers(name) if name else whole.analysis.lead.result.severity
        rows = whole.once(series_rows)
        rows = rows[~np.isin(rows, [row for row, column in accused if column == name])]
        track, rows = panel.track(values, rows)
        places = np.full(whole.table.n_rows, -1)
        places[rows] = np.arange(len(rows))
        own = [cell for cell in own if places[cell.row] >= 0]
        usual = 0 if name or not own else np.median(track.values)
        for some in (own[span] for span in spans(len(own), _AT_ONCE)):
            expected = np.array([cell.expected if name else usual for cell in some], dtype=float)
            is_right = track.bears_out(places[[cell.row for cell in some]], expected)
            yield from (cell for cell, right in zip(some, is_right, strict=True) if right)


def _rightly_named(whole: TableInputs, panel: Panel) -> list[SuspectCell]:
    """List the doubts of a row's subject, where the row is in line with that subject's series."""
    cells = whole.found(SuspectCell)
    doubts = [c for c in cells if c.kind == "label" and c.column in panel.layout.subject]
    if not (doubts and whole.can_learn(SERIES) and whole.learned(SERIES)):
        return []
    rows = whole.once(series_rows)
    is_inner = np.bincount(panel.subjects[rows])[panel.subjects[rows]] > _FEWEST_IN_AN_EVENT
    sound = set(rows[is_inner].tolist()) - {cell.row for cell in cells if cell.rule}
    return [cell for cell in doubts if cell.row in sound]


def _event(
    whole: TableInputs, panel: Panel, rows: Rows, stratum: str, columns: Sequence[str]
) -> RowGroup:
    times = panel.clock.times[rows]
    when = panel.clock.spell_stretch(int(rows[times.argmin()]), int(rows[times.argmax()]))
    gist = f"with a gradual change{f' in {listed(columns)}' * bool(columns)}"
    description = (
        f"{counted(len(rows), whole.table.noun)} {when}, {gist}. "
        "Their neighbours in time bear them out, so this looks like an event and no slip."
    )
    is_new = whole.analysis.has_reference
    return RowGroup(rows, stratum, gist, description, tuple(columns), True, is_new=is_new)


BORNE_OUT = Check(
    name="borne_out",
    learn=learn_nothing,
    find=_find,
    applies=lambda whole: whole.once(panel_of) is not None,
)
