"""The saved model: a zip of one JSON manifest and its arrays. It holds no row, and no pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fir_core.detector import Detector
from firviz._version import __version__
from firviz.analysis.norms import Norms, TableNorms
from firviz.analysis.plain_data import from_plain, to_plain
from firviz.settings import ReadOptions, Settings
from firviz.storage.archives import opens_with, read_manifest, refusing_damage
from firviz.storage.upgrades.models import add_habits, name_date_order
from firviz.tables import SizeLimits, Table
from firviz.tables.conventions import Conventions

FORMAT_VERSION = 2
_MANIFEST = "firviz-model.json"
# Every array of one type lies in one member, end to end: a model has thousands of small ones.
_TYPES = {"f": "<f8", "i": "<i8", "b": "?"}


@dataclass(frozen=True, eq=False)
class SavedFit:
    name: str  # of its stratum
    detectors: Mapping[str, Detector]  # by method
    norms: Norms


@dataclass(frozen=True, eq=False)
class SavedModel:
    file_name: str  # of the table that it came from
    n_rows: int  # that it learned from
    reading: ReadOptions
    conventions: Conventions
    settings: Settings
    columns: tuple[str, ...]
    set_aside: Mapping[str, str]
    norms: TableNorms
    fits: tuple[SavedFit, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class StandIn(Table):
    """What a saved model is read as: the columns of the table that it came from, with no rows."""

    model: SavedModel


def stand_in_for(model: SavedModel) -> StandIn:
    return StandIn(model.conventions.blank_columns(0), model.conventions.dialect, model=model)


def model_of(table: Table | None) -> SavedModel | None:
    return table.model if isinstance(table, StandIn) else None


def is_saved_model(content: Path | bytes) -> bool:
    return opens_with(content, _MANIFEST)


def save(model: SavedModel, path: Path) -> None:
    arrays: list[np.ndarray] = []
    manifest = {"format_version": FORMAT_VERSION, "written_by": __version__}
    manifest |= {"model": to_plain(model, arrays)}
    manifest |= {"arrays": [[array.dtype.kind, array.shape] for array in arrays]}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        # With no date in it, the same fit gives the same file.
        text = json.dumps(manifest, ensure_ascii=False, allow_nan=False)
        archive.writestr(zipfile.ZipInfo(_MANIFEST), text, zipfile.ZIP_DEFLATED)
        for kind, dtype in _TYPES.items():
            own = (array.astype(dtype).tobytes() for array in arrays if array.dtype.kind == kind)
            archive.writestr(zipfile.ZipInfo(f"arrays-{kind}"), b"".join(own))


def load(content: Path | bytes, limits: SizeLimits) -> StandIn:
    stream = content if isinstance(content, Path) else io.BytesIO(content)
    with refusing_damage("model"), zipfile.ZipFile(stream) as archive:
        manifest = read_manifest(archive, _MANIFEST, FORMAT_VERSION, "model")
        limits.check_bytes(sum(each.file_size for each in archive.infolist()), unpacked=True)
        left = {k: np.frombuffer(archive.read(f"arrays-{k}"), t).copy() for k, t in _TYPES.items()}
        arrays = []
        for kind, shape in manifest["arrays"]:
            own, left[kind] = np.split(left[kind], [int(np.prod(shape))])
            arrays.append(own.reshape(shape))
        if manifest["format_version"] == 1:
            add_habits(manifest["model"], arrays)
            name_date_order(manifest["model"]["norms"])
        model: SavedModel = from_plain(SavedModel, manifest["model"], arrays)
        _try_out(model, table := stand_in_for(model))
    return table


def _try_out(model: SavedModel, table: Table) -> None:
    """Parts that do not fit together should fail now, and not in the middle of a check."""
    row = np.ones((1, table.matrix(model.columns).shape[1]))
    for fit in (model.fits[0], *model.fits[1:]):
        for detector in fit.detectors.values():
            detector.judge(prepared := detector.prepare(row))
        fit.norms.monitor.normal.expected_values(prepared.values)
