"""The timeline's panel, and what its script shows in it and in the list of episodes."""

from typing import Any

import numpy as np
from dash import Dash, html

from fir_core.notes import Note
from firviz.checks.time.episodes import RowEpisode
from firviz.checks.time.notes import (
    URGENT,
    dates_ambiguous,
    no_reference,
    several_records,
)
from firviz.checks.time.timeline import Timeline
from firviz.errors import UserError
from firviz.figures.timeline import around, from_axis, timeline_figure, timeline_of
from firviz.model.reference import rows_between
from firviz.result.findings import Findings
from firviz.settings.spelling import positions
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.form import control
from firviz.web.pages.shared import selection
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import data, panel, plot
from firviz.wording import counted

Record = dict[str, Any]

_MOST_EPISODES = 200
_DESCRIPTION = "The distance against time, over the columns that tell most"


def layout(state: PageState) -> html.Section | None:
    if not state.analysis.settings.time:
        return None
    tools = [stratum_choice(state), control("run_length", state.analysis, hint=False)]
    return panel(
        "Timeline",
        html.Div(id="stretch", role="status"),
        plot("timeline", _DESCRIPTION),
        html.Div(id="time-notes"),
        aside=html.Div(tools, className="panel-tools"),
        id="timeline",
        **data(aria_busy="true"),
    )


def register(app: Dash, context: Context) -> None:
    def shown(body: Body) -> tuple[PageState, Findings, Timeline]:
        state = load_state(context, View.of(body), soon())
        findings = state.answer.findings
        return state, findings, timeline_of(findings, state.view.params.get("within"))

    @json_route(app, "timeline")
    def timeline_record(body: Body) -> Record:
        state, findings, timeline = shown(body)
        n, number = findings.analysis.table.n_rows, state.view.integer("episode", 0, 0)
        episode = next(iter(findings.episodes[number - 1 : number]), None) if number else None
        if episode and episode.stratum != timeline.stratum:
            timeline = timeline_of(findings, episode.stratum)
        stretch = _stretch(findings, timeline, state.view.params.get("stretch", ""))
        window = stretch or (around(timeline, episode) if episode else slice(None))
        chosen = timeline.rows[stretch] if stretch else episode.rows if episode else None
        bits = "" if chosen is None else selection.encode(selection.mask_of(chosen, n))
        selected = None
        if body.get("selection") != bits:
            selected = selection.mask_of(selection.decode(body.get("selection"), n), n)
        return {
            "figure": timeline_figure(findings, timeline, window, episode, selected),
            "chosen": None if chosen is None else _chosen(findings, chosen, bool(stretch)),
            "selection": bits,
            "episodes": _episodes(findings, timeline.rows[window] if stretch else None),
            "count": len(findings.episodes),
            "current": number if episode else None,
            "within": timeline.stratum,
            "notes": [_note(each, findings) for each in findings.notes if each.kind not in URGENT],
        }

    @json_route(app, "stretch")
    def stretch_between(body: Body) -> str:
        """The link's `stretch` for two places on the axis: its first row and its last."""
        _, findings, timeline = shown(body)
        assert findings.clock
        try:
            start, end = sorted(from_axis(findings.clock, each) for each in field(body, "x", list))
        except ValueError:
            raise UserError("That stretch could not be read; drag over it again.") from None
        times = findings.clock.times[timeline.rows]
        rows = timeline.rows[times.searchsorted(start) : times.searchsorted(end, "right")]
        if not len(rows):
            raise UserError("No row lies in that stretch.")
        return f"{rows[0] + 1},{rows[-1] + 1}"


def _stretch(findings: Findings, timeline: Timeline, text: str) -> slice | None:
    """None too for a link whose rows are no longer on this timeline."""
    ends = [int(part) - 1 for part in text.split(",") if part.isdecimal() and len(part) < 12]
    if (
        len(ends) != 2
        or not findings.clock
        or not 0 <= min(ends) <= max(ends) < len(findings.clock.times)
    ):
        return None
    times, (start, end) = findings.clock.times[timeline.rows], np.sort(findings.clock.times[ends])
    first, stop = int(times.searchsorted(start)), int(times.searchsorted(end, "right"))
    return slice(first, stop) if first < stop and not np.isnan(end) else None


def _chosen(findings: Findings, rows: np.ndarray, is_stretch: bool) -> Record:
    clock, first, last = findings.clock, int(rows[0]), int(rows[-1])
    assert clock
    words = f"{counted(len(rows), 'row')}, {clock.spell_stretch(first, last)}."
    can_be_reference = is_stretch and not findings.analysis.is_new
    return {"words": words, "reference": can_be_reference and rows_between(clock, first, last)}


def _episodes(findings: Findings, in_view: np.ndarray | None) -> list[Record]:
    """Of very many, the longest, in their order."""
    numbered: list[tuple[int, RowEpisode]] = list(enumerate(findings.episodes, 1))
    if in_view is not None:
        seen = selection.mask_of(in_view, findings.analysis.table.n_rows)
        numbered = [(number, each) for number, each in numbered if seen[each.rows].any()]
    longest = sorted(numbered, key=lambda each: -len(each[1].rows))[:_MOST_EPISODES]
    return [
        {
            "number": number,
            "moves": list(zip(each.columns, each.moves, strict=False)),
            "size": len(each.rows),
            **{name: getattr(each, name) for name in ("when", "length", "ongoing", "sequence")},
        }
        for number, each in sorted(longest, key=lambda each: each[0])
    ]


def _note(note: Note, findings: Findings) -> Record:
    record: Record = {"text": str(note)}
    if note.kind is no_reference:
        record["text"] += " Drag over a stretch that ran normally, and make it the reference."
    if note.kind is dates_ambiguous:
        other = note.facts["rival"].removesuffix("-first")
        record |= {"offers": {f"Read the {other} first": {"dates": note.facts["rival"]}}}
    if note.kind is several_records:
        by = positions(findings.analysis.model.table.extent, [note.facts["by"]])
        record |= {"offers": {f"Fit within each {note.facts['by']}": {"by": by}}}
    return record
