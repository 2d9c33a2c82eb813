"""A channel that carries the stimulus is named, and a brain's own responses are not."""

import re

import numpy as np
import pytest
import scipy.signal
import scipy.stats

import p300bench
from eeg_files import FLAGS, generate, read
from p300bench_datasets._files.label.leaks import _log_chance, stimulus_warnings

CHANNELS = ("Fz", "Cz", "Pz", "Oz")


def session(seed=0, rate_hz=250, isi_s=0.6, n_trials=180, labels=None, wave_uv=5):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.arange(n_trials) % 6 == 0) if labels is None else labels
    onsets = np.round(rate_hz * (1 + isi_s * np.arange(len(labels)))).astype(int)
    data = rng.normal(0, 10, (len(CHANNELS), onsets[-1] + 2 * rate_hz))
    wave = wave_uv * np.exp(-(((np.arange(rate_hz) / rate_hz - 0.38) / 0.1) ** 2))
    for onset in onsets[labels]:
        data[:, onset : onset + rate_hz] += wave
    return p300bench.Recording(data, rate_hz, CHANNELS, p300bench.Events(labels, onsets / rate_hz))


def with_leak(recording, shape, from_s=0.0, on_targets=True):
    events, rng = recording.events, np.random.default_rng(1)
    for onset_s in events.onset_s[events.labels == on_targets]:
        values, at = shape(rng), round((onset_s + from_s) * recording.rate_hz)
        recording.data[3, at : at + len(values)] += values
    return recording


def epochs(recording, start_s, data=None):
    data, rate_hz = recording.data if data is None else data, recording.rate_hz
    starts = np.round((recording.events.onset_s + start_s) * rate_hz).astype(int)
    cut = np.stack([data[:, at : at + int(rate_hz)] for at in starts])
    events = p300bench.Events(recording.events.labels)
    return p300bench.Recording(cut, rate_hz, CHANNELS, events, start_s=start_s)


LEAKS = {
    "photodiode": (lambda _: np.full(25, 25.0), 0.0),
    "slow screen": (lambda _: np.full(25, -40.0), 0.032),
    "late markers": (lambda _: np.full(50, 25.0), -0.1),
    "pulse": (lambda _: np.array([60.0]), 0.012),
    "click of either sign": (lambda rng: rng.choice([-80, 80]) * np.array([1, -1]), 0.008),
    "burst of noise": (lambda rng: rng.normal(0, 25, 12), 0.0),
}


@pytest.mark.parametrize("start_s", [None, -0.2, 0.0])
@pytest.mark.parametrize("kind", LEAKS)
def test_a_leak_is_named(kind, start_s):
    recording = with_leak(session(), *LEAKS[kind])
    [warning] = stimulus_warnings(recording if start_s is None else epochs(recording, start_s))
    assert warning.startswith("warning: Oz may carry")
    assert '--channels "Fz,Cz,Pz"' in warning
    assert float(re.search(r"AUC of ([\d.]+\d)", warning)[1]) > 0.9


@pytest.mark.parametrize(
    "options", [{"isi_s": 0.16}, {"n_trials": 42}, {"rate_hz": 2000}, {"n_trials": 60, "isi_s": 2}]
)
@pytest.mark.parametrize("on_targets", [True, False])
def test_in_spellers_short_sessions_and_under_an_offset(options, on_targets):
    recording = with_leak(session(**options), lambda _: np.full(10, 60.0), 0.004, on_targets)
    recording.data[:] += 300_000
    [warning] = stimulus_warnings(recording)
    assert warning.startswith("warning: Oz may carry")


def test_the_remedy_works():
    eeg = generate(n_trials=60)
    for onset in eeg.onsets[eeg.codes == 2]:
        eeg.data[1, onset : onset + 12] += 40
    [warning] = read(eeg.raw(), **FLAGS).notes
    channels = re.search('--channels "(.*)"', warning)[1].split(",")
    assert channels == ["Fz", "Pz"]
    assert read(eeg.raw(), **FLAGS, channels=channels).notes == ()


@pytest.mark.parametrize("isi_s", [0.125, 0.2, 0.35, 0.5])
@pytest.mark.parametrize("gaps", [(2, 3), (2, 4), (2, 10), (3, 5)])
def test_overlap_is_no_leak(isi_s, gaps):
    """No two targets in a row, and responses four times as large as the noise."""
    targets = np.cumsum(np.random.default_rng(0).integers(*gaps, 80))
    labels = np.isin(np.arange(targets[-1]), targets)
    assert stimulus_warnings(session(isi_s=isi_s, labels=labels, wave_uv=40)) == []


@pytest.mark.parametrize("band_hz", [(1, 12), (2, 8), (0.5, 30)])
def test_a_wave_that_a_filter_smeared_backwards_is_no_leak(band_hz):
    recording = session(isi_s=1.5, wave_uv=60)
    sections = scipy.signal.butter(4, band_hz, "bandpass", fs=250, output="sos")
    filtered = scipy.signal.sosfiltfilt(sections, recording.data)
    assert stimulus_warnings(epochs(recording, -0.2, filtered)) == []


def test_noise_with_few_targets_raises_no_alarm():
    sessions = (session(seed, rate_hz=100, n_trials=12 + seed % 50) for seed in range(150))
    assert not any(map(stimulus_warnings, sessions))


@pytest.mark.parametrize("n_lost", [0, 5, 40])
def test_the_bound_on_luck_is_safe_and_close(n_lost):
    others = np.arange(50.0)
    targets = np.r_[49.5 - n_lost, 60 + np.arange(7)]
    exact = scipy.stats.mannwhitneyu(targets, others, alternative="greater", method="exact").pvalue
    assert 0.999 * exact <= np.exp(_log_chance(1 - n_lost / 400, [[8, 50]])) < 15 * exact
