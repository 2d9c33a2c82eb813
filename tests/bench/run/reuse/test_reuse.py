"""Rule 7: a result is reused only while everything that it depends on is unchanged."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Session
from p300bench._run.reuse import code
from p300bench._run.reuse.digest import digest
from probes import MEAN_SOURCE, ids, scores

DETECTOR = """
from helpers import SHIFT
class Mine(Mean):
    def __init__(self, gain=1.0):
        self.gain = gain
    def detect(self, trials):
        from tools.late import sign
        found = super().detect(trials)
        return Detections(sign() * self.gain * found.score + SHIFT, found.detected)
"""


def write_detector(folder, shift=0):
    (folder / "tools").mkdir(parents=True)
    (folder / "mine.py").write_text(MEAN_SOURCE + DETECTOR)
    (folder / "helpers.py").write_text(f"SHIFT = {shift}\n")
    (folder / "unused.py").write_text("X = 0\n")
    (folder / "tools/late.py").write_text("from .deep import sign\n")
    (folder / "tools/deep.py").write_text("def sign():\n    return +1\n")
    return f"{folder}/mine.py:Mine"


def from_file(path):
    return toy.recording(int(path.read_text()), n_trials=40)


class Lab:
    """Two subjects in files, a detector in a file, and `chance`."""

    def __init__(self, folder):
        self.folder = folder
        self.detector = write_detector(folder / "code")
        for subject in "12":
            (folder / subject).write_text(subject)
        sessions = [Session(subject, "1", from_file, (folder / subject,)) for subject in "12"]
        self.data = Dataset("lab", sessions.copy)
        self.known = set()

    def recomputed(self, parameters="", **options):
        detectors = {"mine": self.detector + parameters, "chance": "chance"}
        table = p300bench.run(self.data, detectors, jobs=1, out=self.folder / "out", **options)
        assert set(table["status"]) == {"ok"}
        now = ids(self.folder / "out")
        new = {f"{name.detector}{name.subject}" for name in now if now[name] not in self.known}
        self.known |= set(now.values())
        return new

    def edit(self, name, old, new):
        path = self.folder / name
        path.write_text(path.read_text().replace(old, new))


EVERYTHING = {"mine1", "mine2", "chance1", "chance2"}
MINE = {"mine1", "mine2"}


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    assert lab.recomputed() == EVERYTHING
    return lab


def test_settings_recompute_just_what_they_touch(lab):
    assert lab.recomputed() == set()
    assert lab.recomputed(":gain=2") == MINE
    assert lab.recomputed(seed=1) == EVERYTHING
    assert lab.recomputed(protocols="calibration:0.5") == EVERYTHING
    assert lab.recomputed() == set(), "earlier results stay in the store"
    assert lab.recomputed(fresh=True) == EVERYTHING


def test_changed_data_recompute_their_subject_and_those_who_train_on_it(lab):
    lab.recomputed(protocols="cross-subject")
    lab.edit("2", "2", "7")
    assert lab.recomputed() == {"mine2", "chance2"}
    assert lab.recomputed(protocols="cross-subject") == EVERYTHING


def test_changed_code_recomputes_its_detector(lab):
    def mine():
        return np.array(next(iter(scores(lab.folder / "out").values())))

    before = mine()
    lab.edit("code/unused.py", "0", "1")
    assert lab.recomputed() == set()
    lab.edit("code/tools/deep.py", "+1", "-1")  # the same size, within the same second
    assert lab.recomputed() == MINE
    np.testing.assert_array_equal(mine(), -before)
    lab.edit("code/helpers.py", "0", "5")
    assert lab.recomputed() == MINE
    np.testing.assert_allclose(mine(), 5 - before)
    lab.edit("code/mine.py", "10:18", "11:18")
    assert lab.recomputed() == MINE


def test_only_a_library_that_the_detector_imports_counts(lab, monkeypatch):
    lab.edit("code/helpers.py", "SHIFT", "import pluggy\nSHIFT")
    lab.recomputed()
    real = code.version
    monkeypatch.setattr(code, "version", lambda name: "99" if name == "rich" else real(name))
    assert lab.recomputed() == set()
    monkeypatch.setattr(code, "version", lambda name: "99" if name == "pluggy" else real(name))
    assert lab.recomputed() == MINE


def test_helpers_of_the_same_name_in_two_folders_stay_apart(tmp_path):
    detectors = {name: write_detector(tmp_path / name, n) for name, n in (("a", 0), ("b", 100))}
    p300bench.run(toy.dataset(subjects="A"), detectors, jobs=1, out=tmp_path)
    first, second = scores(tmp_path).values()
    np.testing.assert_allclose(np.subtract(second, first), 100)


def test_a_failure_is_never_reused(tmp_path):
    flag = tmp_path / "broken"
    source = f"""
import os
class Flaky(Mean):
    def fit(self, trials):
        assert not os.path.exists({str(flag)!r})
"""
    (tmp_path / "flaky.py").write_text(MEAN_SOURCE + source)
    run = partial(p300bench.run, toy.dataset(subjects="A"), f"{tmp_path}/flaky.py:Flaky")
    flag.touch()
    assert list(run(out=tmp_path)["status"]) == ["failed"]
    flag.unlink()
    assert list(run(out=tmp_path)["status"]) == ["ok"]


NOTEBOOK = """
import dataclasses, functools
import numpy as np
from p300bench._run.reuse.digest import digest
LIMIT = {limit}
@functools.cache
def helper(x):
    return x in {{"a", "b", "c", "d"}} and LIMIT
@dataclasses.dataclass
class Cell:
    gain: float = {gain}
    @property
    def recipe(self):
        return helper(np.ones({size}))
    def fit(self, trials):
        return super().__init__()
print(digest(Cell()))
"""


def test_code_from_a_notebook_counts_by_its_content():
    def run(**changes):
        source = NOTEBOOK.format(**{"limit": 1, "gain": 1, "size": 1} | changes)
        return subprocess.check_output([sys.executable, "-c", source])

    same = run()
    assert run() == same
    assert len({same, run(limit=2), run(gain=2), run(size=2)}) == 4


def test_values_that_look_alike_have_different_digests():
    values = [1, 1.0, True, "1", [1], (1,), {1}, np.array([1]), np.array([[1]]), np.array([1.0])]
    values += [np.zeros(5000), np.arange(5000) == 2500, np.arange(5000) == 2501]
    values += [partial(toy.recording, 1), partial(toy.recording, 2), lambda: 1, lambda: 2]
    assert len({digest(value) for value in values}) == len(values)


def test_every_part_of_the_harness_that_reuse_watches_exists():
    assert [name for name in code._CORE_FILES if not any(code._CORE.glob(name))] == []
