"""Large caps and cohorts: the first stage of preparation, shared fits, and the limit of memory."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import p300bench
import toy
from p300bench import Events, InputError, Recipe, Recording
from p300bench._plugins.protocols import resolve_protocol
from p300bench._prepare import decimation, loaded
from p300bench._run import trial_cache
from p300bench._run.job_trials import gather
from p300bench._system import memory
from probes import Mean, records, scores


def cap(rate_hz, seconds=30):
    """Drifting noise with offsets and hum, and one flat channel."""
    rng = np.random.default_rng(0)
    n = seconds * rate_hz
    data = signal.lfilter([1], [1, -0.98], rng.normal(size=(16, n))) + rng.normal(0, 3000, (16, 1))
    data += 20 * np.sin(2 * np.pi * 50 * np.arange(n) / rate_hz)
    data[3] = 77.7
    onset_s = np.sort(rng.uniform(2, seconds - 3, 60))
    names = ("Pz", *(f"E{number}" for number in range(15)))
    events = Events(np.arange(60) % 5 == 0, onset_s)
    return Recording(data.astype(np.float32), rate_hz, names, events)


@pytest.mark.parametrize(("factor", "n"), [(8, 50_001), (4, 999), (40, 7)])
def test_decimation_is_a_convolution_of_the_mirrored_signal(factor, n):
    x = np.random.default_rng(0).normal(size=(20, n))
    out = np.empty((20, decimation.decimated_length(n, factor)), np.float32)
    decimation.decimate(x, factor, out)
    taps = decimation.low_pass_taps(factor)
    before = len(taps) // 2 + decimation.MARGIN * factor
    padded = np.pad(x, [(0, 0), (before, 2 * before)], mode="symmetric")
    expected = signal.fftconvolve(padded, taps[None], "valid", axes=1)[:, ::factor]
    np.testing.assert_allclose(out, expected[:, : out.shape[1]], atol=1e-5)


RECIPES = [
    Recipe(),
    Recipe(band_hz=(None, 12), window_s=(-0.2, 0.7), baseline_s=(-0.2, 0), channels=("Pz",)),
    Recipe(reference="average", rate_hz=90, exact_rate=True),
]


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("rate_hz", [500, 1000, 2048])
def test_decimating_first_gives_nearly_the_trials_of_the_plain_way(rate_hz, recipe, monkeypatch):
    recording = cap(rate_hz)
    quick = p300bench.prepare(recording, recipe)
    monkeypatch.setattr(decimation, "factor_for", lambda *_: 1)
    plain = p300bench.prepare(recording, recipe)
    assert (quick.rate_hz, quick.start_s) == (plain.rate_hz, plain.start_s)
    assert 0 < (quick.data - plain.data).std() < 0.03 * plain.data.std()


def test_it_keeps_breaks_and_flat_channels():
    steps = np.repeat([[0.0, 1000.0, -50.0]] * 16, [5003, 2, 4995], axis=1)
    events = Events([0, 1, 0], [4.9, 5.003, 5.005])
    recording = Recording(steps, 1000, tuple(map(str, range(16))), events, breaks=(5003, 5005))
    assert not p300bench.prepare(recording).data.any()
    low = p300bench.prepare(recording, Recipe(band_hz=(None, 15))).data
    np.testing.assert_allclose(low, np.broadcast_to([[[0]], [[1000]], [[-50]]], low.shape), 1e-5)


def test_recipes_share_the_first_stage_and_each_is_charged(monkeypatch):
    monkeypatch.setattr(loaded, "_WORTH_FREEING_BYTES", 0)
    reads = []
    session = loaded.LoadedSession(lambda: reads.append(1) or cap(1000, 10))
    wide = Recipe(band_hz=(1, 45), rate_hz=100)
    made = [session.prepared(recipe, "run") for recipe in (*RECIPES[:2], wide)]
    first, second, third = ([t for t in one.timings if t.stage == "decimate"] for one in made)
    assert (len(first), second, third, len(reads)) == (1, first, [], 2)
    for one, recipe in zip(made, (*RECIPES[:2], wide), strict=True):
        assert (one.trials.data == p300bench.prepare(cap(1000, 10), recipe).data).all()


class Counting(Mean):
    def fit(self, trials):
        self.centre = trials.data.mean()
        with Path(os.environ["FITS"]).open("a") as file:
            print(len(trials), file=file)

    def detect(self, trials):
        return super().detect(replace(trials, data=trials.data - self.centre))


def test_a_subjects_sessions_share_one_fit_and_each_is_charged(tmp_path, monkeypatch):
    monkeypatch.setenv("FITS", str(tmp_path / "fits"))
    data = toy.dataset(subjects="AB", sessions="123")
    table = p300bench.run(data, [Counting, Mean], "cross-subject", jobs=1, out=tmp_path)
    assert (tmp_path / "fits").read_text().split().count("360") == 2
    assert (table.groupby(["subject", "detector"])["fit_s"].nunique() == 1).all()
    assert {record.n_train for record in records(tmp_path).values()} == {(360,)}
    sessions = [s for s in data.sessions() if s.subject == "B" or s.name == "3"]
    alone = replace(data, sessions=sessions.copy)
    p300bench.run(alone, Counting, "cross-subject", jobs=1, out=tmp_path / "alone")
    name = ("toy", "A", "3", "cross-subject", "Counting")
    assert scores(tmp_path / "alone")[name] == scores(tmp_path)[name]


def test_work_that_would_not_fit_is_refused_with_its_size_and_a_remedy(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    long = Recipe(window_s=(0, 60), rate_hz=4000, exact_rate=True)
    with pytest.raises(InputError, match=r"about 0\.3 GB .* 0\.1 GB are free\. Use fewer"):
        p300bench.prepare(toy.recording(), long)
    sessions = toy.dataset(subjects="ABCDEFGHIJ").sessions()
    sources = [trial_cache.Source("toy", session, session.subject, {}) for session in sessions]
    job = partial(gather, trial_cache.TrialCache("run", fresh=True), sources, seed=0)
    with pytest.raises(InputError, match=r"on 9 sessions needs about 0\.6 GB.*--subjects"):
        job(replace(long, rate_hz=200), resolve_protocol("cross-subject"))


def test_the_free_memory_is_no_more_than_the_machine_has():
    import psutil

    assert 0 < memory.available_bytes() <= psutil.virtual_memory().total
