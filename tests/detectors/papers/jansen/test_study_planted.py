"""The study finds what `sim-isi-pr` planted. Only the public API is used."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import p300bench


def first_day(subject, names, n_trials, **options):
    """The start of its sessions, which are 2 s and 15%, 1 s and 15%, and 1 s and 45%."""
    dataset = p300bench.open_dataset("sim-isi-pr", **options)
    for session, recording in p300bench.load(dataset, subjects=[subject], sessions=list(names)):
        short = replace(recording, events=recording.events.take(np.arange(n_trials)))
        yield replace(session, load=lambda short=short: short)


@pytest.fixture(scope="module")
def rough():
    return next(first_day("1", "1", 320))


@pytest.fixture(scope="module")
def recordings(rough, tmp_path_factory):
    # A wave of five times the usual size stands clear of the noise in short sessions.
    sessions = [rough, *first_day("2", "123", 150, p300_scale=5)]
    dataset, out = p300bench.Dataset("planted", sessions.copy), tmp_path_factory.mktemp("study")
    p300bench.reproduce("jansen", dataset=dataset, out=out, quick=True)
    return pd.read_csv(out / "reproduce" / "jansen" / "recordings.csv")[: len(sessions)]


def test_the_amplitude_is_the_whole_wave_though_its_crest_is_rough(rough, recordings):
    trials = p300bench.prepare(rough.load(), p300bench.make_detector("jansen-lowpass").recipe)
    average = trials.data[trials.y, 0][:20].mean(axis=0)
    smooth = signal.savgol_filter(average, 75, 2)[(trials.times_s > 0) & (trials.times_s < 0.5)]
    assert recordings["first amplitude"][0] == pytest.approx(np.ptp(smooth), rel=0.15)


def test_the_wave_grows_with_the_isi_and_hardly_changes_with_pr(recordings):
    slow, fast, frequent = recordings.amplitude[1:]
    assert slow / fast > 1.4  # 1.5 is planted
    assert frequent / fast == pytest.approx(1, abs=0.15)
