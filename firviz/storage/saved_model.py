"""The saved model: a zip of one JSON manifest and its arrays. It holds no row, and no pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fir_core.detector import Detector
from firviz._version import __version__
from firviz.checks.searching import learners
from firviz.checks.time.timeline import EPISODES
from firviz.model.model import LevelFit, Model, Origin
from firviz.settings import Settings
from firviz.storage.archives import opens_with, read_manifest, refusing_damage
from firviz.storage.plain_data import from_plain, to_plain
from firviz.storage.upgrades.models import upgrade_model
from firviz.tables import SizeLimits

FORMAT_VERSION = 3
_MANIFEST = "firviz-model.json"
# Every array of one type lies in one member, end to end: a model has thousands of small ones.
_TYPES = {"f": "<f8", "i": "<i8", "b": "?"}


def is_saved_model(content: Path | bytes) -> bool:
    return opens_with(content, _MANIFEST)


def save(model: Model, path: Path) -> None:
    """Write a model that `without_rows` gave."""
    arrays: list[np.ndarray] = []
    manifest = {"format_version": FORMAT_VERSION, "written_by": __version__}
    manifest |= {"model": _to_record(model, arrays)}
    manifest |= {"arrays": [[array.dtype.kind, array.shape] for array in arrays]}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        # With no date in it, the same fit gives the same file.
        text = json.dumps(manifest, ensure_ascii=False, allow_nan=False)
        archive.writestr(zipfile.ZipInfo(_MANIFEST), text, zipfile.ZIP_DEFLATED)
        for kind, dtype in _TYPES.items():
            own = (array.astype(dtype).tobytes() for array in arrays if array.dtype.kind == kind)
            archive.writestr(zipfile.ZipInfo(f"arrays-{kind}"), b"".join(own))


def load(content: Path | bytes, limits: SizeLimits) -> Model:
    stream = content if isinstance(content, Path) else io.BytesIO(content)
    with refusing_damage("model"), zipfile.ZipFile(stream) as archive:
        manifest = read_manifest(archive, _MANIFEST, FORMAT_VERSION, "model")
        limits.check_bytes(sum(each.file_size for each in archive.infolist()), unpacked=True)
        left = {k: np.frombuffer(archive.read(f"arrays-{k}"), t).copy() for k, t in _TYPES.items()}
        arrays = []
        for kind, shape in manifest["arrays"]:
            own, left[kind] = np.split(left[kind], [int(np.prod(shape))])
            arrays.append(own.reshape(shape))
        upgrade_model(manifest["model"], manifest["format_version"], arrays)
        _try_out(model := _from_record(manifest["model"], arrays))
    return model


def _to_record(model: Model, arrays: list[np.ndarray]) -> dict[str, Any]:
    def plain(holder: object, *names: str) -> dict[str, Any]:
        return {name: to_plain(getattr(holder, name), arrays) for name in names}

    record = to_plain(model.origin, arrays)
    record |= plain(model, "settings", "columns", "set_aside", "learned")
    return record | {"fits": [plain(fit, "name", "detectors", "learned") for fit in model.fits]}


def _from_record(record: dict[str, Any], arrays: list[np.ndarray]) -> Model:
    types = {each.name: each.learned_type for each in learners()}

    def learned(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: from_plain(types[name], own, arrays) for name, own in pairs if name in types}

    origin: Origin = from_plain(Origin, record, arrays)
    fits = (
        LevelFit(
            from_plain(str, fit["name"], arrays),
            from_plain(Mapping[str, Detector], fit["detectors"], arrays),
            learned(fit["learned"]),
        )
        for fit in record["fits"]
    )
    return Model(
        origin.conventions.empty_table(),
        from_plain(Settings, record["settings"], arrays),
        from_plain(tuple[str, ...], record["columns"], arrays),
        from_plain(Mapping[str, str], record["set_aside"], arrays),
        tuple(fits),
        learned(record["learned"]),
        origin,
    )


def _try_out(model: Model) -> None:
    """Judge one row, so that parts which do not fit together fail now and not during a check."""
    if model.columns and not model.fits:
        raise ValueError("columns without a fit")
    row = np.ones((1, model.table.matrix(model.columns).shape[1]))
    for fit in model.fits:
        for detector in fit.detectors.values():
            detector.judge(prepared := detector.prepare(row))
        fit.learned[EPISODES.name].normal.expected_values(prepared.values)
