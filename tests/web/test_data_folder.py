"""The cache is unpickled, so no other user may be able to write to the data folder."""

import os
import stat
from types import SimpleNamespace

import pytest

from firviz.errors import UserError
from firviz.web.server.config import Config
from firviz.web.storage.store import Store

grp, pwd = pytest.importorskip("grp"), pytest.importorskip("pwd")


@pytest.fixture
def data_dir(tmp_path):
    Store(Config(tmp_path / "above" / "data"))
    return tmp_path / "above" / "data"


@pytest.fixture
def group(monkeypatch, data_dir):
    """The folders' group, which is named after the server's user and has another member."""
    user = pwd.getpwuid(os.geteuid()).pw_name
    if not os.getegid():
        for folder in (data_dir.parent, data_dir, data_dir / "v1"):
            os.chown(folder, -1, 54321)
    found = SimpleNamespace(gr_name=user, gr_mem=[user, "colleague"])
    monkeypatch.setattr(grp, "getgrgid", lambda _: found)
    monkeypatch.setattr(pwd, "getpwall", list)
    return found


@pytest.mark.usefixtures("group")
@pytest.mark.parametrize("mode", [0o777, 0o770, 0o702])
@pytest.mark.parametrize("where", ["..", ".", "v1"])
def test_a_folder_that_others_can_write_to_is_refused_with_its_remedy(data_dir, where, mode):
    (folder := (data_dir / where).resolve()).chmod(mode)
    with pytest.raises(UserError, match=f"Other users can write.*chmod go-w {folder}”"):
        Store(Config(data_dir))
    folder.chmod(mode & ~0o022)
    Store(Config(data_dir))


def test_a_sticky_folder_may_hold_the_data_folder_and_may_not_be_it(data_dir):
    data_dir.parent.chmod(0o1777)
    Store(Config(data_dir))
    with pytest.raises(UserError, match="Other users can write"):
        Store(Config(data_dir.parent))


def test_a_link_is_judged_by_where_it_leads(data_dir, tmp_path):
    (tmp_path / "link").symlink_to(data_dir)
    data_dir.parent.chmod(0o777)
    with pytest.raises(UserError, match="Other users can write"):
        Store(Config(tmp_path / "link"))


def test_the_user_s_own_group_is_nobody_else(data_dir, group):
    group.gr_mem.remove("colleague")
    for folder in (data_dir.parent, data_dir, data_dir / "v1"):
        folder.chmod(0o775)
    assert stat.S_IMODE(Store(Config(data_dir)).root.stat().st_mode) == 0o700


def test_another_user_s_folder_is_refused(data_dir, monkeypatch):
    if os.geteuid():
        monkeypatch.setattr(os, "geteuid", lambda: 54321)
    else:
        os.chown(data_dir / "v1", 54321, -1)
    with pytest.raises(UserError, match="belongs to another user"):
        Store(Config(data_dir))
