"""`firviz flag` writes the flagged rows of the answer that `check` prints, for a pipe."""

from argparse import Namespace
from dataclasses import replace

from fir_core.methods.table import METHODS
from fir_core.progress import silent
from firviz.cli.running import answer_of, export_of, say_counts, say_what_was_read
from firviz.cli.streams import deliver, say
from firviz.export.files import content_in_name
from firviz.export.formats.delimited import csv_blocks
from firviz.result import Answer
from firviz.settings import every_setting
from firviz.settings.spelling import to_flag

_WORST_SHOWN = 3


def run(arguments: Namespace) -> None:
    prints = arguments.json or not arguments.output
    answer = answer_of(arguments, list(METHODS), prints=prints)
    rows = "everything" if arguments.all_rows else "flagged"
    named = arguments.output and content_in_name(answer, arguments.output)
    export = replace(export_of(arguments, answer, named or rows), content=rows)
    say_what_was_read(answer, answer.analysis.notes)
    _summarise(answer)
    if arguments.json:
        deliver([export.summary_json().encode()])
    elif not arguments.output:
        deliver(csv_blocks(export.sheet, export.style, silent))


def _summarise(answer: Answer) -> None:
    analysis = answer.analysis
    say(str(answer.headline))
    worst = analysis.lead.worst_first[: min(_WORST_SHOWN, analysis.lead.result.strong.sum())]
    reasons = answer.findings.reasons(worst)
    for row, label, why in zip(worst, answer.findings.labels(worst), reasons, strict=True):
        say(f"  Row {row + 1}{f' ({label})' if label else ''}: {why}.")
    say_counts(analysis)
    for item in answer.advice:
        logged = to_flag(every_setting()["log"], [*analysis.inputs.logged, *item.columns])
        say(f"Advice: {item.text}" + (f" Try --log {logged!r}." if item.rule == "log" else ""))
