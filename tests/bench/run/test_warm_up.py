"""What happens once in a process is charged to no job. A stage stands in for the time it takes."""

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Detections, Recipe, Session, Trials, stage
from p300bench._prepare import epochs
from p300bench._prepare.filters import band_pass
from p300bench._run import trial_cache
from p300bench._run.warm_up import warm_up
from probes import MEAN_SOURCE, Mean, records, scores

PROBES = """
import os
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from p300bench import note, stage

def library(call):
    cold = f"COLD {call}" not in os.environ
    os.environ[f"COLD {call}"] = "no more"
    with stage("cold" if cold else "warm"):
        note("cold" if cold else "warm")

class Lazy(Mean):
    def fit(self, trials):
        library(f"fit {trials.data.shape[1:]}")
        self.shift = np.random.random()
    def detect(self, trials):
        library("detect")
        found = super().detect(trials)
        return Detections(found.score + self.shift, found.detected)

class Fussy(Mean):
    def fit(self, trials):
        if len(trials) < 300:
            raise SystemExit("too few trials")
        library("fussy")

class Step(BaseEstimator):
    def fit(self, x, y): library("step")
    def predict(self, x): return x.mean(axis=(1, 2))

pipeline = make_pipeline(Step())
"""


def stages(record):
    return {timing[1] for timing in record.timings}


def test_no_job_is_charged_for_a_first_call_and_no_score_changes(tmp_path):
    (tmp_path / "lazy.py").write_text(MEAN_SOURCE + PROBES)
    names = {"first": "Lazy", "second": "Lazy", "fussy": "Fussy", "pipeline": "pipeline"}
    detectors = {label: f"{tmp_path}/lazy.py:{name}" for label, name in names.items()}
    p300bench.run(toy.dataset(subjects="AB", n_trials=400), detectors, jobs=1, out=tmp_path)
    found = records(tmp_path)
    assert len(found) == 8
    for record in found.values():
        assert stages(record) & {"cold", "warm"} == {"warm"}
        assert record.notes == ("warm",)
    by_job = {(name.subject, name.detector): score for name, score in scores(tmp_path).items()}
    assert by_job["A", "first"] == by_job["A", "second"]


def test_neither_is_the_first_preparation(monkeypatch):
    calls = []

    def lazily(*arguments, **options):
        with stage("warm" if calls else "cold"):
            calls.append(1)
            return band_pass(*arguments, **options)

    monkeypatch.setattr(epochs, "band_pass", lazily)
    source = trial_cache.Source("lazy", toy.dataset().sessions()[0], "digest", {})
    timings = trial_cache.TrialCache("run", fresh=True).prepared(source, Recipe()).timings
    assert {timing[1] for timing in timings} & {"cold", "warm"} == {"warm"}


def test_a_worker_warms_up_once_for_each_shape_of_trial(tmp_path):
    class Counts(Mean):
        def fit(self, trials):
            with (tmp_path / "fits").open("a") as file:
                file.write(f"{len(trials.channels)}")

    def narrow():
        whole = toy.dataset().sessions()[0].load()
        return p300bench.Recording(whole.data[:1], whole.rate_hz, ("Pz",), whole.events)

    data = Dataset(
        "mixed", lambda: [*toy.dataset(subjects="AB").sessions(), Session("C", "1", narrow)]
    )
    p300bench.run(data, Counts, "calibration", jobs=1, out=tmp_path)
    assert [n == "1" for n in (tmp_path / "fits").read_text()] == [False] * 3 + [True] * 2


@pytest.mark.parametrize(("least", "sizes"), [(0, [105]), (500, [105, 1005]), (5000, [105, 1005])])
def test_a_warm_up_takes_few_trials_unless_they_are_refused(monkeypatch, least, sizes):
    monkeypatch.setattr("gc.freeze", lambda: None)
    train = Trials(np.ones((1005, 1, 2)), 10, ("Pz",), labels=np.arange(1005) < 5)
    given, restarts = [], []

    class Spoils:
        def fit(self, trials):
            given.append((len(trials), trials.y.sum()))
            trials.data[:] = 0
            assert len(trials) >= least

        def detect(self, trials):
            return Detections(trials.data[:, 0, 0], np.ones(len(trials)))

    assert warm_up(Spoils, train, lambda: restarts.append(len(given))) == (least <= len(train))
    assert given == [(size, 5) for size in sizes]
    assert restarts == list(range(len(sizes)))
    assert train.data.all()
