"""Units that are unstated or wrongly stated."""

import numpy as np
import pytest

import eeg_files as files
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read

EEG = files.generate(n_trials=12)
N_SAMPLES = EEG.data.shape[1]


@pytest.mark.parametrize(
    ("scale", "word"), [(1, "microvolts"), (1e-3, "millivolts"), (1e-6, "volts")]
)
@pytest.mark.parametrize("stated", ["", "uV", "mV", "V"])
def test_the_amplitude_decides_and_says_so(scale, word, stated, tmp_path):
    path = files.edf(tmp_path / "a.bdf", EEG.but(data=EEG.data * scale), unit=stated)
    recording = read(path, **FLAGS)
    assert_same(recording, EEG)
    is_right = {"uV": 1, "mV": 1e-3, "V": 1e-6}.get(stated) == scale
    assert noted(recording, f"read as {word}") != is_right


def test_offsets_and_hum_do_not_mislead(tmp_path):
    hum = 400 * np.sin(2 * np.pi * 50 * np.arange(N_SAMPLES) / RATE_HZ)
    shifted = EEG.but(data=(EEG.data + hum + 30_000).round(1))
    assert_same(read(files.csv(tmp_path / "a.csv", shifted), **FLAGS), shifted)


def test_the_user_s_unit_is_obeyed_but_doubted(tmp_path):
    recording = read(files.csv(tmp_path / "a.csv", EEG), unit="mV", **FLAGS)
    np.testing.assert_allclose(recording.data, EEG.data * 1000, atol=0.1)
    assert noted(recording, "Check --unit")


def test_counts_stay_without_a_unit(tmp_path):
    recording = read(files.csv(tmp_path / "a.csv", EEG.but(data=EEG.data * 100)), **FLAGS)
    assert not recording.microvolts
