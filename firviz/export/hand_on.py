"""The sheets of the findings: what a person acts on, or hands to a colleague."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from firviz.checks.suspect_cell import SuspectCell
from firviz.errors import UserError
from firviz.export.fields import (
    ROW_NUMBERS,
    Field,
    Remark,
    Sheet,
    apart_from,
    array_field,
    as_it_came,
    input_fields,
    list_field,
    numbered,
)
from firviz.export.formats.workbook import MOST_COLUMNS
from firviz.export.own_file.log import Log
from firviz.export.sheets import verdict_fields
from firviz.export.summary import EPISODE_KEYS, episode_records
from firviz.result import Answer
from firviz.result.changes import changes_of
from firviz.result.findings import FINDINGS, Findings
from firviz.wording import spell_ranges

_MOST_RANGE_CHARACTERS = 30_000  # an Excel cell holds little more


def short_list(answer: Answer) -> Sheet:
    cells = answer.findings.cells
    fields = [
        list_field("column", [cell.column for cell in cells]),
        list_field("value", [cell.value for cell in cells]),
        list_field("expected", [cell.expected for cell in cells]),
        list_field("expected_from", [cell.plausible and cell.plausible[0] for cell in cells]),
        list_field("expected_to", [cell.plausible and cell.plausible[1] for cell in cells]),
        list_field("hint", [cell.hint for cell in cells]),
        list_field("reason", [cell.reason for cell in cells]),
    ]
    sheet = _about_rows(answer, "Short list", [cell.row for cell in cells], fields)
    appendices = [episode_sheet(answer)] if answer.findings.episodes else []
    return replace(
        sheet, appendices=appendices + [group_sheet(answer)] * bool(answer.findings.groups)
    )


def marked_table(answer: Answer) -> Sheet:
    analysis = answer.analysis
    remarks: dict[tuple[int, str], Remark] = {}
    for row, name, remark in remarks_on(answer):
        remarks[row, name] = remark.after(remarks.get((row, name)))
    table, columns = analysis.table, list(analysis.table.columns)
    if table.unturned or len(columns) > MOST_COLUMNS:  # only the genes with a remark
        wanted = {name for _, name in remarks} | {each.name for each in table.row_columns}
        columns = [each for each in columns if each.name in wanted] or columns[:1]
    fields = input_fields(analysis, columns)
    return Sheet(fields, np.arange(table.n_rows), "Table", remarks, marked_appendices(answer))


def marked_appendices(answer: Answer) -> list[Sheet]:
    listed, log = short_list(answer), change_log(answer)
    return [listed, *listed.appendices, *[log] * bool(len(log.rows))]


def corrected_table(answer: Answer) -> Sheet:
    analysis, dropped = answer.analysis, np.array(answer.review.left_out, dtype=np.intp) - 1
    rows = np.delete(np.arange(analysis.table.n_rows), dropped)
    return replace(as_it_came(analysis, rows), title="Table", appendices=[change_log(answer)])


def change_log(answer: Answer) -> Sheet:
    changes = changes_of(answer.analysis, answer.review)
    log = Log(answer, changes)
    fields = [
        list_field("action", [change.action for change in changes]),
        list_field("column", [change.column for change in changes]),
        list_field("was", log.was()),
        list_field("now", [change.now for change in changes]),
        list_field("was_in_file", log.was_in_file),
        list_field("now_in_file", log.now_in_file()),
    ]
    if any(formulas := log.replaced_formulas()):
        fields.append(list_field("replaced_formula", formulas))
    return _about_rows(answer, "Changes", [change.row for change in changes], fields)


def all_findings(answer: Answer) -> Sheet:
    analysis, ranked = answer.analysis, answer.findings.worst_first
    rest = np.delete(np.arange(analysis.table.n_rows), ranked)
    fields = numbered(
        input_fields(analysis, analysis.table.row_columns),
        finding_fields(answer.findings, answer.firmness),
    )
    return Sheet(fields, np.concatenate([ranked, rest]))


def finding_sheet(answer: Answer, taken: Collection[str]) -> Sheet:
    """Every row's finding without its cells, under names that are not `taken`."""
    analysis = answer.analysis
    label = Field("label", lambda rows: pa.array(answer.findings.labels(rows), pa.string()))
    fields = apart_from(
        taken, [ROW_NUMBERS, label, *finding_fields(answer.findings, answer.firmness)]
    )
    return Sheet(fields, np.arange(analysis.table.n_rows))


def group_sheet(answer: Answer) -> Sheet:
    groups = answer.findings.groups
    ranges = (spell_ranges((group.rows + 1).tolist()) for group in groups)
    fields = [
        array_field("group", np.arange(1, len(groups) + 1)),
        array_field("size", np.array([len(group.rows) for group in groups], dtype=int)),
        list_field("description", [group.description for group in groups]),
        list_field("rows", [each if len(each) < _MOST_RANGE_CHARACTERS else "" for each in ranges]),
    ]
    return Sheet(fields, np.arange(len(groups)), "Groups")


def episode_sheet(answer: Answer) -> Sheet:
    if not answer.findings.clock:
        raise UserError("Episodes need the rows in time; set the time to a column, or to “row”.")
    records, kinds = episode_records(answer), dict(EPISODE_KEYS)
    if not answer.analysis.strata:
        del kinds["within"]

    def field(name: str, kind: type) -> Field:
        values = [record[name] for record in records]
        if kind in (int, bool):
            return array_field(name, np.array(values, dtype=kind))
        return list_field(name, ["; ".join(each) for each in values] if kind is list else values)

    return Sheet([field(*each) for each in kinds.items()], np.arange(len(records)), "Episodes")


def _about_rows(answer: Answer, title: str, rows: Sequence[int], ours: list[Field]) -> Sheet:
    """A line for each of these rows, which may repeat, named as the user's own file names it."""
    analysis, at = answer.analysis, np.array(rows, dtype=np.intp)
    names = [array_field("row", at + 1)]
    if analysis.table.lines is not None:
        names.append(array_field("line", analysis.table.lines[at]))
    if any(notes := [answer.review.notes.get(row + 1) for row in rows]):
        ours = [*ours, list_field("note", notes)]
    if answer.findings.naming_panel:
        names.append(list_field("label", answer.findings.names(at)))
    elif label := analysis.label_column:
        free = apart_from([label.name], [*names, *ours])
        named = list_field(label.name, analysis.labels(at))
        return Sheet([*free[: len(names)], named, *free[len(names) :]], np.arange(len(at)), title)
    return Sheet([*names, *ours], np.arange(len(at)), title)


def finding_fields(findings: Findings, firmness: np.ndarray | None = None) -> list[Field]:
    analysis = findings.analysis
    ranks, places = np.zeros((2, analysis.table.n_rows), dtype=np.intp)
    ranks[findings.worst_first] = np.arange(1, len(findings.worst_first) + 1)
    worst: list[SuspectCell] = [cells[0] for cells in findings.suspects.values()]
    places[:], places[list(findings.suspects)] = -1, np.arange(len(worst))
    return [
        Field("finding", lambda rows: pa.array(FINDINGS).take(findings.codes[rows])),
        array_field("rank", ranks, ranks > 0),
        *(
            list_field(name, [getattr(cell, name) for cell in worst], places)
            for name in ("column", "value", "expected", "hint")
        ),
        array_field("group", findings.group_numbers, findings.group_numbers > 0),
        *[array_field("episode", findings.episode_numbers, findings.episode_numbers > 0)]
        * bool(findings.clock),
        Field("reason", lambda rows: pa.array(findings.reasons(rows), pa.string())),
        array_field("severity", analysis.severity, analysis.rows.judged & bool(analysis.fits)),
        *verdict_fields(findings, firmness),
    ]


def row_name(answer: Answer) -> str:
    """Name the column that takes a remark on a whole row."""
    return (answer.analysis.label_column or answer.analysis.table.columns[0]).name


def remarks_on(answer: Answer) -> Iterator[tuple[int, str, Remark]]:
    """Yield the marked table's remarks, each with its row and column."""
    analysis, review, name = answer.analysis, answer.review, row_name(answer)
    for row, note in review.notes.items():
        yield row - 1, name, Remark("settled", f"Note: {note}")
    for row in review.rows_marked("dismissed"):
        cells = answer.findings.evidence.suspects.get(row - 1, ())
        for cell in filter(answer.findings.is_passed, cells):
            yield cell.row, cell.column or name, Remark("settled", "Checked: it is right.")
    for change in changes_of(analysis, review):
        remark = Remark("corrected" if change.column else "settled", f"{change.sentence}.")
        yield change.row, change.column or name, remark
    for cell in answer.findings.cells:
        hint = f" Hint: {cell.hint}." if cell.hint else ""
        yield cell.row, cell.column or name, Remark("suspect", f"{cell.reason}.{hint}")
