"""The data folder's cache is unpickled, so whoever can write there can run code as the server."""

import os
import shlex
import stat
import sys
from pathlib import Path

from firviz.errors import UserError


def private_folder(data_dir: Path, name: str) -> Path:
    """Make a folder in `data_dir` that no other user can read, write to or replace."""
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = (data_dir / name).resolve()
    _refuse_if_shared(data_dir)
    for above in folder.parents:
        if not above.stat().st_mode & stat.S_ISVTX:  # as in /tmp, where only an owner may rename
            _refuse_if_shared(above)
    folder.mkdir(mode=0o700, exist_ok=True)
    _refuse_if_shared(folder)
    if sys.platform != "win32":
        for each in (data_dir, folder):
            if each.stat().st_uid not in (0, os.geteuid()):
                raise UserError(
                    f"“{each}” belongs to another user, who could run code as the server; "
                    "set FIRVIZ_DATA_DIR to a folder of your own."
                )
    folder.chmod(0o700)
    return folder


def _refuse_if_shared(folder: Path) -> None:
    if sys.platform == "win32":  # a mode says nothing there
        return
    status = folder.stat()
    if status.st_mode & stat.S_IWOTH or (
        status.st_mode & stat.S_IWGRP and not _is_own_group(status.st_gid)
    ):
        raise UserError(
            f"Other users can write to “{folder}”, and so could run code as the server; "
            f"run “chmod go-w {shlex.quote(str(folder))}”, or set FIRVIZ_DATA_DIR."
        )


def _is_own_group(gid: int) -> bool:
    """Many systems give each user a group of their own, and make new folders writable by it."""
    import grp  # Windows has neither
    import pwd

    try:
        user, group = pwd.getpwuid(os.geteuid()).pw_name, grp.getgrgid(gid)
    except KeyError:
        return False
    members = {*group.gr_mem, *(each.pw_name for each in pwd.getpwall() if each.pw_gid == gid)}
    # Containers put arbitrary users in group 0, without listing them.
    return gid != 0 and group.gr_name == user and members == {user}
