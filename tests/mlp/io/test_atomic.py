import os

import pytest

import mlp
from mlp.io.text.atomic import write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(mlp.InputError, match="No space left"):
        write_atomically(path, b"new")
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_permissions_are_kept(saved):
    path = saved("old")
    path.chmod(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_path_that_cannot_be_a_file_is_refused(tmp_path):
    for path, complaint in ((tmp_path, "is a folder"), (tmp_path / "a" / "b", "no folder")):
        with pytest.raises(mlp.InputError, match=complaint):
            write_atomically(path, b"")
