"""Open the zip files that saved analyses and models are, each of which starts with a manifest."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from firviz.errors import UserError
from firviz.wording import whole_characters

_LARGEST_MANIFEST = 50_000_000
# Parsed, `[]` takes 64 bytes. A model has about 8 lists and records, and 40 values, a column.
_MOST_CONTAINERS, _MOST_VALUES = 1_500_000, 6_000_000


def opens_with(content: Path | bytes, manifest: str) -> bool:
    """Tell a zip by the name of its first member, which a truncated one has too."""
    size = 30 + len(manifest)
    if isinstance(content, Path):
        if not content.is_file():  # a pipe can be read only once
            return False
        with content.open("rb") as file:
            content = file.read(size)
    return content[:2] == b"PK" and content[30:size] == manifest.encode()


def read_manifest(archive: zipfile.ZipFile, name: str, newest: int, noun: str) -> dict[str, Any]:
    if archive.getinfo(name).file_size > _LARGEST_MANIFEST:
        raise ValueError("oversized manifest")
    text = archive.read(name)
    if text.count(b"[") + text.count(b"{") > _MOST_CONTAINERS or text.count(b",") > _MOST_VALUES:
        raise UserError(f"This saved {noun} lists more settings and values than can be opened.")
    manifest = whole_characters(json.loads(text))
    if manifest["format_version"] > newest:
        raise UserError(f"This {noun} was saved by a newer FIRviz; upgrade to open it.")
    return manifest


@contextmanager
def refusing_damage(noun: str = "analysis") -> Iterator[None]:
    try:
        yield
    except (OSError, UserError):
        raise
    except Exception as error:  # zip, zlib and JSON each have errors of their own
        raise UserError(f"This saved {noun} is damaged or incomplete; save it again.") from error
