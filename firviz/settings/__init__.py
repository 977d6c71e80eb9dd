"""Every setting, declared once: how a file is read, what is fitted, and what is given back.

Flags, keywords, links, forms, saved files, the recipe and the docs' tables all follow from here.
A field's docstring is the description that users read.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from pydantic.dataclasses import dataclass

from fir_core.checks.episodes import RUN_LENGTH
from fir_core.judging.limits import LIMIT_RULES
from fir_core.methods.options import USUAL_ALPHA, FitOptions
from fir_core.preparing.scaling import SCALINGS
from firviz.kinds import KINDS
from firviz.settings import types
from firviz.settings.declaration import CONFIG, Setting, SettingsGroup, StageName, setting

GUESS = "auto"

#: The usual ones, for a menu.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "mac-roman": "Mac Roman",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
}


@dataclass(frozen=True, config=CONFIG)
class ReadOptions(SettingsGroup):
    """Overrides for the reader's guesses."""

    kind: str = setting(
        GUESS,
        "Kind of data",
        key="as",  # the Lab has "kind"
        labels={name: kind.title for name, kind in KINDS.items()} | {GUESS: "Auto"},
    )
    """Spectra and gene counts are prepared and shown in ways of their own; auto guesses."""
    sheet: types.Text | None = setting(None, "Sheet")
    """The sheet of a workbook."""
    header_row: int | None = setting(
        None, "Header row (0 for none)", key="header", bounds=(0, 2**32 - 1)
    )
    """The row with the names, from 1; 0 for none."""
    separator: str | None = setting(
        None,
        "Separator",
        key="sep",
        labels={name: name.title() for name in ("comma", "semicolon", "tab", "bar")}
        | {"space": "Spaces"},
    )
    """What stands between the cells of a line."""
    decimal: str | None = setting(
        None, "Decimal mark", labels={"point": "Point: 1.5", "comma": "Comma: 1,5"}
    )
    """What stands before the decimals, in columns whose numbers can be read both ways."""
    encoding: types.Encoding | None = setting(None, "Encoding")
    """Such as utf-8, utf-16 or cp1252."""
    transpose: bool = setting(False, "Each column is a sample (transpose)")
    """Each column is a sample."""
    pivot: bool = setting(False, "Each row is one value (pivot)")
    """Make one row for each id, from rows of id, variable and value."""
    keep_codes: bool = setting(False, "Keep codes such as −999 as numbers", key="codes")
    """Read -999 and the like as numbers, not gaps; and a statistics file's codes, not labels."""


@dataclass(frozen=True, config=CONFIG)
class Settings(SettingsGroup):
    """What is fitted, and how it is judged."""

    columns: types.ColumnNames | None = setting(None, "Columns", form="question")
    """The measurements that a row is judged by."""
    exclude: types.ColumnNames = setting((), "Excluded columns")
    """Columns to set aside."""
    log: types.ColumnNames = setting((), "Log scale", form="question")
    """For columns of skewed amounts, such as prices and sizes."""
    preprocess: types.Steps | None = setting(None, "Preprocessing")
    """Steps for spectra or counts, in order, such as snv,derivative:2; or none."""
    by: types.CategoryName = setting(None, "Within each", form="question")
    """Fit and judge within each value of this column, such as a species or a machine."""
    time: types.TimeName = setting(None, "In order of", needs_rows=False, form="question")
    """The column that orders the rows in time, for episodes; “row” takes them as they stand."""
    subject: types.SubjectNames | None = setting(
        None, "A series for each", stage="explain", needs_rows=True, form="question"
    )
    """The column, or two, whose values each have a series of rows, such as a country; or none."""
    date_order: str | None = setting(
        None,
        "Dates",
        key="dates",
        needs_rows=False,
        labels={"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    )
    """What a date such as 03/04/24 starts with, where the time's column leaves that open."""
    reference_rows: types.RowRanges = setting(
        None, "Reference rows", key="reference", form="question"
    )
    """The rows to fit, such as 1-500; all rows are judged. 1..500 is their stretch of time."""
    leave_out: types.RowNumbers = setting((), "Dropped rows", key=None)
    """Rows to drop, from 1: neither fitted nor judged."""
    scaling: str = setting("robust", "Scaling", labels=SCALINGS, form="method")
    """Puts columns in different units on an equal footing."""
    n_components: types.Components = setting(
        None, "Components (k)", key="k", flag="components", stage="judge", form="method"
    )
    """How many directions count as the pattern.
    Automatic seeks 80% of the variance, with at most 10."""
    level: float = setting(0.975, "Level", slider=(0.9, 0.999, 0.001), stage="judge", form="method")
    """The share of clean rows within each limit. Higher flags fewer."""
    limits: str = setting(
        "calibrated",
        "Limits",
        labels={rule: rule.capitalize() for rule in LIMIT_RULES},
        stage="judge",
        form="tuning",
    )
    """Calibrated limits keep the level in small and wide tables too. Classical are the paper's."""
    alpha: float | None = setting(None, "Subset share (α)", slider=(0.5, 0.99, 0.01), form="tuning")
    """The share of rows taken to be clean. Automatic is 0.75, or 0.5 where the table holds a
    large second population."""
    batch_size: int | None = setting(
        None, "Batch size (m)", key="m", bounds=(2, 10**8), form="tuning"
    )
    """How many rows FIR admits in a step. Smaller is more careful, and slower."""
    guard: bool = setting(FitOptions.guard, "Clump guard", form="tuning")
    """Starts FIR again if it grew from a tight clump of outliers. Off is the paper's FIR."""
    seed: int = setting(FitOptions.seed, "Seed", bounds=(0, 2**32 - 1))
    """Fixes the random directions of the projection depth."""
    label: types.ColumnName | None = setting(None, "Name the rows by", stage="explain")
    """The column that names the rows; an empty name gives their numbers."""
    expect: types.Texts = setting((), "Your own rules", stage="explain")
    """A rule that every row must obey, such as “PhD <= 100”, “a + b == total”, “sex in [M, F]”,
    “id is unique” or “mass has no gaps”."""
    ignore: types.Texts = setting((), "Not checked", stage="explain")
    """A column whose cells are not to be listed, or a rule not to check, in its own words."""
    list_length: int = setting(
        3, "Length of the short list", key="list", bounds=(1, 5), stage="explain"
    )
    """From 1, for the plainest errors alone, to 5, for whatever is in doubt."""
    run_length: int = setting(
        RUN_LENGTH, "Rows to raise an alarm", key="run", bounds=(1, 10_000), stage="explain"
    )
    """How many rows in a row must be over the limit to start an episode."""

    @property
    def fit_options(self) -> FitOptions:
        shared = vars(self).keys() & {each.name for each in fields(FitOptions)}
        return FitOptions(**{name: getattr(self, name) for name in shared})

    @property
    def asked_components(self) -> int | None:
        return self.n_components if isinstance(self.n_components, int) else None

    def for_kind(self, kind: str) -> "Settings":
        """Suit these defaults to a kind. The columns of spectra and of counts share a unit."""
        return self if KINDS[kind].is_plain else replace(self, scaling="none")

    def of_stage(self, stage: StageName) -> tuple[Any, ...]:
        """Return the values on which a stage's result depends, besides the earlier stages."""
        return tuple(
            getattr(self, name) for name, one in self.declared().items() if one.stage == stage
        )


#: What the paper's samples, the lessons and the Lab ask for by name.
AS_IN_THE_PAPER: Mapping[str, Any] = {"alpha": USUAL_ALPHA, "limits": "classical"}


@dataclass(frozen=True, config=CONFIG)
class OutputOptions(SettingsGroup):
    """What a caller wants back. The app decides these for itself."""

    methods: types.Methods | None = setting(None, "Methods", key=None, flag="method")
    """The methods to fit. The verdicts are FIR's, or without it FDB's, DetMCD's or CPCA's."""
    firmness: bool = setting(False, "Firmness", key=None)
    """Add in how many of ten FIR runs a row is flagged."""
    all_rows: bool = setting(False, "All rows", key=None, flag="all")
    """Give every row, not only the flagged ones."""


GROUPS: Mapping[str, type[SettingsGroup]] = {
    "reading": ReadOptions,
    "fitting": Settings,
    "results": OutputOptions,
}


def every_setting() -> dict[str, Setting]:
    return {name: one for group in GROUPS.values() for name, one in group.declared().items()}
