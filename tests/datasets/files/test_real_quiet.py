"""No guard cries wolf on a public recording, opened by path or through its adapter."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

import p300bench
from eeg_files import FLAGS, read
from p300bench_datasets._files.clean.jumps import find_jumps
from p300bench_datasets._files.label.leaks import stimulus_warnings
from p300bench_datasets._files.signal import Signal, marker_table

pytestmark = pytest.mark.real

# Notes on how a file is laid out. Any other note is a finding, and has to be listed in FAULTS.
PLAIN = (
    r"no unit is stated",
    r"left out as not EEG: (Right AUX|EOG)$",
    r"\d+ trials? within 0.8 s of the end",
    r"the signal has \d+ gaps?",
    r".*not scored",
    r"left out 7 blocks in which no flash is a target",
)
JUMPS = "the signal jumps"
FAULTS = {
    "Stankov_26_1_2015_12.vhdr": [JUMPS],  # the amplifier fails among the trials
    **{f"s{n}.mat": [JUMPS] for n in range(1, 11)},  # each run starts with a filter's transient
}
# The suffix, the number of EEG channels, and what the files do not say themselves.
BY_PATH = {
    "muse-visual": (".csv", 4, FLAGS),
    "muse-auditory": (".csv", 4, FLAGS),
    "muse-gonogo": (".csv", 4, FLAGS),
    "guess-the-number": (".vhdr", 3, {"target": 1, "nontarget": list(range(2, 10))}),
    "bci2000-sample": (".dat", 8, {}),
    "gtec-speller": (".mat", 8, {}),
    "guger-speller": (".mat", 8, {}),
    "wadsworth-sample": (".mat", 64, {}),
    "robot-panel": (".mat", 8, {"rate_hz": 256}),
}


def findings(recording):
    notes = [n for n in recording.notes if not any(re.match(plain, n) for plain in PLAIN)]
    return [JUMPS if note.startswith(JUMPS) else note for note in notes]


def guarded(recording):
    """What the two guards on the signal say about an adapter's recording."""
    onsets = np.round(recording.events.onset_s * recording.rate_hz)
    markers, channels = marker_table(onsets, onsets), list(recording.channels)
    signal = Signal(recording.data, recording.rate_hz, channels, markers, gaps=[*recording.breaks])
    find_jumps(signal)
    return signal.notes + stimulus_warnings(recording)


@pytest.mark.parametrize("name", BY_PATH)
def test_only_known_faults_are_found(name):
    suffix, n_channels, options = BY_PATH[name]
    found, expected = {}, {}
    for session, adapted in p300bench.load(name):
        assert guarded(adapted) == []
        for file in session.files:
            path = Path(os.environ["P300BENCH_DATA"], file.path)
            if path.suffix != suffix:
                continue
            unlabelled = {"target": 1, "nontarget": 2} if path.name.startswith("AAS012") else {}
            recording = read(path, **options, **unlabelled)
            found[path] = len(recording.channels), findings(recording)
            expected[path] = n_channels, FAULTS.get(path.name, [])
    assert found
    assert {path.name: got for path, got in found.items() if got != expected[path]} == {}


def test_the_epochs_that_are_known_to_leak_their_class_get_a_warning():
    [warning] = stimulus_warnings(read("led-epochs"))
    assert warning.startswith("warning: Fz")
