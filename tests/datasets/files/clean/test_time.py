"""Gaps, wrong rates and clocks that disagree."""

import re

import numpy as np
import pytest

import eeg_files as files
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=12)
N_SAMPLES = EEG.data.shape[1]


def test_edf_with_a_gap(tmp_path):
    path = files.edf(tmp_path / "a.edf", EEG)

    def later(match):  # everything from 10 s on happens 20 s later
        return b"+3" + match[1]

    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(re.sub(rb"\+1(\d(\.\d+)?\x14)", later, content))
    recording = read(path, **FLAGS)
    assert_same(recording, EEG)
    assert recording.breaks == (10 * RATE_HZ,)
    np.testing.assert_array_equal(recording.events.run, [0] * 9 + [1] * 3)
    assert noted(recording, "split into 2 runs")


@pytest.mark.parametrize("n_dropped", [3, 12, 1000])
def test_dropped_packets(n_dropped, tmp_path):
    samples = np.arange(N_SAMPLES)
    true_s = 500 + (samples + n_dropped * (samples >= 750)) / RATE_HZ
    stamps_s = true_s + np.random.default_rng(0).uniform(-0.003, 0.003, N_SAMPLES)
    recording = read(files.xdf(tmp_path / "a.xdf", EEG, stamps_s, true_s[EEG.onsets]), **FLAGS)
    assert_same(recording, EEG)
    assert recording.breaks == (750,)


def test_packets_dropped_all_the_time_are_not_a_lower_rate(tmp_path):
    samples = np.arange(N_SAMPLES)
    stamps_s = (samples + 6 * (samples // 50)) / RATE_HZ
    recording = read(files.xdf(tmp_path / "a.xdf", EEG, stamps_s), **FLAGS)
    assert_same(recording, EEG)
    assert recording.breaks == tuple(range(50, N_SAMPLES, 50))


def test_jitter_is_no_gap(tmp_path):
    true_s = 500 + np.arange(N_SAMPLES) / RATE_HZ
    stamps_s = true_s + np.random.default_rng(0).normal(0, 0.02, N_SAMPLES)
    recording = read(files.xdf(tmp_path / "a.xdf", EEG, stamps_s, true_s[EEG.onsets]), **FLAGS)
    assert_same(recording, EEG)
    assert recording.breaks == ()


SAMPLES = np.arange(N_SAMPLES)
PACKETS_S = SAMPLES // 12 * 12 / RATE_HZ
SETTLING_S = {
    "late": 0.25 * np.clip((2.7 - PACKETS_S) / 1.4, 0, 1),
    "early": -0.25 * np.clip((2.7 - PACKETS_S) / 1.4, 0, 1),
    "fading": 0.4 * np.exp(-PACKETS_S),
    "swinging": -0.1 * np.exp(-PACKETS_S) * np.cos(2 * PACKETS_S),
    "set back": 0.2 * (PACKETS_S < 1),
}


@pytest.mark.parametrize("lost_at", [None, 264, 750])
@pytest.mark.parametrize("name", SETTLING_S)
def test_a_clock_that_settles_is_no_gap_and_hides_none(name, lost_at, tmp_path):
    true_s = 500 + (SAMPLES + 24 * ((lost_at or np.inf) <= SAMPLES)) / RATE_HZ
    stamps_s = true_s + SETTLING_S[name]
    header, *body = files.rows(EEG)
    body = [[f"{stamp_s:.3f}", *row[1:]] for stamp_s, row in zip(stamps_s, body, strict=True)]
    (tmp_path / "a.csv").write_text(files.text([header, *body]))
    assert_same(recording := read(tmp_path / "a.csv", **FLAGS), EEG)
    streamed = read(files.xdf(tmp_path / "a.xdf", EEG, stamps_s, true_s[EEG.onsets]), **FLAGS)
    assert streamed.rate_hz == RATE_HZ
    assert recording.breaks == streamed.breaks == ((lost_at,) if lost_at else ())
    # How long a gap amid the settling lasted is known only to a few samples.
    slack = 3 if lost_at == 264 else 0
    np.testing.assert_allclose(streamed.events.onset_s * RATE_HZ, EEG.onsets, atol=slack)


def test_joined_brainvision_segments(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr", EEG)
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk99=New Segment,,751,1,0,20200101120000000000\n")
    assert read(path, **FLAGS).breaks == (750,)


def test_a_real_rate_that_differs_from_the_stated_one(tmp_path):
    recording = read(files.xdf(tmp_path / "a.xdf", EEG, rate_hz=125), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "stated rate is 125 Hz, but the time stamps give 128 Hz")
    forced = read(files.csv(tmp_path / "a.csv", EEG), rate_hz=250, **FLAGS)
    assert forced.rate_hz == 250
    assert noted(forced, "the file gives 128 Hz")


def test_clocks_that_do_not_overlap(tmp_path):
    path = files.xdf(tmp_path / "a.xdf", EEG, marker_s=1.6e9 + EEG.onsets / RATE_HZ)
    with pytest.raises(InputError, match=r"1600000001\.\d.* do not overlap"):
        read(path, **FLAGS)


def test_events_in_milliseconds(tmp_path):
    path = files.edf(tmp_path / "a.edf", EEG)
    (tmp_path / "a_events.tsv").write_text("onset\tvalue\n1000\t1\n2000\t2\n3000\t1\n")
    with pytest.raises(InputError, match="1000 to 3000 s, all outside"):
        read(path, **FLAGS)
