"""`firviz flag`: rows to standard output or a file, words to standard error."""

import json
import sys
from argparse import Namespace
from dataclasses import fields
from pathlib import Path

import numpy as np

from fir_core._internal import silent
from firviz.analysis import METHOD_NAMES, METHODS, Analysis, Settings, analyse
from firviz.analysis.advice import Advice, advise
from firviz.analysis.finding import finding
from firviz.analysis.firmness import times_flagged
from firviz.analysis.reading import read_tables
from firviz.analysis.reasons import reasons
from firviz.atomic import write_text
from firviz.errors import UserError
from firviz.export.delimited import CsvStyle, csv_blocks
from firviz.export.files import SHEET_SUFFIXES, write_sheet
from firviz.export.recipe import recipe, spell_names
from firviz.export.sheets import Sheet, chosen_rows, verdict_sheet
from firviz.export.summary import describe_set_aside, facts, summary_record
from firviz.tables import Limits, ReadOptions, Table
from firviz.wording import counted, listed, parse_ranges

_SUFFIXES = (*SHEET_SUFFIXES, ".json", ".html")
_WORST_SHOWN = 3
_SLOW_FROM_CELLS = 200_000


def run(arguments: Namespace) -> None:
    _check_output(arguments)
    reading = ReadOptions(**{f.name: getattr(arguments, f.name) for f in fields(ReadOptions)})
    table, reference = read_tables(_source(arguments.file), arguments.against, reading)
    fitted = reference or table
    slow = fitted.n_rows * len(fitted.columns) >= _SLOW_FROM_CELLS
    analysis = analyse(
        table,
        _settings(arguments, fitted),
        [method.lower() for method in arguments.method or METHODS],
        reference=reference,
        announce=lambda method: _say(f"Fitting {method}…") if slow else None,
    )
    advice = advise(analysis)
    if arguments.output:
        _write_file(analysis, advice, reading, arguments)
    _summarise(analysis, advice)
    if arguments.json:
        sys.stdout.buffer.write(_json(analysis, advice).encode())
    elif not arguments.output:
        style = _style(analysis, arguments)
        sys.stdout.buffer.writelines(csv_blocks(_sheet(analysis, arguments), style, silent))
    sys.stdout.flush()


def _source(file: str) -> Path | bytes:
    if file != "-":
        return Path(file)
    limits = Limits.from_environment()
    content = bytearray()
    while block := sys.stdin.buffer.read(1 << 20):
        content += block
        limits.check_bytes(len(content))
    return bytes(content)


def _check_output(arguments: Namespace) -> None:
    """Before the work, not after it."""
    output: Path | None = arguments.output
    if output is None:
        return
    if output.suffix.lower() not in _SUFFIXES:
        raise UserError(f"The output's name must end in one of {', '.join(_SUFFIXES)}.")
    if not output.parent.is_dir():
        raise UserError(f"There is no folder “{output.parent}” to write to.")
    inputs = [Path(file) for file in (arguments.file, arguments.against) if file]
    if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
        raise UserError(f"Writing to “{output}” would overwrite the input; choose another name.")


def _settings(arguments: Namespace, fitted: Table) -> Settings:
    return Settings(
        columns=None if arguments.columns is None else tuple(arguments.columns),
        exclude=tuple(arguments.exclude or ()),
        log=tuple(arguments.log or ()),
        leave_out=parse_ranges(arguments.leave_out, fitted.n_rows, "Rows to leave out"),
        scaling=arguments.scaling,
        alpha=arguments.alpha,
        batch_size=arguments.batch_size,
        guard=arguments.guard,
        seed=arguments.seed,
        n_components=arguments.components,
        level=arguments.level,
        label=arguments.label,
    )


def _sheet(analysis: Analysis, arguments: Namespace) -> Sheet:
    rows = chosen_rows(analysis, "everything" if arguments.all else analysis.lead_method)
    runs = times_flagged(analysis) if arguments.firmness else None
    return verdict_sheet(analysis, rows, runs=runs)


def _style(analysis: Analysis, arguments: Namespace) -> CsvStyle:
    return CsvStyle.like(analysis.table.dialect) if arguments.keep_format else CsvStyle()


def _json(analysis: Analysis, advice: list[Advice]) -> str:
    return json.dumps(summary_record(analysis, advice), ensure_ascii=False) + "\n"


def _write_file(
    analysis: Analysis, advice: list[Advice], reading: ReadOptions, arguments: Namespace
) -> None:
    output, name = arguments.output, Path(arguments.file).name
    if output.suffix.lower() == ".json":
        write_text(output, _json(analysis, advice))
    elif output.suffix.lower() == ".html":
        from firviz.export.report import report_html

        files = (arguments.against.name, name) if arguments.against else (name,)
        write_text(output, report_html(analysis, advice, recipe(analysis, reading, *files)))
    else:
        style = _style(analysis, arguments)
        write_sheet(_sheet(analysis, arguments), output, style, facts(analysis, name))


def _summarise(analysis: Analysis, advice: list[Advice]) -> None:
    used = f"{counted(len(analysis.columns), 'column')}: {listed(analysis.columns, 12)}"
    _say(f"Read {counted(analysis.table.n_rows, 'row')}; using {used}.")
    if analysis.inputs.set_aside:
        _say(f"Set aside: {describe_set_aside(analysis, 8)}.")
    for note in analysis.notes:
        _say(f"Note: {note}")

    found = finding(analysis)
    _say(f"{found.headline} {found.detail}")
    worst = analysis.lead.worst_first[: min(_WORST_SHOWN, np.sum(analysis.lead.result.strong))]
    for row, label, why in zip(
        worst, analysis.labels(worst), reasons(analysis, worst), strict=True
    ):
        _say(f"  Row {row + 1}{f' ({label})' if label else ''}: {why}.")
    counts = (f"{METHOD_NAMES[m]} {fit.result.flagged.sum():,}" for m, fit in analysis.fits.items())
    _say(f"Rows flagged: {', '.join(counts)}.")
    for item in advice:
        logged = spell_names([*analysis.inputs.log_shifts, *item.columns])
        _say(f"Advice: {item.text}" + (f" Try --log {logged!r}." if item.rule == "log" else ""))


def _say(text: str) -> None:
    # A cell could hold control codes that a terminal would obey.
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr)
