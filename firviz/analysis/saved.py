"""The saved analysis: a zip of the data as it came and one JSON manifest."""

import io
import json
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

from firviz._version import __version__
from firviz.analysis.sources import File
from firviz.errors import UserError
from firviz.settings import READING_RULES, ReadOptions, Settings
from firviz.tables import SizeLimits
from firviz.wording import whole_characters

FORMAT_VERSION = 2
_DATA, _NEW_ROWS = "data", "new-rows"
_MANIFEST = "firviz-analysis.json"
_LARGEST_MANIFEST = 50_000_000


@dataclass(frozen=True)
class Saved:
    data: File
    reading: ReadOptions
    settings: Settings
    review: Mapping[str, Any]  # `Review.to_json`, of the fitted rows
    new_rows: File | None = None
    new_rows_review: Mapping[str, Any] | None = None


def save(saved: Saved, path: Path) -> None:
    manifest = {
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "name": saved.data.file_name,
        "reading": asdict(saved.reading) | {"rules": saved.reading.rules or READING_RULES},
        "settings": asdict(saved.settings),
        "review": saved.review,
        "known_outliers": saved.data.outliers,
        "new_rows_name": saved.new_rows and saved.new_rows.file_name,
        "new_rows_review": saved.new_rows_review,
    }
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))
        for member, file in ((_DATA, saved.data), (_NEW_ROWS, saved.new_rows)):
            if isinstance(content := file and file.data, Path):
                archive.write(content, member)
            elif isinstance(content, bytes):
                archive.writestr(member, content)


def is_saved_analysis(content: Path | bytes) -> bool:
    """By the name of the first member, so that a truncated file is recognised too."""
    size = 30 + len(_MANIFEST)
    if isinstance(content, Path):
        if not content.is_file():  # a pipe can be read only once
            return False
        with content.open("rb") as file:
            content = file.read(size)
    return content[:2] == b"PK" and content[30:size] == _MANIFEST.encode()


def _in_memory(stream: IO[bytes], name: str, outliers: tuple[int, ...]) -> File:
    return File(name, stream.read(), outliers)


def load(
    content: Path | bytes,
    limits: SizeLimits,
    keep: Callable[[IO[bytes], str, tuple[int, ...]], File] = _in_memory,
) -> Saved:
    """`keep` takes each table's bytes, with its name and its known outliers."""
    stream = content if isinstance(content, Path) else io.BytesIO(content)
    with refusing_damage(), zipfile.ZipFile(stream) as archive:

        def unpack(member: str, name: object, outliers: tuple[int, ...] = ()) -> File:
            limits.check_bytes(archive.getinfo(member).file_size, unpacked=True)
            with archive.open(member) as table:
                return keep(table, str(name), outliers)

        if archive.getinfo(_MANIFEST).file_size > _LARGEST_MANIFEST:
            raise ValueError("oversized manifest")
        manifest = whole_characters(json.loads(archive.read(_MANIFEST)))
        if manifest["format_version"] > FORMAT_VERSION:
            raise UserError("This analysis was saved by a newer FIRviz; upgrade to open it.")
        outliers = tuple(int(row) for row in manifest["known_outliers"])
        new_rows = manifest["new_rows_name"]
        return Saved(
            unpack(_DATA, manifest["name"], outliers),
            ReadOptions(**{"rules": 1, **manifest["reading"]}),  # version 1 does not name its rules
            Settings(**manifest["settings"]),
            dict(manifest["review"]),
            unpack(_NEW_ROWS, new_rows) if new_rows else None,
            manifest["new_rows_review"] and dict(manifest["new_rows_review"]),
        )


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (OSError, UserError):
        raise
    except Exception as error:  # zip, zlib and JSON each have errors of their own
        raise UserError("This saved analysis is damaged or incomplete; save it again.") from error
