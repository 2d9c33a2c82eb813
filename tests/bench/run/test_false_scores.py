"""Scores that no brain gave: copied trials, failed amplifiers, and detectors that peek."""

import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Detections, Events, Recipe, Recording, Session, Skip
from p300bench._cli import main
from probes import Mean, Spy, records, seen


def dataset(*recordings):
    sessions = [Session(str(n), "1", partial(lambda r: r, r)) for n, r in enumerate(recordings)]
    return Dataset("lab", sessions.copy)


class LookUp:
    """Perfect on a trial that it has seen, and at chance on any other."""

    def fit(self, trials):
        self.known = {x.tobytes(): y for x, y in zip(trials.data, trials.y, strict=True)}

    def detect(self, trials):
        score = np.array([self.known.get(x.tobytes(), 0.5) for x in trials.data], float)
        return Detections(score, score > 0.5)


def oversampled(timed):
    rng = np.random.default_rng(0)
    labels, data = np.arange(100) % 5 == 0, rng.normal(size=(100, 2, 32))
    rows = np.r_[0:100, 0:100:5, 0:100:5]
    events = Events(labels[rows], np.arange(140.0) if timed else None)
    return Recording(data[rows], 40, ("Cz", "Pz"), events)


def run_twice():
    one = toy.recording(n_trials=60)
    n = one.data.shape[1]
    onset_s = np.r_[one.events.onset_s, one.events.onset_s + n / one.rate_hz]
    events = Events(np.tile(one.events.labels, 2), onset_s)
    return replace(one, data=np.tile(one.data, 2), events=events, breaks=(n,))


def test_copies_never_stand_on_both_sides_of_a_fold(tmp_path):
    data = dataset(oversampled(True), oversampled(False), run_twice())
    protocols = ["within-session", "shuffled", "calibration", "cross-subject"]
    table = p300bench.run(data, LookUp, protocols, subjects=["0", "1"], out=tmp_path, jobs=1)
    own = table[table["protocol"] != "cross-subject"]
    assert (own["auc"] == 0.5).all()
    assert own["notes"].str.contains("40 of the 140 trials are copies").all()
    assert own["n_targets"].max() == 60
    across = table[table["protocol"] == "cross-subject"]
    assert (across["status"] == "skipped").all()  # the other subject is a copy of this one
    (row,) = p300bench.run(data, LookUp, subjects="2", out=tmp_path, jobs=1).itertuples()
    assert (row.auc, "60 of the 120 trials are copies" in row.notes) == (0.5, True)


def test_flat_trials_are_no_copies_and_spoiled_ones_are_tested_but_never_train(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("SPY", str(tmp_path))
    spoiled = np.arange(100) >= 93
    data = np.random.default_rng(0).normal(size=(2, 100, 2, 32)) * ~spoiled[:, None, None]
    events = Events(np.arange(100) % 5 == 0, np.arange(100.0), test_only=spoiled)
    lab = dataset(*(Recording(one, 40, ("Cz", "Pz"), events) for one in data))
    table = p300bench.run(lab, Spy, ["within-session", "cross-subject"], out=tmp_path, jobs=1)
    assert (table["n_targets"] + table["n_nontargets"] == 100).all()
    assert not table["notes"].str.contains("copies").any()
    assert all(train.data.any(axis=(1, 2)).all() for train, _ in seen(tmp_path))
    assert {r.n_train for n, r in records(tmp_path).items() if "cross" in n.protocol} == {(93,)}


class Quantile(Mean):
    def detect(self, trials):
        score = super().detect(trials).score
        return Detections(score, score > np.quantile(score, 0.8))


class QuantileUnlessAlone(Mean):
    def detect(self, trials):
        score = super().detect(trials).score
        return Detections(score, score > (np.quantile(score, 0.5) if len(score) > 1 else 0.5))


class Remembering(Mean):
    spread = None

    def detect(self, trials):
        self.spread = self.spread or trials.data.std()
        return super().detect(replace(trials, data=trials.data / self.spread))


class RememberingInAClosure(Mean):
    def fit(self, trials):
        memory = {}
        self.spread = lambda data: memory.setdefault("spread", data.std())

    def detect(self, trials):
        return super().detect(replace(trials, data=trials.data / self.spread(trials.data)))


class RememberingWithALock(Remembering):
    def fit(self, trials):
        self.lock = threading.Lock()


class HonestWithALock(Mean):
    def fit(self, trials):
        self.lock = threading.Lock()


class HonestButForgetfulWhenCopied(Mean):
    gain = 1

    def fit(self, trials):
        self.gain = 2

    def __getstate__(self):
        return {}

    def detect(self, trials):
        return super().detect(replace(trials, data=trials.data * self.gain))


PEEKING = [Quantile, QuantileUnlessAlone, Remembering, RememberingInAClosure, RememberingWithALock]
HONEST = [HonestWithALock, HonestButForgetfulWhenCopied]


def test_a_detector_that_uses_other_test_trials_fails_a_run(tmp_path):
    table = p300bench.run(toy.dataset(subjects="A"), PEEKING + HONEST, out=tmp_path, jobs=2)
    assert list(table["status"]) == ["failed"] * len(PEEKING) + ["ok"] * len(HONEST)
    assert table["reason"][: len(PEEKING)].str.contains("alone and .* in a batch").all()


@pytest.mark.parametrize("detector", PEEKING + HONEST)
def test_and_it_fails_the_check(detector):
    status = p300bench.check(detector).set_index("check")["status"]["same alone as in a batch"]
    assert status == ("passed" if detector in HONEST else "failed")


def late(flag):
    if not flag.exists():
        raise Skip("not downloaded")
    return toy.recording(5)


def test_a_subject_joins_and_trains_once_its_file_is_there(tmp_path):
    sessions = [*toy.dataset().sessions(), Session("C", "1", partial(late, tmp_path / "arrived"))]

    def sources():
        p300bench.run(Dataset("lab", sessions.copy), Mean, "cross-subject", out=tmp_path, jobs=1)
        return {name.subject: record.sources for name, record in records(tmp_path).items()}

    assert sources() == {"A": ("B/1",), "B": ("A/1",)}
    (tmp_path / "arrived").touch()
    assert sources() == {"A": ("B/1", "C/1"), "B": ("A/1", "C/1"), "C": ("A/1", "B/1")}


class WantsOz(Mean):
    recipe = Recipe(channels=("Pz", "Oz"))


def test_a_lacking_channel_gets_a_note_and_a_warning_stands_beside_the_score(tmp_path, capsys):
    lab = dataset(replace(toy.recording(), notes=("warning: Fz carries the stimulus",)))
    table = p300bench.run(lab, WantsOz, out=tmp_path, jobs=1)
    assert "the recording lacks Oz" in table["notes"][0]
    assert main(["report", str(tmp_path)]) == 0
    pages = [(tmp_path / f"leaderboard.{kind}").read_text() for kind in ("md", "html")]
    for text in (capsys.readouterr().out, *pages):
        assert "Warning for lab/0/1: Fz carries the stimulus" in text
