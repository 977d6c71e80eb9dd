"""The command and the Python lines that give the same rows again."""

import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from fir_core.methods.table import METHODS
from firviz.kinds import TABLE
from firviz.result import Answer
from firviz.settings import Settings, every_setting
from firviz.settings.spelling import to_flags
from firviz.storage.sources import Frame, Source
from firviz.tables import Table
from firviz.tables.kinds.spectra import would_be_guessed

_PLAIN_ON_WINDOWS = re.compile(r"\w[\w./\\:-]*|--[a-z-]+")
# What Command Prompt or PowerShell acts on even between double quotes.
_LIVE_IN_QUOTES = re.compile(r"[`“”„\r\n]|\$[\w({?^$:]|%\w+(:.*)?%")


@dataclass(frozen=True)
class Recipe:
    """Only what differs from the defaults is spelled out."""

    judged: str | None  # a file's name; None for a data frame
    against: str | None
    settings: dict[str, Any]
    has_reference: bool = False
    of_findings: bool = False

    @classmethod
    def of(
        cls,
        answer: Answer,
        of_findings: bool = False,
        may_search: bool = True,
        with_review: bool = True,
    ) -> "Recipe":
        """Give the recipe for `check` and `analyse`, or else for `flag`.

        Only a search can tell a stale rule. With its review, a recipe may name a saved analysis.
        """
        analysis, pipeline = answer.analysis, answer.pipeline
        table, reading = analysis.model.table, answer.settled_reading.changes()
        if table.kind == TABLE and not would_be_guessed(table):
            del reading["kind"]
        columns = _column_options(table, analysis.inputs.chosen, analysis.settings)
        settings = replace(analysis.settings, **columns, log=analysis.inputs.logged)
        chosen = reading | settings.changes(Settings().for_kind(table.kind))
        if is_saved := bool(analysis.model.origin):
            chosen = pipeline.reading.changes() | analysis.settings.changes(analysis.model.settings)
            chosen.pop("kind", None)
        # A link may still name a rule that is no longer learned, and a command would refuse it.
        asked = chosen.pop("ignore", ())
        if known := [n for n in asked if not may_search or n in answer.findings.evidence.ignored]:
            chosen["ignore"] = tuple(known)
        if pipeline.annotations:
            chosen["annotations"] = _file_name(pipeline.annotations)
        names = _file_name(pipeline.judged), _file_name(pipeline.source)
        has_reference = pipeline.new_rows is not None
        if with_review and needs_saved_analysis(answer, of_findings):
            saved = f"{PurePath(pipeline.judged.file_name).stem}.firviz"
            names, has_reference, chosen = (saved, None), False, {}
        if not of_findings and analysis.outcomes.keys() != METHODS.keys() and not is_saved:
            chosen["methods"] = tuple(analysis.outcomes)
        if answer.firmness is not None:
            chosen["firmness"] = True
        return cls(*names, chosen, has_reference, of_findings)

    @property
    def names_saved_analysis(self) -> bool:
        return str(self.judged).endswith(".firviz")

    def command(self, windows: bool = False) -> str | None:
        """`windows` is for another machine, which runs that. A data frame has no command."""
        file, declared = self.judged, every_setting()
        is_frame = self.settings.get("annotations", "") is None
        if file is None or is_frame or (self.has_reference and self.against is None):
            return None
        verb = "check" if self.of_findings else "flag"
        words = ["firviz", verb, f"./{file}" if file.startswith("-") else file]
        if self.has_reference:
            words += _flag_words("--against", str(self.against))
        for name, value in self.settings.items():
            if name == "annotations":
                words += _flag_words("--annotations", str(value))
                continue
            one = declared[name]
            for text in to_flags(one, value):
                words += [one.flag] if one.type is bool else _flag_words(one.flag, text)
        return _windows_line(words) if windows or sys.platform == "win32" else shlex.join(words)

    def python(self) -> str:
        arguments = [repr(self.judged) if self.judged else "frame"]
        if self.has_reference:
            arguments.append(f"against={repr(self.against) if self.against else 'reference'}")
        for name, value in self.settings.items():
            spelled = repr(list(value) if isinstance(value, tuple) else value)
            arguments.append(
                f"{name}={name if value is None and name == 'annotations' else spelled}"
            )
        start = "analysis = firviz.analyse(" if self.of_findings else "rows = firviz.flag("
        call = f"{start}{', '.join(arguments)})"
        if len(call) > 80:
            call = f"{start}\n" + "".join(f"    {a},\n" for a in arguments) + ")"
        return f"import firviz\n\n{call}"


def needs_saved_analysis(answer: Answer, of_findings: bool) -> bool:
    """Tell whether the result rests on a review that no flag can say."""
    review = answer.review
    dismissed = of_findings and (review.rows_marked("dismissed") or review.carried)
    return bool(review.corrections or answer.fitted_review.corrections or dismissed)


def _file_name(source: Source) -> str | None:
    return None if isinstance(source, Frame) else source.file_name


def _column_options(table: Table, used: tuple[str, ...], settings: Settings) -> dict[str, Any]:
    """Whichever of `exclude` and `columns` is shorter."""
    by_default = [
        c.name
        for c in table.columns
        if c.reason is None and c.name not in (settings.by, settings.time)
    ]
    if settings.reference_rows:  # those rows choose the columns
        return {"columns": settings.columns, "exclude": settings.exclude}
    wanted = set(used)
    dropped = tuple(name for name in by_default if name not in wanted)
    unchecked = tuple(name for name in settings.exclude if table.column(name).reason)
    if tuple(name for name in by_default if name in wanted) == used and len(dropped) <= len(used):
        return {"columns": None, "exclude": dropped + unchecked}
    return {"columns": used, "exclude": unchecked}


def _flag_words(flag: str, text: str) -> list[str]:
    return [f"{flag}={text}"] if text.startswith("-") or not text else [flag, text]


def _windows_line(words: Sequence[str]) -> str:
    """A line for both Command Prompt and PowerShell, or failing that for PowerShell alone."""
    for_both = not any(map(_LIVE_IN_QUOTES.search, words))

    def quoted(word: str) -> str:
        if _PLAIN_ON_WINDOWS.fullmatch(word):
            return word
        if for_both:
            # Backslashes escape only before a quote, the closing one included.
            return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"

    # Command Prompt refuses a line that starts with PowerShell's call operator.
    return ("" if for_both else "& ") + " ".join(map(quoted, words))
