"""The rules of a fair comparison, through whole runs. Rule 6 is tested with the report."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Detections, Events, Fold, Protocol, Recipe, Recording, Session
from probes import Mean, Spy, records, scores, seen

RAW = Recipe(band_hz=(None, None), rate_hz=None, window_s=(0, 1))


def clock(subject, n=100):
    """The signal is the subject's number and the time, so a trial tells where it came from."""
    data = np.stack([np.full(n * 5 + 1, float(subject)), np.arange(n * 5 + 1) / 10])
    labels = np.arange(n) % 4 == 0
    marks_s = np.where(labels[:, None], [0.3, 0.5], np.nan)
    events = Events(labels, np.arange(n) / 2, code=np.arange(n) % 12, marks_s=marks_s)
    return Recording(data, 10, ("who", "when"), events)


CLOCKS = Dataset(
    "clocks",
    lambda: [Session(s, n, partial(clock, int(s + n))) for s, n in ("11", "12", "21", "31")],
)


class RawSpy(Spy):
    recipe = RAW


@pytest.fixture
def spy(tmp_path, monkeypatch):
    def run(protocol, **options):
        monkeypatch.setenv("SPY", str(tmp_path))
        p300bench.run(CLOCKS, RawSpy, protocol, out=tmp_path, jobs=1, **options)
        return seen(tmp_path)

    return run


def test_rule_1_every_detector_is_scored_on_the_same_trials(tmp_path):
    class Long(Mean):
        recipe = Recipe(window_s=(-2, 4))  # runs off both ends of the recording

    p300bench.run(toy.dataset(subjects="A"), [Mean, Long], out=tmp_path, jobs=1)
    short, long = (record.scored for record in records(tmp_path).values())
    assert short.events.onset_s.tolist() == long.events.onset_s.tolist() == list(range(1, 121))
    assert short.fold.tolist() == long.fold.tolist()


def test_rule_2_nothing_but_the_signal_of_test_trials_reaches_a_detector(spy):
    _, *folds = spy("within-session", subjects="2")
    assert len(folds) == 5
    for train, test in folds:
        assert train.marks_s is not None
        given = {name for name, value in vars(test).items() if value is not None}
        assert given == {"data", "rate_hz", "channels", "start_s", "microvolts"}
        assert (np.diff(test.data[:, 1, 0]) < 0).any(), "the order gives the onsets away"


def test_rule_3_no_sample_is_in_both_training_and_test(spy):
    for train, test in spy("within-session", subjects="2")[1:]:
        assert not np.isin(train.data[:, 1], test.data[:, 1]).any()
        assert len(train) in (78, 79), "only the neighbours are dropped"


def test_the_warm_up_sees_only_training_trials_of_the_first_fold(spy):
    warm_up, (train, _), *_ = spy("within-session", subjects="2")
    for trials in warm_up:
        assert np.isin(trials.data[:, 1, 0], train.data[:, 1, 0]).all()


@pytest.mark.parametrize(
    ("protocol", "others", "own"),
    [
        ("cross-session", {12}, {12}),
        ("cross-subject", {21, 31}, set()),
        ("transfer", {11, 21, 31}, {11}),
    ],
)
def test_which_sessions_train(spy, protocol, others, own):
    (train,) = [train for train, test in spy(protocol)[1:] if test.data[0, 0, 0] == 11]
    who = train.data[:, 0, 0]
    assert set(who) == others
    assert set(who[train.own]) == own
    assert len(set(train.subject)) == len({number // 10 for number in others})
    assert (who == 11).sum() == (19 if protocol == "transfer" else 0)


def test_rule_4_a_detector_that_uses_the_other_test_trials_fails(tmp_path):
    class Centred(Mean):
        def detect(self, trials):
            score = super().detect(trials).score
            return Detections(score - score.mean(), score > score.mean())

    (row,) = p300bench.run(toy.dataset(subjects="A"), Centred, out=tmp_path).itertuples()
    assert row.status == "failed"
    assert "alone" in row.reason


@dataclass
class Noisy:
    """Depends on its seed and on NumPy's global generator."""

    seed: int = 0

    def fit(self, trials):
        self.weights = np.random.default_rng(self.seed).random(trials.data[0].size)
        self.weights += np.random.random(trials.data[0].size)

    def detect(self, trials):
        score = trials.data.reshape(len(trials), -1) @ self.weights
        return Detections(score, score > 0)


def test_rule_8_scores_depend_on_neither_workers_nor_order_nor_cache(tmp_path):
    data, detectors = toy.dataset(subjects="ABC"), [Noisy, "chance", "shrinkage-lda"]
    protocols = ["shuffled", "cross-subject"]
    backwards = replace(data, sessions=lambda: data.sessions()[::-1])
    p300bench.run(data, detectors, protocols, jobs=1, fresh=True, out=tmp_path / "one")
    p300bench.run(backwards, detectors[::-1], protocols[::-1], jobs=2, out=tmp_path / "two")
    assert len(scores(tmp_path / "one")) == 18
    assert scores(tmp_path / "one") == scores(tmp_path / "two")


def test_rule_9_shared_preparation_is_done_once_and_charged_to_all(tmp_path):
    data = toy.dataset(subjects="A")
    first = p300bench.run(data, [Mean, "chance"], jobs=1, fresh=True, out=tmp_path / "a")
    later = p300bench.run(data, Noisy, out=tmp_path / "b")
    (cost_s,) = {*first["prepare_s"], *later["prepare_s"]}
    assert cost_s > 0
    fresh = p300bench.run(data, Noisy, fresh=True, out=tmp_path / "b")
    assert fresh["prepare_s"][0] != cost_s


class Lookup:
    """Answers with the label of the training trial that is a shifted copy of this one."""

    recipe = RAW

    def fit(self, trials):
        self.labels = {}
        for samples, label in zip(trials.data[:, 0], trials.y, strict=True):
            for shift in range(len(samples) - 2):
                self.labels.setdefault(samples[shift : shift + 3].tobytes(), []).append(label)

    def detect(self, trials):
        score = np.array([self._vote(samples) for samples in trials.data[:, 0]])
        return Detections(score, score > 0.5)

    def _vote(self, samples):
        pieces = [samples[shift : shift + 3].tobytes() for shift in range(len(samples) - 2)]
        return np.mean([label for piece in pieces for label in self.labels.get(piece, [])] or [0.5])


def test_a_leak_through_overlap_shows_only_under_shuffled(tmp_path):
    def noise():
        events = Events(np.arange(300) // 10 % 2, np.arange(300) * 0.2)
        return Recording(np.random.default_rng(0).standard_normal((1, 3100)), 50, ("Pz",), events)

    data = Dataset("noise", lambda: [Session("A", "1", noise)])
    table = p300bench.run(data, Lookup, ["within-session", "shuffled"], jobs=1, out=tmp_path)
    assert table["auc"][0] == 0.5
    assert table["auc"][1] > 0.9


def test_a_split_that_cannot_be_made_is_skipped_with_the_reason(tmp_path):
    data = toy.dataset(subjects="A", n_trials=15)
    protocols = ["within-session", "cross-session", "cross-subject"]
    table = p300bench.run(data, Mean, protocols, out=tmp_path)
    assert set(table["status"]) == {"skipped"}
    for reason, word in zip(
        table["reason"], ["3 targets", "one session", "one subject"], strict=True
    ):
        assert word in reason


def test_a_plugins_protocol_cannot_train_on_its_test_trials(tmp_path):
    cheat = Protocol("cheat", lambda events, seed: [Fold(np.arange(100), np.arange(99, 120))])
    table = p300bench.run(toy.dataset(subjects="A"), Mean, cheat, out=tmp_path)
    assert "trains on trials that it tests" in table["reason"][0]
