"""Write docs/settings.md from the declarations: `python -m scripts.write_settings`."""

from pathlib import Path

from firviz.settings import GROUPS, Setting, types
from firviz.settings.spelling import metavar, usage

TARGET = Path(__file__).parents[1] / "docs" / "settings.md"
_OFF_UNLESS_SET = (types.CategoryName, types.TimeName, types.RowRanges)
_OPENING = """# Settings

Each setting is a keyword of `firviz.analyse` and `firviz.flag`, and a flag of `firviz check` and
`firviz flag`; most are also a key of the app's links. A link names columns by position, from 1, as
in `2-5,8`, and 0 makes `k`, `m` or `alpha` automatic. A flag takes names, quoted as in CSV if
need be.

Every way in has these defaults. Spectra and counts have `scaling` none, and the samples name their
own settings.
This page is written by `python -m scripts.write_settings`.
"""


def page() -> str:
    lines = [_OPENING]
    for title, group in GROUPS.items():
        lines += [f"## {title.capitalize()}", ""]
        lines += ["| Keyword | Flag | Link | Default | Meaning |", "| --- " * 5 + "|"]
        lines += [*map(_line, group.declared().values()), ""]
    return "\n".join(lines)


def _line(one: Setting) -> str:
    spelled = "Automatic" if one.default is None else f"`{one.default!r}`"
    is_optional = one.default == () or one.type in _OFF_UNLESS_SET
    cells = [
        f"`{one.name}`",
        f"`{one.flag} {metavar(one)}".rstrip() + "`",
        f"`{one.key}`" if one.key else "",
        "None" if is_optional else spelled,
        usage(one, "`{}`"),
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    TARGET.write_text(page(), encoding="utf-8")
