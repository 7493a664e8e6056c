import os

import pytest

from golden.support.cache import cached_folder
from golden.support.errors import InputError
from golden.support.files import write_atomically


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result"
    write_atomically(path, "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("result", "old")]


def test_the_cache_keeps_only_finished_work_by_content(tmp_path, monkeypatch):
    monkeypatch.setenv("TANNERFORGE_CACHE", str(tmp_path))
    calls = []

    def fail(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached_folder("kind", ["a", "bc"], fail)
    first = cached_folder("kind", ["a", "bc"], calls.append)
    assert cached_folder("kind", ["a", "bc"], calls.append) == first
    assert cached_folder("kind", ["ab", "c"], calls.append) != first
    assert len(calls) == 2 and not list(tmp_path.rglob("half"))
