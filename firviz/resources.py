"""Where the style sheets and scripts are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries them inside the package; a checkout keeps them at the top.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def read_assets(*patterns: str) -> str:
    """The matching assets as one text, for a page that has to work as a single file."""
    paths = [path for pattern in patterns for path in sorted(ASSETS.glob(pattern))]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
