"""Channels that are no EEG are known by their values, in every format, and EEG is left alone."""

import numpy as np
import pytest
import scipy.signal

import eeg_files as files
import p300bench
from eeg_files import FLAGS, RATE_HZ, noted, read

NOISE = files.generate(n_trials=80, amplitude=0)
N_SAMPLES = NOISE.data.shape[1]
TIMES_S = np.arange(N_SAMPLES) / RATE_HZ
NAMES = ["Cz2", "ch9", "EEG 015", "Oz", "P4", "left", "E12", "T8"]


def with_rows(*rows, names=("Oz",), eeg=NOISE):
    return eeg.but(data=np.vstack([eeg.data, *rows]), channels=(*eeg.channels, *names))


def made_up(rng):
    """A trigger, a target flag, a noisy trigger and a held state. Each gives the class away."""
    widths, scales = rng.integers(1, 60, 3), rng.choice([-40, 0.5, 1, 7.3, 100], 4)
    trigger, flag, analog = (NOISE.trigger(held=width) for width in widths)
    state = NOISE.trigger(held=2 * RATE_HZ)
    rows = [trigger, flag == 2, 10 * analog + rng.normal(0, 0.1, N_SAMPLES), state]
    rows = [row * scale + rng.choice([0, 300]) for row, scale in zip(rows, scales, strict=True)]
    return with_rows(*rows, names=rng.choice(NAMES, 4, replace=False).tolist())


def arrays(path, eeg):
    data, labels = eeg.data, eeg.trigger()
    if "epo" in path.name:
        data, labels = eeg.epochs(), eeg.codes
    names = np.array(eeg.channels)
    return files.arrays(path, data=data, labels=labels, fs=RATE_HZ, channels=names)


WRITERS = {
    "a.csv": files.csv,
    "a.tsv": files.csv,
    "a.vhdr": files.brainvision,
    "text.vhdr": files.brainvision_text,
    "a.cnt": files.neuroscan,
    "a.edf": files.edf,
    "a.bdf": files.edf,
    "a.gdf": files.gdf,
    "a_raw.fif": files.fif,
    "a-epo.fif": files.fif,
    "a.set": files.eeglab,
    "fdt.set": files.eeglab_with_fdt,
    "a.dat": files.bci2000,
    "a.xdf": files.xdf,
    "bids": files.bids,
    "a.npz": arrays,
    "a.mat": arrays,
    "epochs.npz": arrays,
    "Raw": lambda path, eeg: eeg.raw(),
    "Epochs": lambda path, eeg: eeg.mne_epochs(),
}


def auc(recording):
    trials = p300bench.prepare(recording)
    train, test = trials.take(slice(40)), trials.take(slice(40, None))
    detector = p300bench.make_detector("shrinkage-lda")
    detector.fit(train)
    return p300bench.measure(test, detector.detect(test.blind()))["auc"]


@pytest.mark.parametrize(("seed", "name"), list(enumerate(WRITERS)))
def test_noise_with_made_up_triggers_scores_at_chance(seed, name, tmp_path):
    eeg = made_up(np.random.default_rng(seed))
    recording = read(WRITERS[name](tmp_path / name, eeg), **FLAGS)
    assert recording.channels == NOISE.channels
    assert all(noted(recording, channel) for channel in eeg.channels[3:])
    assert 0.2 < auc(recording) < 0.8


def test_channels_overrides_this_with_a_warning():
    eeg = with_rows(50 * NOISE.trigger(held=40))
    recording = read(eeg.raw(), channels=eeg.channels, **FLAGS)
    assert auc(recording) > 0.95
    assert noted(recording, "warning: kept as asked, but does not look like EEG: Oz")


def test_naming_the_channels_of_an_array_does_not_choose_them():
    eeg = with_rows(NOISE.trigger(held=5))
    recording = read(
        eeg.data, rate_hz=RATE_HZ, labels=eeg.trigger(), channels=eeg.channels, **FLAGS
    )
    assert recording.channels == NOISE.channels


RNG = np.random.default_rng(1)
WHITE = RNG.normal(0, 10, N_SAMPLES)
SMOOTH = scipy.signal.sosfiltfilt(scipy.signal.butter(4, 12, fs=RATE_HZ, output="sos"), WHITE)
RARE = np.isin(np.arange(N_SAMPLES), NOISE.onsets[[3, 30, 57]])
NOT_EEG = {
    "counter": np.arange(N_SAMPLES) % 256,
    "short counter": np.arange(N_SAMPLES) % 8,
    "clock": 50 + TIMES_S + WHITE / 1e4,
    "trial number": np.cumsum(NOISE.trigger() > 0),
    "quality": RNG.integers(480, 520, N_SAMPLES),
    "slow accelerometer": np.repeat(WHITE, 8)[:N_SAMPLES],
    "breathing": 500 * np.sin(2 * TIMES_S) + WHITE / 100,
    "accelerometer in g": 1 + WHITE / 1000,
    "rare pulses": RARE,
    "rare noisy pulses": 5 * RARE + WHITE / 200,
    "tall noisy pulses": 1000 * NOISE.trigger(held=4) + WHITE,
    "codes amid NaN": np.where(NOISE.trigger() == 2, 1, np.nan),
}
STILL_EEG = {
    "coarse": 10 * (WHITE / 10).round(),
    "coarse and smooth": 4 * (SMOOTH / 4).round(),
    "clipped": WHITE.clip(-12, 12),
    "mostly railed": np.where(TIMES_S < 20, WHITE, 800),
    "dropping out": np.where(TIMES_S % 5 < 4, WHITE + 900, 0),
    "drifting": WHITE + 200 * TIMES_S + 3000 * np.sin(TIMES_S),
    "blinks": WHITE + 400 * np.exp(-(((TIMES_S % 3 - 1) / 0.08) ** 2)),
    "spikes": WHITE + (RNG.random(N_SAMPLES) < 0.002) * RNG.normal(0, 900, N_SAMPLES),
    "swings": WHITE + 400 * (np.roll(NOISE.trigger(3), 3) > 0) - 400 * (NOISE.trigger(3) > 0),
    "hum": WHITE + 500 * np.sin(2 * np.pi * 50 * TIMES_S),
    "filtered": SMOOTH,
}


@pytest.mark.parametrize("kind", NOT_EEG)
def test_what_is_no_eeg_is_left_out(kind):
    recording = read(with_rows(NOT_EEG[kind]).raw(), **FLAGS)
    assert recording.channels == NOISE.channels
    assert noted(recording, "left out as not EEG: Oz")


@pytest.mark.parametrize("kind", STILL_EEG)
def test_poor_eeg_stays(kind):
    assert "Oz" in read(with_rows(STILL_EEG[kind]).raw(), **FLAGS).channels


def test_the_unit_is_judged_without_them():
    states = [k * NOISE.trigger(held=50) for k in (1, 2, 3, 4)]
    eeg = with_rows(*states, names=NAMES[:4], eeg=NOISE.but(data=NOISE.data * 1e-6))
    recording = read(eeg.data, rate_hz=RATE_HZ, labels=eeg.trigger(), **FLAGS)
    np.testing.assert_allclose(recording.data, NOISE.data, atol=0.01)


def test_a_state_at_a_lower_rate_in_edf(tmp_path):
    import edfio

    file = edfio.read_edf(files.edf(tmp_path / "a.edf", NOISE), lazy_load_data=False)
    state = NOISE.trigger(held=32)[::8].astype(float)
    file.append_signals(edfio.EdfSignal(state, RATE_HZ / 8, label="ch9"))
    file.write(tmp_path / "b.edf")
    assert read(tmp_path / "b.edf", **FLAGS).channels == NOISE.channels
