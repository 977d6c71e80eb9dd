"""Upgrade the manifest of a saved analysis that holds no plans."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from firviz.kinds import TABLE
from firviz.storage.sources import File
from firviz.storage.upgrades.readers import guesses_of, stored_encodings
from firviz.tables import SizeLimits


def upgraded(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Return the manifest with the keys that its version lacks, and the reader of each file."""
    if "plans" in manifest:
        return dict(manifest)
    reading = {"kind": TABLE, **manifest["reading"]}
    reader = str(reading.pop("rules", 1))
    return {
        "annotations_name": None,
        **manifest,
        "reading": reading,
        "settings": {"limits": "classical", **manifest["settings"]},
        "plans": {},
        # Annotations were read as a new upload was.
        "readers": {
            "data": reader,
            "new-rows": reader,
            "annotations": "2" if manifest["format_version"] < 4 else "3",
        },
    }


def upgraded_files(
    manifest: Mapping[str, Any], files: dict[str, File], limits: SizeLimits
) -> dict[str, File]:
    """Give the files of an upgraded manifest their encodings, and their reader's guesses."""
    if "readers" not in manifest:
        return files
    reviews = (manifest["review"], manifest["new_rows_review"])
    records = [manifest["settings"], *(review and review.get("corrections") for review in reviews)]
    encodings = stored_encodings([file.data for file in files.values()], records, limits)
    known = {}
    for (member, file), encoding in zip(files.items(), encodings, strict=True):
        guesses = guesses_of(manifest["readers"][member])
        plan = replace(guesses.blank_plan, encoding=encoding)
        known[member] = replace(file, plan=plan, guesses=guesses)
    return known
