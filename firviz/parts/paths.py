"""Which files a folder or a pattern stands for, and in what order."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from firviz.errors import UserError

OUTPUT_MARK = "_firviz"  # readers of data sets pass over a name that starts so
_SUFFIXES = re.compile(r"\.(parquet|parq|pq|(csv|tsv|txt|part)(\.(gz|bz2|zst))?)$", re.IGNORECASE)


def names_parts(words: Sequence[str]) -> bool:
    """Whether the words on a command line name more than a single file."""
    return len(words) > 1 or Path(words[0]).is_dir() or _is_pattern(words[0])


def find_parts(words: Sequence[str], output: Path | None) -> list[Path]:
    """In name order, with part 10 after part 9. An earlier output among them is passed over."""
    found = {Path(os.path.abspath(path)) for word in words for path in _named_by(word)}  # noqa: PTH100
    if output and any(Path(word).resolve().is_relative_to(output.resolve()) for word in words):
        raise UserError(f"Writing to “{output}” would overwrite the parts; choose another name.")
    parts = [p for p in found if not (output and p.resolve().is_relative_to(output.resolve()))]
    if not parts:
        raise UserError(f"There is no Parquet or CSV file in “{' '.join(words)}”.")
    return sorted(parts, key=_name_order)


def beside(output: Path) -> tuple[Path, Path]:
    """An output's summary, and its saved analysis."""
    stem = output.name.removesuffix(".parquet")
    return output.with_name(f"{stem}.json"), output.with_name(f"{stem}.firviz")


def common_folder(parts: Sequence[Path]) -> Path:
    return Path(os.path.commonpath([part.parent for part in parts]))


def _is_pattern(word: str) -> bool:
    return bool(re.search(r"[*?[]", word)) and not Path(word).exists()


def _named_by(word: str) -> list[Path]:
    if _is_pattern(word):
        matches = map(Path, glob.glob(word, recursive=True))  # noqa: PTH207
        return [part for path in matches if _is_shown(path.name) for part in _named_by(str(path))]
    if not (path := Path(word)).exists():
        raise UserError(f"There is no file “{word}”.")
    if not path.is_dir():
        return [path]
    inside = (each for each in path.rglob("*") if _SUFFIXES.search(each.name) and each.is_file())
    return [each for each in inside if all(map(_is_shown, each.relative_to(path).parts))]


def _is_shown(name: str) -> bool:
    """Spark and others keep their marks, such as _SUCCESS, beside the parts."""
    return not name.startswith((".", "_"))


def _name_order(path: Path) -> tuple[list[str | int], str]:
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], str(path)
