"""Every setting, declared once.

Flags, keywords, links, forms, saved files, the recipe and the docs' tables all follow from here.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, Self

from fir_core.checks.episodes import RUN_LENGTH
from fir_core.judging.limits import LIMIT_RULES
from fir_core.methods.options import USUAL_ALPHA, FitOptions
from fir_core.methods.table import METHODS
from fir_core.preparing.scaling import SCALINGS
from firviz import setting_types as types
from firviz.errors import UserError
from firviz.kinds import KINDS

#: The first stage of the pipeline that a setting changes; earlier results are reused.
StageName = Literal["fit", "judge", "explain"]

GUESS = "auto"

_ENCODINGS = {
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


@dataclass(frozen=True)
class Setting:
    default: Any  # None leaves the choice to FIRviz
    type: types.Text
    title: str
    help: str
    key: str | None = None  # in a link
    flag: str = ""  # by default its name, with dashes
    stage: StageName = "fit"
    form: Literal["question", "method"] | None = "method"  # where the app's settings offer it
    name: str = ""

    def checked(self, value: Any, typed_as: str = "") -> Any:
        if value is None and self.default is None:
            return None
        with self._refusing(value, typed_as or f"The setting “{self.name}”"):
            return self.type.check(value)

    def from_link(self, text: str, table: types.Extent) -> Any:
        with self._refusing(text, f"The setting “{self.key}”"):
            value = self.type.from_link(text, table)
            return None if value is None else self.type.check(value)

    @staticmethod
    @contextmanager
    def _refusing(value: Any, subject: str) -> Iterator[None]:
        try:
            yield
        except types.Unsuitable as need:
            raise UserError(f"{subject} must be {need}, not “{str(value)[:40]}”.") from None


def setting(default: Any, *declaration: Any, **more: Any) -> Any:
    return field(default=default, metadata={Setting: Setting(default, *declaration, **more)})


@dataclass(frozen=True)
class Declared:
    """A group of settings, which checks its values as it is made."""

    def __post_init__(self) -> None:
        for name, one in self.declared().items():
            object.__setattr__(self, name, one.checked(getattr(self, name)))

    @classmethod
    @cache
    def declared(cls) -> dict[str, Setting]:
        found = {}
        for each in fields(cls):
            one = each.metadata[Setting]
            flag = one.flag or "no-" * (one.default is True) + each.name.replace("_", "-")
            found[each.name] = replace(one, name=each.name, flag=f"--{flag}")
        return found

    def updated(self, values: Mapping[str, Any]) -> Self:
        """With those of the values that belong to this group."""
        return replace(self, **{name: values[name] for name in values.keys() & vars(self)})

    @classmethod
    def in_links(cls) -> dict[str, Setting]:
        return {one.key: one for one in cls.declared().values() if one.key}

    def changes(self, defaults: Self | None = None) -> dict[str, Any]:
        """The values that differ from the defaults."""
        usual = vars(defaults or type(self)())
        return {name: value for name, value in vars(self).items() if value != usual[name]}


@dataclass(frozen=True)
class ReadOptions(Declared):
    """Overrides for the reader's guesses."""

    kind: str = setting(
        GUESS,
        types.Choice({name: kind.title for name, kind in KINDS.items()} | {GUESS: "Auto"}),
        "Kind of data",
        "Spectra and gene counts are prepared and shown in ways of their own; auto guesses.",
        "as",  # the Lab has "kind"
    )
    sheet: str | None = setting(None, types.Text(), "Sheet", "The sheet of a workbook.", "sheet")
    header_row: int | None = setting(
        None,
        types.Whole(0, 2**32 - 1),
        "Header row (0 for none)",
        "The row with the names, from 1; 0 for none.",
        "header",
    )
    separator: str | None = setting(
        None,
        types.Choice(
            {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Bar"}
            | {"space": "Spaces"}
        ),
        "Separator",
        "What stands between the cells of a line.",
        "sep",
    )
    decimal: str | None = setting(
        None,
        types.Choice({"point": "Point: 1.5", "comma": "Comma: 1,5"}),
        "Decimal mark",
        "What stands before the decimals, in columns whose numbers can be read both ways.",
        "decimal",
    )
    encoding: str | None = setting(
        None, types.Encoding(_ENCODINGS), "Encoding", "Such as utf-8, utf-16 or cp1252.", "encoding"
    )
    transpose: bool = setting(
        False,
        types.Switch(),
        "Each column is a sample (transpose)",
        "Each column is a sample.",
        "transpose",
    )
    pivot: bool = setting(
        False,
        types.Switch(),
        "Each row is one value (pivot)",
        "Make one row for each id, from rows of id, variable and value.",
        "pivot",
    )
    keep_codes: bool = setting(
        False,
        types.Switch(),
        "Keep codes such as −999 as numbers",
        "Read -999 and the like as numbers, not gaps; and a statistics file's codes, not labels.",
        "codes",
    )


@dataclass(frozen=True)
class Settings(Declared):
    """What is fitted, and how it is judged."""

    columns: tuple[str, ...] | None = setting(
        None,
        types.ColumnNames(),
        "Columns",
        "The measurements that a row is judged by.",
        "columns",
        form="question",
    )
    exclude: tuple[str, ...] = setting(
        (), types.ColumnNames(), "Excluded columns", "Columns to set aside.", "exclude", form=None
    )
    log: tuple[str, ...] = setting(
        (),
        types.ColumnNames(non_negative=True),
        "Log scale",
        "For columns of skewed amounts, such as prices and sizes.",
        "log",
        form="question",
    )
    preprocess: tuple[str, ...] | None = setting(
        None,
        types.Steps(),
        "Preprocessing",
        "Steps for spectra or counts, in order, such as snv,derivative:2; or none.",
        "preprocess",
        form=None,
    )
    by: str | None = setting(
        None,
        types.CategoryName(),
        "Within each",
        "Fit and judge within each value of this column, such as a species or a machine.",
        "by",
        form="question",
    )
    time: str | None = setting(
        None,
        types.TimeName(),
        "In order of",
        "The column that orders the rows in time, for episodes; “row” takes them as they stand.",
        "time",
        form="question",
    )
    date_order: str | None = setting(
        None,
        types.Choice(
            {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"}
        ),
        "Dates",
        "What a date such as 03/04/24 starts with, where the time's column leaves that open.",
        "dates",
        form=None,
    )
    reference_rows: str | None = setting(
        None,
        types.RowRanges(),
        "Reference rows",
        "The rows to fit, such as 1-500; all rows are judged. 1..500 is their stretch of time.",
        "reference",
        form="question",
    )
    leave_out: tuple[int, ...] = setting(
        (), types.RowNumbers(), "Dropped rows", "Rows to drop, from 1: neither fitted nor judged."
    )
    scaling: str = setting(
        "robust",
        types.Choice(SCALINGS),
        "Scaling",
        "Puts columns in different units on an equal footing.",
        "scaling",
    )
    n_components: int | str | None = setting(
        None,
        types.Components(1, 20_000),
        "Components (k)",
        "How many directions count as the pattern. Automatic seeks 80% of the variance, with at "
        "most 10; cv cross-validates.",
        "k",
        flag="components",
        stage="judge",
    )
    level: float = setting(
        0.975,
        types.Share((0.9, 0.999, 0.001)),
        "Level",
        "The share of clean rows within each limit. Higher flags fewer.",
        "level",
        stage="judge",
    )
    limits: str = setting(
        "calibrated",
        types.Choice({rule: rule.capitalize() for rule in LIMIT_RULES}),
        "Limits",
        "Calibrated limits keep the level in small and wide tables too. Classical are the paper's.",
        "limits",
        stage="judge",
    )
    alpha: float | None = setting(
        None,
        types.SubsetShare((0.5, 0.99, 0.01)),
        "Subset share (α)",
        "The share of rows taken to be clean. Automatic is 0.75, or 0.5 where the table holds a "
        "large second population.",
        "alpha",
    )
    batch_size: int | None = setting(
        None,
        types.Whole(2, 10**8),
        "Batch size (m)",
        "How many rows FIR admits in a step. Smaller is more careful, and slower.",
        "m",
    )
    guard: bool = setting(
        FitOptions.guard,
        types.Switch(),
        "Clump guard",
        "Starts FIR again if it grew from a tight clump of outliers. Off is the paper's FIR.",
        "guard",
    )
    seed: int = setting(
        FitOptions.seed,
        types.Whole(0, 2**32 - 1),
        "Seed",
        "Fixes the random directions of the projection depth.",
        "seed",
        form=None,
    )
    label: str | None = setting(
        None,
        types.ColumnName(),
        "Name the rows by",
        "The column that names the rows; an empty name gives their numbers.",
        "label",
        stage="explain",
        form=None,
    )
    list_length: int = setting(
        3,
        types.Whole(1, 5),
        "Length of the short list",
        "From 1, for the plainest errors alone, to 5, for whatever is in doubt.",
        "list",
        stage="explain",
        form=None,
    )
    run_length: int = setting(
        RUN_LENGTH,
        types.Whole(1, 10_000),
        "Rows to raise an alarm",
        "How many rows in a row must be over the limit to start an episode.",
        "run",
        stage="explain",
        form=None,
    )

    @property
    def fit_options(self) -> FitOptions:
        shared = vars(self).keys() & {each.name for each in fields(FitOptions)}
        return FitOptions(**{name: getattr(self, name) for name in shared})

    @property
    def asked_components(self) -> int | None:
        return self.n_components if isinstance(self.n_components, int) else None

    def for_kind(self, kind: str) -> "Settings":
        """Defaults that suit it: the columns of spectra and of counts share their unit."""
        return self if KINDS[kind].is_plain else replace(self, scaling="none")

    def of_stage(self, stage: StageName) -> tuple[Any, ...]:
        """The values on which that stage's result depends, besides the earlier stages."""
        return tuple(
            getattr(self, name) for name, one in self.declared().items() if one.stage == stage
        )


#: What the paper's samples, the lessons and the Lab ask for by name.
AS_IN_THE_PAPER: Mapping[str, Any] = {"alpha": USUAL_ALPHA, "limits": "classical"}


@dataclass(frozen=True)
class OutputOptions(Declared):
    """What a caller wants back. The app decides these for itself."""

    methods: tuple[str, ...] | None = setting(
        None,
        types.Choices(METHODS),
        "Methods",
        "The methods to fit. The verdicts are FIR's, or without it FDB's, DetMCD's or CPCA's.",
        flag="method",
    )
    firmness: bool = setting(
        False, types.Switch(), "Firmness", "Add in how many of ten FIR runs a row is flagged."
    )
    all_rows: bool = setting(
        False, types.Switch(), "All rows", "Give every row, not only the flagged ones.", flag="all"
    )


GROUPS: Mapping[str, type[Declared]] = {
    "reading": ReadOptions,
    "fitting": Settings,
    "results": OutputOptions,
}


def every_setting() -> dict[str, Setting]:
    return {name: one for group in GROUPS.values() for name, one in group.declared().items()}
