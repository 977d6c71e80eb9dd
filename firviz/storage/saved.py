"""Write and open a saved analysis: a zip of the files as they came, and one JSON manifest."""

import io
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO, Any

from firviz._version import __version__
from firviz.settings import ReadOptions, Settings
from firviz.storage.archives import opens_with, read_manifest, refusing_damage
from firviz.storage.plans import plan_from_json
from firviz.storage.sources import File
from firviz.storage.upgrades import analyses
from firviz.tables import SizeLimits

FORMAT_VERSION = 4
_DATA, _NEW_ROWS, _ANNOTATIONS = "data", "new-rows", "annotations"
_MANIFEST = "firviz-analysis.json"


@dataclass(frozen=True)
class Saved:
    data: File
    reading: ReadOptions
    settings: Settings
    review: Mapping[str, Any]  # `Review.to_json`, of the fitted rows
    new_rows: File | None = None
    new_rows_review: Mapping[str, Any] | None = None
    annotations: File | None = None


def save(saved: Saved, path: Path) -> None:
    files = {_DATA: saved.data, _NEW_ROWS: saved.new_rows, _ANNOTATIONS: saved.annotations}
    manifest = {
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "name": saved.data.file_name,
        "reading": asdict(saved.reading),
        "settings": asdict(saved.settings),
        "review": saved.review,
        "known_outliers": saved.data.outliers,
        "new_rows_name": saved.new_rows and saved.new_rows.file_name,
        "new_rows_review": saved.new_rows_review,
        "annotations_name": saved.annotations and saved.annotations.file_name,
        "plans": {name: asdict(file.plan) for name, file in files.items() if file and file.plan},
    }
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))
        for member, file in files.items():
            if isinstance(content := file and file.data, Path):
                archive.write(content, member)
            elif isinstance(content, bytes):
                is_packed = content.startswith(b"PAR1")  # Parquet shrinks no further
                archive.writestr(member, content, zipfile.ZIP_STORED if is_packed else None)


def is_saved_analysis(content: Path | bytes) -> bool:
    return opens_with(content, _MANIFEST)


def _in_memory(stream: IO[bytes], name: str, outliers: tuple[int, ...]) -> File:
    return File(name, stream.read(), outliers)


def load(
    content: Path | bytes,
    limits: SizeLimits,
    keep: Callable[[IO[bytes], str, tuple[int, ...]], File] = _in_memory,
) -> Saved:
    """Open a saved analysis. `keep` takes each table's bytes, name and known outliers."""
    stream = content if isinstance(content, Path) else io.BytesIO(content)
    with refusing_damage(), zipfile.ZipFile(stream) as archive:

        def unpack(member: str, name: object, outliers: tuple[int, ...] = ()) -> File:
            limits.check_bytes(archive.getinfo(member).file_size, unpacked=True)
            with archive.open(member) as table:
                return keep(table, str(name), outliers)

        manifest = analyses.upgraded(read_manifest(archive, _MANIFEST, FORMAT_VERSION, "analysis"))
        outliers = tuple(int(row) for row in manifest["known_outliers"])
        files = {_DATA: unpack(_DATA, manifest["name"], outliers)}
        for member, key in ((_NEW_ROWS, "new_rows_name"), (_ANNOTATIONS, "annotations_name")):
            if manifest[key]:
                files[member] = unpack(member, manifest[key])
        for member, plan in manifest["plans"].items():
            files[member] = replace(files[member], plan=plan_from_json(plan))
        files = analyses.upgraded_files(manifest, files, limits)
        return Saved(
            files[_DATA],
            ReadOptions(**manifest["reading"]),
            Settings(**manifest["settings"]),
            dict(manifest["review"]),
            files.get(_NEW_ROWS),
            manifest["new_rows_review"] and dict(manifest["new_rows_review"]),
            files.get(_ANNOTATIONS),
        )
