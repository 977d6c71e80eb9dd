"""The saved analysis: a zip of the data as it came and one JSON manifest."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

from firviz._version import __version__
from firviz.analysis import Settings
from firviz.atomic import atomic_path
from firviz.errors import UserError
from firviz.tables import Limits, ReadOptions

FORMAT_VERSION = 1
SUFFIX = ".firviz"
DATA, NEW_ROWS = "data", "new-rows"
_MANIFEST = "firviz-analysis.json"
_LARGEST_MANIFEST = 50_000_000


@dataclass(frozen=True)
class Saved:
    name: str
    reading: ReadOptions
    settings: Settings
    review: dict[str, Any]  # `Review.to_json`, of the fitted rows
    known_outliers: tuple[int, ...] = ()
    new_rows_name: str | None = None
    new_rows_review: dict[str, Any] | None = None


def save(
    saved: Saved, path: Path, data: Path | bytes, new_rows: Path | bytes | None = None
) -> None:
    manifest = {"format_version": FORMAT_VERSION, "written_by": __version__, **asdict(saved)}
    with (
        atomic_path(path) as draft,
        zipfile.ZipFile(
            draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive,
    ):
        archive.writestr(_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))
        for member, content in ((DATA, data), (NEW_ROWS, new_rows)):
            if isinstance(content, Path):
                archive.write(content, member)
            elif content is not None:
                archive.writestr(member, content)


def is_saved_analysis(path: Path) -> bool:
    """By the name of the first member, so that a truncated file is recognised too."""
    with path.open("rb") as file:
        start = file.read(30 + len(_MANIFEST))
    return start[:2] == b"PK" and start[30:] == _MANIFEST.encode()


def read_manifest(path: Path) -> Saved:
    with _archive(path) as archive:
        if archive.getinfo(_MANIFEST).file_size > _LARGEST_MANIFEST:
            raise ValueError("oversized manifest")
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format_version"] > FORMAT_VERSION:
            raise UserError("This analysis was saved by a newer FIRviz; upgrade to open it.")
        settings: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in manifest["settings"].items()
        }
        return Saved(
            str(manifest["name"]),
            ReadOptions(**manifest["reading"]),
            Settings(**settings),
            dict(manifest["review"]),
            tuple(int(row) for row in manifest["known_outliers"]),
            manifest["new_rows_name"] and str(manifest["new_rows_name"]),
            manifest["new_rows_review"] and dict(manifest["new_rows_review"]),
        )


@contextmanager
def open_member(path: Path, member: str, limits: Limits) -> Iterator[IO[bytes]]:
    with _archive(path) as archive:
        limits.check_bytes(archive.getinfo(member).file_size, unpacked=True)
        with archive.open(member) as stream:
            yield stream


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (OSError, UserError):
        raise
    except Exception as error:  # zip, zlib and JSON each have errors of their own
        raise UserError("This saved analysis is damaged or incomplete; save it again.") from error


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with refusing_damage(), zipfile.ZipFile(path) as archive:
        yield archive
