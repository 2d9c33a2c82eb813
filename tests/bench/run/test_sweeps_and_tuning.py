import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Detections, Events, Recording, Session
from p300bench._plugins.detectors import resolve_variants
from probes import Mean, Spy, ids, records, scores, seen


@dataclass
class Projection:
    """Each `direction` is as useless as any other."""

    direction: int = 0

    def fit(self, trials):
        self.weights = np.random.default_rng(self.direction).normal(size=trials.data.shape[1:])

    def detect(self, trials):
        score = (trials.data * self.weights).sum(axis=(1, 2))
        return Detections(score, score > 0)


class Amplitude:
    def fit(self, trials):
        pass

    def detect(self, trials):
        score = trials.data.mean(axis=(1, 2))
        return Detections(score, score > 0.5)


def run(data, detector, settings, *arguments, tmp_path, **options):
    """Parameters for a class are given as for any detector in a file."""
    name = f"{__file__}:{detector.__name__}:{settings}"
    return p300bench.run(data, name, *arguments, out=tmp_path, **options)


def test_a_sweep_gives_a_row_for_each_combination():
    variants = resolve_variants(
        "viana-variance:threshold=sweep[0.4,0.6]",
        {"recipe": {"band_hz": {"sweep": [[1, 9], [2, 8]]}}},
        "v",
    )
    assert [variant.name for variant in variants] == [
        f"v:recipe.band_hz={band},threshold={threshold}"
        for threshold in (0.4, 0.6)
        for band in ("[1,9]", "[2,8]")
    ]
    assert {variant.family for variant in variants} == {"v"}


def test_on_noise_tuning_stays_at_chance_where_the_best_of_a_sweep_does_not(tmp_path):
    noise = toy.dataset(subjects="ABCDEFGH", amplitude=0, n_trials=100)
    values = [*range(20)]
    swept = run(noise, Projection, f"direction=sweep{values}", tmp_path=tmp_path)
    tuned = run(noise, Projection, f"direction=tune{values}", tmp_path=tmp_path)
    assert swept.groupby("subject")["auc"].max().mean() > 0.6
    assert tuned["auc"].mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    "protocol", ["within-session", "transfer:0.4", "cross-subject", "cross-session"]
)
def test_tuning_finds_a_planted_window_and_scores_as_that_window_does(protocol, tmp_path):
    data = toy.dataset(subjects="ABC", sessions="12", n_trials=80)
    windows = "[0,0.15],[0.25,0.45],[0.6,0.8]"
    table = run(
        data, Amplitude, f"recipe.window_s=tune[{windows}]", protocol, tmp_path=tmp_path, jobs=1
    )
    assert set(table["notes"].str.extractall(r"chose recipe.window_s=(\S+])")[0]) == {"[0.25,0.45]"}
    tuned, record = list(scores(tmp_path).values()), next(iter(records(tmp_path).values()))
    assert sum(t.stage == "tuning" and t.phase == "fit" for t in record.timings) == len(
        record.n_train
    )
    run(data, Amplitude, "recipe.window_s=[0.25,0.45]", protocol, tmp_path=tmp_path, jobs=1)
    assert list(scores(tmp_path).values()) == tuned


def clock():
    """The signal is the time, so a trial tells where it came from."""
    events = Events(np.arange(200) % 4 == 0, np.arange(200) / 2)
    return Recording(np.arange(1100)[None] / 10, 10, ("when",), events)


def test_no_inner_fit_sees_or_overlaps_a_trial_that_is_held_out_or_tested(tmp_path, monkeypatch):
    monkeypatch.setenv("SPY", str(tmp_path))
    recipe = "band_hz=none,rate_hz=none,window_s=tune[[0,1],[0,3]]"
    data = Dataset("clock", lambda: [Session("A", "1", clock)])
    p300bench.run(data, Spy, "calibration:0.5", recipe=recipe, out=tmp_path)
    *inner, (_, test) = seen(tmp_path)[2:]  # the first two are warm-ups
    assert len(inner) == 2 * 3
    for train, held_out in inner:
        assert held_out.labels is None
        assert not np.isin(train.data, held_out.data).any()
        assert max(train.data.max(), held_out.data.max()) < test.data.min()


def test_a_value_that_the_data_cannot_meet_is_passed_over(tmp_path):
    data = toy.dataset(subjects="A")
    table = p300bench.run(data, Mean, recipe="channels=tune[Oz,Pz]", out=tmp_path)
    assert "not tried: recipe.channels=Oz" in table["notes"][0]
    assert "fold 5 chose recipe.channels=Pz" in table["notes"][0]


def counted(folder, seed):
    (Path(folder) / f"{seed}-{os.urandom(4).hex()}.read").touch()
    return toy.recording(seed)


def test_ten_values_prepare_each_session_once_and_an_eleventh_computes_only_itself(tmp_path):
    data = Dataset("lab", lambda: [Session("A", "1", partial(counted, str(tmp_path), 1))])
    run(data, Projection, f"direction=sweep{[*range(10)]}", tmp_path=tmp_path, jobs=2)
    before = ids(tmp_path)
    run(data, Projection, f"direction=sweep{[*range(11)]}", tmp_path=tmp_path)
    after = ids(tmp_path)
    assert len(list(tmp_path.glob("*.read"))) == 1
    assert (len(before), len(after)) == (10, 11)
    assert before.items() <= after.items()
