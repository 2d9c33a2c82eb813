"""Channel names, columns that are not EEG, and dead or missing signal."""

import numpy as np
import pytest

import eeg_files as files
import p300bench
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=12)
N_SAMPLES = EEG.data.shape[1]


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (("FZ", "cz", "EEG Pz-Ref"), ("Fz", "Cz", "Pz")),
        (("T3", "EEG T5-LE", "FP1-A1"), ("T7", "P7", "Fp1")),
        (("T3", "T7", "Fcz."), ("T3", "T7", "FCz")),
        (("Fz-Cz", "Cz-Pz", "left"), ("Fz-Cz", "Cz-Pz", "left")),
        (("Fz-Oz", "Cz-Oz", "Pz-Oz"), ("Fz", "Cz", "Pz")),
        (("Pz", "Pz", "Cz"), ("Pz", "Pz (2)", "Cz")),
    ],
)
def test_names(labels, names, tmp_path):
    path = files.edf(tmp_path / "a.edf", EEG.but(channels=labels))
    assert_same(read(path, **FLAGS), EEG.but(channels=names))


@pytest.mark.parametrize("write", [files.csv, files.edf])
def test_what_is_not_eeg_is_left_out(write, tmp_path):
    others = ("Counter", "VEOG", "Right AUX", "ECG", "AccX")
    data = np.vstack([EEG.data, np.arange(N_SAMPLES) % 128, EEG.data, EEG.data[:1]])
    wide = EEG.but(data=data, channels=EEG.channels + others)
    recording = read(write(tmp_path / f"a.{write.__name__}", wide), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "VEOG, Right AUX")


def test_chosen_channels(tmp_path):
    path = files.csv(tmp_path / "a.csv", EEG.but(channels=("T3", "EOG", "PZ")))
    chosen = EEG.but(data=EEG.data[::-1], channels=("Pz", "EOG", "T7"))
    assert_same(read(path, channels=["pz", "EOG", "T7"], **FLAGS), chosen)
    with pytest.raises(InputError, match=r"unknown channel 'POz'. Did you mean Pz"):
        read(path, channels="POz", **FLAGS)


@pytest.mark.parametrize(("value", "why"), [(7.0, "flat: Cz"), (np.nan, "(NaN): Cz")])
def test_a_dead_channel_is_left_out(value, why):
    data = np.where([[False], [True], [False]], value, EEG.data)
    recording = read(EEG.but(data=data).raw(), **FLAGS)
    assert_same(recording, EEG.but(data=EEG.data[::2], channels=("Fz", "Pz")))
    assert noted(recording, why)


def test_no_live_channel():
    with pytest.raises(InputError, match="every channel is flat"):
        read(EEG.but(data=0 * EEG.data).raw(), **FLAGS)


def test_an_average_reference_is_told():
    average = EEG.but(data=EEG.data - EEG.data.mean(axis=0))
    assert noted(read(average.raw(), **FLAGS), "average reference")


def test_nan_stretches(tmp_path):
    data, start = EEG.data.copy(), EEG.onsets[5] - 10
    data[1, start : start + 50] = np.nan
    data[0, 20] = np.nan
    recording = read(files.csv(tmp_path / "a.csv", EEG.but(data=data)), **FLAGS)
    known = ~np.isnan(data)
    np.testing.assert_allclose(recording.data[known], data[known], atol=1e-4)
    assert recording.data[0, 20] == pytest.approx(data[0, [19, 21]].mean(), abs=1e-4)
    assert recording.breaks == (start, start + 50)
    np.testing.assert_array_equal(recording.events.onset_s * RATE_HZ, np.delete(EEG.onsets, 5))
    np.testing.assert_array_equal(recording.events.run, [0] * 5 + [1] * 6)
    assert noted(recording, "1 marker in them left out")


def test_an_unplugged_amplifier_does_not_ring_into_the_trials():
    data = EEG.data.copy()
    data[:, -60:] = 400_000
    recording = read(EEG.but(data=data).raw(), **FLAGS)
    clean = p300bench.prepare(EEG.recording()).data
    np.testing.assert_allclose(p300bench.prepare(recording).data, clean, atol=3)
    assert recording.notes == ()
    data[:, EEG.onsets[-1] + 9 :] = 400_000
    assert noted(read(EEG.but(data=data).raw(), **FLAGS), "jumps")
