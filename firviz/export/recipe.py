"""The command and the Python lines that give the same rows again."""

import csv
import io
import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from firviz.analysis import Analysis, Settings
from firviz.tables import ReadOptions, Table
from firviz.wording import spell_ranges

_FLAG_NAMES = {"n_components": "components"}


@dataclass(frozen=True)
class Recipe:
    file: str
    options: dict[str, Any]  # keywords of `firviz.flag`

    @property
    def command(self) -> str:
        file = f"./{self.file}" if self.file.startswith("-") else self.file
        words = [word for item in self.options.items() for word in _flag_words(*item)]
        return shlex.join(["firviz", "flag", file, *words])

    @property
    def python(self) -> str:
        arguments = [repr(self.file), *(f"{k}={v!r}" for k, v in self.options.items())]
        call = f"rows = firviz.flag({', '.join(arguments)})"
        if len(call) > 80:
            call = "rows = firviz.flag(\n" + "".join(f"    {a},\n" for a in arguments) + ")"
        return f"import firviz\n\n{call}"


def recipe(
    analysis: Analysis, reading: ReadOptions, fitted_file: str, new_file: str | None = None
) -> Recipe:
    """Only what differs from the defaults is spelled out."""
    chosen = {
        **asdict(reading),
        **asdict(analysis.settings),
        **_column_options(analysis.fitted_table, analysis.columns),
        "log": tuple(analysis.inputs.log_shifts),
        "label": None,
    }
    defaults = {**asdict(ReadOptions()), **asdict(Settings())}
    options = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in chosen.items()
        if value != defaults[name]
    }
    if new_file is None:
        return Recipe(fitted_file, options)
    return Recipe(new_file, {"against": fitted_file, **options})


def spell_names(names: Sequence[str]) -> str:
    """Names with commas between, quoted as in CSV where they hold one."""
    text = io.StringIO()
    csv.writer(text).writerow(names)
    return text.getvalue().removesuffix("\r\n")


def _column_options(table: Table, used: tuple[str, ...]) -> dict[str, Any]:
    """Whichever of `exclude` and `columns` is shorter."""
    by_default = [column.name for column in table.columns if column.reason is None]
    wanted = set(used)
    dropped = tuple(name for name in by_default if name not in wanted)
    if tuple(name for name in by_default if name in wanted) == used and len(dropped) <= len(used):
        return {"columns": None, "exclude": dropped}
    return {"columns": used, "exclude": ()}


def _flag_words(name: str, value: Any) -> list[str]:
    flag = _FLAG_NAMES.get(name, name).replace("_", "-")
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    if isinstance(value, list):
        value = spell_ranges(value) if name == "leave_out" else spell_names(value)
    return [f"--{flag}={value}"] if str(value).startswith("-") else [f"--{flag}", str(value)]
