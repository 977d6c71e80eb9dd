"""The sheets of the methods' verdicts, scores and loadings."""

import numpy as np
import pyarrow as pa

from fir_core.arrays import Mask
from fir_core.judging.limits import KINDS
from firviz.errors import UserError
from firviz.export.fields import (
    Field,
    Sheet,
    array_field,
    input_fields,
    list_field,
    numbered,
    text_field,
)
from firviz.model import Analysis, Judged, Pending
from firviz.model.analysis import Rows
from firviz.result import Answer
from firviz.result.findings import Findings
from firviz.review import Review


def flagged_sheet(answer: Answer, which: str) -> Sheet:
    """`which` is a method, "flagged", "strong", "any", "all" or "everything"."""
    analysis = answer.analysis
    which = analysis.lead_method if which == "flagged" else which
    return verdict_sheet(answer, _chosen_rows(analysis, which, answer.review))


def _chosen_rows(analysis: Analysis, which: str, review: Review) -> Rows:
    """A set of flagged rows also holds those with a decision or a note, whose flags a refit may
    have taken away.
    """
    if which == "everything":
        return np.arange(analysis.table.n_rows)
    remarked = np.array([*review.decisions, *review.notes], dtype=np.intp) - 1
    if which != analysis.lead_method:
        # A narrower or other set takes only the dropped ones, which no method can flag.
        remarked = remarked[np.isin(remarked + 1, review.left_out)]
    return np.union1d(_flagged(analysis, which), remarked)


def _flagged(analysis: Analysis, which: str) -> Rows:
    if which == "strong":
        return np.flatnonzero(analysis.lead.result.strong)
    if which not in analysis.fits and Pending() in analysis.outcomes.values():
        raise UserError("Not every method is fitted yet; export these rows once they are.")
    if which == "any":
        return np.flatnonzero(analysis.votes)
    if which == "all":
        return np.flatnonzero(analysis.votes == len(analysis.fits))
    return np.flatnonzero(analysis.judged_by(which).result.flagged)


def verdict_sheet(answer: Answer, rows: Rows) -> Sheet:
    analysis, findings = answer.analysis, answer.findings
    ours = [
        Field("reason", lambda rows: pa.array(findings.reasons(rows), pa.string())),
        array_field("methods_flagging", analysis.votes),
        *verdict_fields(findings, answer.firmness),
    ]
    return Sheet(numbered(input_fields(analysis, analysis.table.row_columns), ours), rows)


def verdict_fields(findings: Findings, firmness: np.ndarray | None) -> list[Field]:
    """List what each method says of a row, and what the reviewer did."""
    analysis, review, fields = findings.analysis, findings.review, []
    for method, fit in analysis.fits.items():
        fields += _method_fields(method, fit, analysis.rows.judged)
    if "fir" in analysis.fits:
        fields.append(array_field("fir_strong", analysis.fits["fir"].result.strong))
    if firmness is not None:
        fields.append(array_field("fir_runs_flagging", firmness))
    if review.decisions or review.notes:
        fields += [text_field("decision", review.decisions), text_field("note", review.notes)]
    return fields


def score_sheet(answer: Answer) -> Sheet:
    analysis = answer.analysis
    ours = [
        array_field(f"{method}_pc{j + 1}", scores, analysis.rows.judged)
        for method, fit in analysis.fits.items()
        for j, scores in enumerate(fit.result.scores.T)
    ]
    label = input_fields(analysis, [analysis.label_column] if analysis.label_column else [])
    return Sheet(numbered(label, ours), np.arange(analysis.table.n_rows))


def loading_sheet(answer: Answer) -> Sheet:
    """A line for each column, in each stratum."""
    analysis = answer.analysis
    parts, columns = analysis.parts, analysis.columns
    fields = [list_field("column", columns * len(parts))]
    if analysis.strata:
        fields.insert(0, list_field("within", [each.name for each in parts for _ in columns]))
    for method, fit in analysis.fits.items():
        loadings = np.full((fit.result.scores.shape[1], len(parts), len(columns)), np.nan)
        for i, each in enumerate(parts):
            own = each.analysis.fit(method).result.loadings.T
            loadings[: len(own), i] = own
        fields += [array_field(f"{method}_pc{j + 1}", x.ravel()) for j, x in enumerate(loadings)]
    return Sheet(fields, np.arange(len(parts) * len(columns)))


def _method_fields(method: str, fit: Judged, judged: Mask) -> list[Field]:
    result = fit.result
    return [
        array_field(f"{method}_flagged", result.flagged),
        Field(f"{method}_kind", lambda rows: pa.array(KINDS).take(result.kind_codes[rows])),
        array_field(f"{method}_sd", result.score_distances, judged),
        array_field(f"{method}_od", result.orthogonal_distances, judged),
    ]
