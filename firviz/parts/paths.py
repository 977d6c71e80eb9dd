"""Which files a folder or a pattern stands for, and in what order."""

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from firviz.errors import UserError
from firviz.parts.reading import delta

OUTPUT_MARK = "_firviz"  # readers of data sets pass over a name that starts so
_TABLE_SUFFIX = re.compile(
    r"(?i)\.(parquet|parq|pq|csv|tsv|txt|part|jsonl|ndjson|xls[xmb]?|ods|sav|dta|sas7bdat|xpt"
    r"|npy|arff|arrow|feather|orc|avro)(\.(gz|bz2|xz|zst|zip|lz4|snappy|7z))?$"
)
_HIVE_FOLDER, _HIVE_GAP = re.compile(r"([^=]+)=(.*)"), "__HIVE_DEFAULT_PARTITION__"
_OTHER_LOGS = {"Iceberg": "metadata/*.metadata.json", "Hudi": ".hoodie"}


@dataclass(frozen=True)
class PartFile:
    path: Path
    name: str  # from the folder that holds all the parts
    is_sure: bool  # whether it must be a part; otherwise it may be a README, and its content tells

    @property
    def folder_values(self) -> dict[str, str | None]:
        """The columns that Hive, Spark and Arrow keep in the names of folders: year=2026."""
        found = filter(None, map(_HIVE_FOLDER.fullmatch, Path(self.name).parts[:-1]))
        return {unquote(m[1]): None if m[2] == _HIVE_GAP else unquote(m[2]) for m in found}


@dataclass(frozen=True)
class Listing:
    name: str
    files: list[PartFile]  # in name order, with part 10 after part 9
    passed_over: dict[str, str]  # for each name, why


def names_parts(words: Sequence[str]) -> bool:
    """Whether the words on a command line name more than a single file."""
    return len(words) > 1 or Path(words[0]).is_dir() or _is_pattern(words[0])


def find_parts(words: Sequence[str], output: Path | None) -> Listing:
    if output and any(Path(word).resolve().is_relative_to(output.resolve()) for word in words):
        raise UserError(f"Writing to “{output}” would overwrite the parts; choose another name.")
    search = _Search([path.resolve() for path in (output, *beside(output))] if output else [])
    for word in words:
        search.add(word)
    search.keep_live_files()
    search.keep_each_file_once()
    if not (paths := sorted(search.found, key=_name_order)):
        raise UserError(f"There is no table in “{' '.join(words)}”.")
    folder = Path(os.path.commonpath([path.parent for path in paths]))
    while _HIVE_FOLDER.fullmatch(folder.name):
        folder = folder.parent
    return Listing(
        folder.name or os.sep if paths[1:] else paths[0].name,
        [PartFile(path, str(path.relative_to(folder)), search.found[path]) for path in paths],
        {os.path.relpath(path, folder): why for path, why in sorted(search.passed_over.items())},
    )


def beside(output: Path) -> tuple[Path, Path]:
    """An output's summary, and its saved analysis."""
    stem = output.name.removesuffix(".parquet")
    return output.parent / f"{stem}.json", output.parent / f"{stem}.firviz"


class _Search:
    def __init__(self, outputs: Sequence[Path]) -> None:
        self._outputs = outputs
        self.found: dict[Path, bool] = {}  # as `PartFile.is_sure`
        self.passed_over: dict[Path, str] = {}

    def add(self, word: str) -> None:
        if _is_pattern(word):
            for match in glob.glob(word, recursive=True):  # noqa: PTH207
                self._look_at(_absolute(match), is_named=True)
        elif not (path := _absolute(word)).exists():
            raise UserError(f"There is no file “{word}”.")
        elif path.is_dir():
            self._enter(path)
        else:
            self.found[path] = True

    def keep_live_files(self) -> None:
        """A table with a log keeps the files of its earlier versions among its parts."""
        for folder in {folder for path in self.found for folder in path.parents}:
            for kind, sign in _OTHER_LOGS.items():
                if any(folder.glob(sign)):
                    raise UserError(
                        f"“{folder}” is a table of {kind}, whose log cannot be read; "
                        "export it as Parquet."
                    )
            if (folder / delta.LOG).is_dir():
                live = delta.live_files(folder)
                if lost := [path for path in sorted(live) if not path.exists()]:
                    raise UserError(f"The Delta table's part “{lost[0]}” is missing.")
                for path in [p for p in self.found if p.is_relative_to(folder) and p not in live]:
                    self._pass_over(path, "not in the Delta table's latest version")

    def keep_each_file_once(self) -> None:
        """Under its own name, rather than by way of a link."""
        seen = set()
        for path in sorted(self.found, key=lambda path: (path != path.resolve(), path)):
            if path.resolve() in seen:
                self._pass_over(path, "a link to a part")
            seen.add(path.resolve())

    def _enter(self, folder: Path) -> None:
        try:
            inside = list(folder.iterdir())
        except OSError as error:
            why = str(error.strerror).lower()
            raise UserError(f"The folder “{folder}” cannot be read: {why}.") from None
        for path in inside:
            self._look_at(path, is_named=False)

    def _look_at(self, path: Path, is_named: bool) -> None:
        real, is_table = Path(os.path.realpath(path)), bool(_TABLE_SUFFIX.search(path.name))
        if path.name.startswith(".") or any(map(real.is_relative_to, self._outputs)):
            return
        if path.name.startswith("_") and not _HIVE_FOLDER.fullmatch(path.name):
            # Spark and others keep their marks, such as _SUCCESS, beside the parts.
            if is_table or (path.is_dir() and path.name != delta.LOG):
                self._pass_over(path, "the name starts with “_”")
        elif not path.exists():
            raise UserError(f"The link “{path}” leads nowhere.")
        elif not path.is_dir():
            if path.is_file():
                self.found[path] = self.found.get(path) or is_named or is_table
            else:
                self._pass_over(path, "not a file")
        elif os.path.exists(path / OUTPUT_MARK):  # noqa: PTH110 (never raises)
            self._pass_over(path, "an output of FIRviz")
        elif real in map(Path.resolve, path.parents):
            self._pass_over(path, "a link to a folder that holds it")
        else:
            self._enter(path)

    def _pass_over(self, path: Path, why: str) -> None:
        self.found.pop(path, None)
        self.passed_over[path] = why


def _is_pattern(word: str) -> bool:
    return bool(re.search(r"[*?[]", word)) and not Path(word).exists()


def _absolute(word: str) -> Path:
    """With links as they are, since a part is known by the name that it was given."""
    return Path(os.path.abspath(word))  # noqa: PTH100


def _name_order(path: Path) -> tuple[list[str | int], str]:
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], str(path)
