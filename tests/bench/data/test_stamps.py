"""A worker hashes a file again only if it may have changed since the plan."""

import pytest

import toy
from p300bench import Recipe, Session
from p300bench._data import paths
from p300bench._run import trial_cache


@pytest.fixture
def source(tmp_path):
    (tmp_path / "a.bin").write_bytes(b"one")
    session = Session("A", "1", lambda path: toy.recording(), (tmp_path / "a.bin",))
    checksums = paths.checksums_of("toy", session)
    return trial_cache.Source("toy", session, str(tmp_path), checksums, paths.stamps(session))


def test_an_untouched_file_is_not_hashed_again(source, monkeypatch):
    monkeypatch.setattr(paths, "git_sha1", lambda path: pytest.fail("hashed again"))
    prepared = trial_cache.TrialCache("run", fresh=True).prepared(source, Recipe())
    assert len(prepared.events) == len(toy.recording().events)


def test_a_replaced_file_of_the_same_size_is_noticed(source, tmp_path):
    (tmp_path / "new").write_bytes(b"two")
    (tmp_path / "new").replace(tmp_path / "a.bin")
    with pytest.raises(trial_cache.BadData, match=r"a\.bin has changed since the run began"):
        trial_cache.TrialCache("run", fresh=True).prepared(source, Recipe())
