"""An amplifier that steps or drops out harms only the trials that it touches."""

import numpy as np
import pytest
import scipy.signal

import p300bench
from eeg_files import FLAGS, RATE_HZ, generate, noted, read
from p300bench_datasets._files.clean.runs import join
from p300bench_datasets._files.signal import Signal, marker_table

EEG = generate(n_trials=60)
AT = int(EEG.onsets[30]) + 50
N = EEG.data.shape[1]


def opened(data, **options):
    return read(EEG.but(data=data).raw(), **FLAGS, **options)


def untrained(recording):
    flags = recording.events.test_only
    return [] if flags is None else np.flatnonzero(flags).tolist()


def touching(*stretches):
    first, last = EEG.onsets - 0.2 * RATE_HZ, EEG.onsets + RATE_HZ
    return np.flatnonzero(sum((last >= a) & (first < b) for a, b in stretches)).tolist()


def assert_others_unharmed(recording, tolerance_uv=8):
    good = ~recording.events.test_only
    got, clean = (p300bench.prepare(r).data[good] for r in (recording, EEG.recording()))
    np.testing.assert_allclose(got, clean, atol=tolerance_uv)


@pytest.mark.parametrize("rows", [slice(None), 1])
@pytest.mark.parametrize("height_uv", [500, -500, 30_000])
@pytest.mark.parametrize("shift", [0, 5, 11])
def test_a_step_is_a_break_at_its_very_sample(rows, height_uv, shift):
    data = EEG.data.copy()
    data[rows, AT + shift :] += height_uv
    recording = opened(data)
    assert recording.breaks == (AT + shift,)
    assert untrained(recording) == touching((AT + shift, AT + shift + 1))
    assert noted(recording, "jumps in 1 place")
    assert noted(recording, "Cz" if rows == 1 else "every")
    assert_others_unharmed(recording)


@pytest.mark.parametrize("gain", [1e-3, 1e4])
def test_a_step_is_judged_in_any_unit(gain):
    data = EEG.data + 500 * (np.arange(N) >= AT)
    assert opened(data * gain).breaks == (AT,)


@pytest.mark.parametrize(
    ("height_uv", "taps"),
    [(500, np.ones(4) / 4), (500, np.hanning(8) / 3.5), (20_000, scipy.signal.firwin(31, 0.7))],
)
def test_a_smeared_step_is_cut_out_with_its_ringing(height_uv, taps):
    step = scipy.signal.lfilter(taps, 1, np.arange(N) >= AT)
    recording = opened(EEG.data + height_uv * step)
    assert AT <= min(recording.breaks) <= max(recording.breaks) <= AT + len(taps)
    assert_others_unharmed(recording, 12)


@pytest.mark.parametrize(("offset_uv", "value"), [(20_000, 0), (0, 0), (0, 3200)])
@pytest.mark.parametrize("stretch", [(0, 700), (AT, AT + 400), (N - 700, N)])
def test_a_dead_stretch(offset_uv, value, stretch):
    data = EEG.data + offset_uv + 0.01
    data[:, slice(*stretch)] = value
    recording = opened(data)
    assert set(recording.breaks) == set(stretch) - {0, N}
    assert untrained(recording) == touching((stretch[0], stretch[1] + 1))
    assert noted(recording, "stands still")
    assert_others_unharmed(recording)


@pytest.mark.parametrize("n_samples", [1, 6, 20])
def test_a_lost_packet_of_zeros(n_samples):
    data = EEG.data + 4000
    data[:, AT : AT + n_samples] = 0
    assert opened(data).breaks == (AT, AT + n_samples)


def test_an_electrode_that_is_off_most_of_the_time_leaves_trials_to_train_on():
    data = EEG.data + 0.01
    data[0, 1000:] = 0
    assert untrained(opened(data)) == touching((1000, 1001))


@pytest.mark.parametrize(
    "artefact",
    [400 * np.hanning(40), 1500 * np.hanning(128), [3000], np.full(12, 800)],
    ids=["blink", "movement", "spike", "pulse"],
)
def test_artefacts_are_no_steps(artefact):
    data, rng = EEG.data.copy(), np.random.default_rng(0)
    for at in range(300, N - 300, 701):
        data[:2, at : at + len(artefact)] += rng.uniform(0.3, 1) * np.array(artefact)
    recording = opened(data, channels=list(EEG.channels))
    assert (recording.breaks, untrained(recording)) == ((), [])
    assert not noted(recording, "stands still")


def test_a_square_wave_does_not_cut_the_session_to_pieces():
    data = EEG.data.copy()
    data[0] += 600 * (np.arange(N) // 100 % 2)
    recording = opened(data, channels=list(EEG.channels))
    assert (recording.breaks, untrained(recording)) == ((), [])
    assert noted(recording, "too often to be cut out: Fz")


def test_epochs():
    data = EEG.data + 0.01
    data[1, AT:] += 500
    data[:, EEG.onsets[50] + 20 :] = 0
    recording = read(EEG.but(data=data).mne_epochs(), **FLAGS)
    assert untrained(recording) == [30, *range(50, 60)]
    assert noted(recording, "11 epochs, first in epoch 31")


def test_joined_runs_keep_their_faults():
    def run():
        markers = marker_table(["1"], [5], run=0)
        return Signal(np.ones((1, 100)), 100, ["Cz"], markers, jumps=[40], spoiled=[(40, 60)])

    joined = join({"a": run(), "b": run()})
    assert (joined.jumps, joined.spoiled) == ([40, 140], [(40, 60), (140, 160)])
