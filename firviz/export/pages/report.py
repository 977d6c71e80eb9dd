"""The report: the findings, the methods' plots and flags, and the settings, in one HTML file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fir_core.judging.limits import KINDS
from fir_core.methods.table import METHODS
from firviz.checks.words.rows import describe
from firviz.checks.words.vocabulary import rows_on_show
from firviz.export.explored import Explored
from firviz.export.pages.page import plot_html, render, single_page
from firviz.export.recipe import Recipe, needs_saved_analysis
from firviz.export.summary import facts
from firviz.figures.biplot import paper_figure
from firviz.figures.catalogue import OVERVIEW, any_figure, named_figure
from firviz.figures.colouring import BY_KIND, key
from firviz.figures.comparison import METHOD_PLOTS, Display
from firviz.figures.findings import SUSPECT_KEY, card_figure
from firviz.figures.kinds.catalogue import kind_figure, plots_of
from firviz.figures.style import KIND_MARKS
from firviz.figures.timeline import timeline_of
from firviz.model.analysis import Analysis, Rows
from firviz.result import Answer
from firviz.result.changes import changes_of
from firviz.result.explanation import with_finding
from firviz.result.findings import Findings
from firviz.review import DECISIONS
from firviz.wording import counted, listed

_MOST_ROWS, _MOST_PLOTTED = 1_000, 12
_MOST_FLAGS_IN_TIME = 20  # the episodes say what the others would
_TEMPLATE = Path(__file__).with_name("report.html")


def report_html(answer: Answer, windows: bool, view: Explored = Explored()) -> str:
    analysis, review, findings = answer.analysis, answer.review, answer.findings
    pictured = answer.within(view.scatter.within).analysis
    # A report's reader has no saved analysis.
    recipe = Recipe.of(answer, of_findings=True, with_review=False)
    cards, changes = listed_cards(answer, _MOST_ROWS), changes_of(analysis, review)[:_MOST_ROWS]
    names = [f"{method}-{plot}" for method in analysis.fits for plot in METHOD_PLOTS]
    names += OVERVIEW if analysis.fits else ()
    display = Display(findings=findings, on_bulk=True)
    figures = {name: named_figure(pictured, name, display) for name in names}
    if analysis.fits:
        figures["explore"] = paper_figure(view.alone or pictured, view.scatter)
    for number, card in enumerate(findings.cards[:_MOST_PLOTTED], 1):
        if figure := card_figure(findings, *card.leads):
            figures[f"suspect-{number}"] = figure
    names = [f"group-{i + 1}" for i in range(min(_MOST_PLOTTED, len(findings.groups)))]
    names += ["timeline"] * bool(findings.evidence.timelines)
    figures |= {name: any_figure(answer, name) for name in names}
    own = {
        name: kind_figure(findings, name, Display(), np.arange(0)) for name in plots_of(analysis)
    }
    figures |= {name: figure for name, (_, figure) in own.items()}
    file = answer.pipeline.judged.file_name
    body = render(
        _TEMPLATE,
        file=file,
        findings=findings,
        cards=cards,
        episodes=findings.episodes[:_MOST_ROWS],
        plotted=_MOST_PLOTTED,
        more=findings.cells_after(len(cards)),
        finding_key=SUSPECT_KEY,
        changes=list(
            zip(changes, findings.names(np.array([c.row for c in changes], int)), strict=True)
        ),
        timeline_stratum=findings.evidence.timelines and timeline_of(findings).stratum,
        stratum=pictured.strata and f"{analysis.settings.by} is {pictured.strata[0].name}",
        captions=list(_captions(pictured, view, findings)) if analysis.fits else [],
        overview=OVERVIEW,
        of_its_kind={name: title for name, (title, _) in own.items()},
        counts={name: int(fit.result.flagged.sum()) for name, fit in analysis.fits.items()},
        methods=METHODS,
        plots=METHOD_PLOTS,
        plot=lambda name, title: plot_html(name, title) if name in figures else "",
        marks=KIND_MARKS,
        label=analysis.label_column and analysis.label_column.name,
        facts=facts(answer),
        command=recipe.command(windows),
        python=recipe.python(),
        lacks_review=needs_saved_analysis(answer, of_findings=True),
        **(_on_the_methods(answer) if analysis.fits else {}),
    )
    return single_page(f"{file} · FIRviz report", body, figures)


def _captions(pictured: Analysis, view: Explored, findings: Findings) -> Iterator[str]:
    """Say if Explore's plot is of some rows alone, and describe the selection."""
    analysis, picked = view.alone or pictured, np.array(view.scatter.picked, dtype=np.intp)
    shown, table = rows_on_show(analysis), analysis.table
    if view.alone:
        yield (
            f"This plot shows {shown.sum():,} of the {counted(table.n_rows, table.noun)}, on a fit "
            "of their own. The rest of the report is on the whole table."
        )
    if len(rows := picked[shown[picked]]):
        words = describe(analysis, rows, plotted=view.scatter.columns_in(analysis))
        yield f"Selected: {with_finding(words, rows, findings)}"


def _on_the_methods(answer: Answer) -> dict[str, object]:
    analysis, review = answer.analysis, answer.review
    most_flags = _MOST_FLAGS_IN_TIME if answer.findings.clock else _MOST_ROWS
    worst = analysis.lead.worst_first[: min(most_flags, analysis.flagged.sum())]
    reviewed = np.array([*review.decisions, *review.notes, *review.left_out], dtype=np.intp) - 1
    return {
        "headline": answer.headline,
        "unfitted": listed([METHODS[m].name for m in analysis.outcomes if m not in analysis.fits]),
        "advice": answer.advice,
        "lead": analysis.lead_method,
        "key": key(analysis, BY_KIND),
        "rows": _listed(answer, worst),
        "others": _listed(answer, np.setdiff1d(reviewed, worst)),
    }


def listed_cards(answer: Answer, most: int) -> list[dict[str, object]]:
    """Give the first cards, each with its first rows, for the macro `short_list`."""
    findings, notes = answer.findings, answer.review.notes
    return [
        {
            "card": card,
            "rows": [
                {"cells": cells, "line": line, "label": label, "note": notes.get(cells[0].row + 1)}
                for cells, line, label in findings.placed(card, most)
            ],
        }
        for card in findings.cards[:most]
    ]


def _listed(answer: Answer, rows: Rows) -> list[dict[str, object]]:
    analysis, review, result = answer.analysis, answer.review, answer.analysis.lead.result
    decisions = {row: DECISIONS[decision] for row, decision in review.decisions.items()}
    return [
        {
            "number": row + 1,
            "label": label,
            "kind": KINDS[result.kind_codes[row]],
            "strong": result.strong[row],
            "reason": reason,
            "votes": analysis.votes[row],
            "review": ": ".join(filter(None, [decisions.get(row + 1), review.notes.get(row + 1)])),
        }
        for row, label, reason in zip(
            rows.tolist(), answer.findings.labels(rows), answer.findings.reasons(rows), strict=True
        )
    ]
