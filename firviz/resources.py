"""Where the style sheets and scripts are."""

import posixpath
import re
from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries them inside the package; a checkout keeps them at the top.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

_IMPORT = re.compile(r'^(import\s[^";]*")(\.[^"]+)"', re.MULTILINE)


def read_assets(*patterns: str) -> str:
    """The matching assets as one text, for a page that has to work as a single file."""
    paths = [path for pattern in patterns for path in sorted(ASSETS.glob(pattern))]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def linked_modules(entry: str) -> dict[str, str]:
    """A module and all that it imports, by path such as "js/dom.js"; imports name these paths."""
    modules: dict[str, str] = {}

    def add(path: str) -> str:
        def link(found: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), found[2]))
            return f'{found[1]}{add(target)}"'

        if path not in modules:
            modules[path] = ""  # imports may run in a circle
            modules[path] = _IMPORT.sub(link, (ASSETS / path).read_text(encoding="utf-8"))
        return path

    add(entry)
    return modules
