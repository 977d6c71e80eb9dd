"""Give the keys of an earlier link today's names."""

from collections.abc import Mapping

#: Pages hand these on unchanged, so they may stand in a link of any version.
RENAMED_KEYS = {"rules": "reader"}


def upgraded(params: Mapping[str, str]) -> dict[str, str]:
    """Return a link's keys under today's names. Where it has both names, today's holds."""
    renamed = {new: params[old] for old, new in RENAMED_KEYS.items() if old in params}
    return renamed | {key: value for key, value in params.items() if key not in RENAMED_KEYS}


def of_version_2(page: str, params: Mapping[str, str]) -> dict[str, str] | None:
    """Return a link of version 1 as version 2 spells it, or None if it can stay as it is.

    The Lab chose its method by `by` and its run by `run`, which are also keys of settings.
    """
    if params.get("v", "1") != "1" or not (params.get("by") or params.get("run")):
        return None
    moved = {}
    if page == "lab":
        is_setting = params.get("by", "")[:1].isdecimal()  # a column's position
        moved = {"run": "trial"} | ({} if is_setting else {"by": "of"})
    return {"v": "2"} | {moved.get(key, key): value for key, value in params.items() if key != "v"}
