"""Seven buttons of a robot arm flash one at a time. A MAT file holds 14 separate blocks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from p300bench import Dataset, Download, Recording, Session
from p300bench_datasets._paradigms import Stimuli, oddball, one_at_a_time
from p300bench_datasets._real.manifest import downloads
from p300bench_datasets._real.runs import join, onsets_of

CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")
RATE_HZ = 256.0
BUTTONS = ("On", "Left", "Right", "Up", "Down", "Close", "Open")  # in the order of their codes


def sessions() -> list[Session]:
    """`Session 2/A` is subject A's session 2, and `Session 3/A/1` their session 3-1."""
    files: dict[tuple[str, str], list[Download]] = defaultdict(list)
    for file in downloads("robot-panel"):
        number, subject, *day, _ = file.path.partition("/Session ")[2].split("/")
        files[subject, "-".join([number, *day])].append(file)
    return [Session(*key, load, tuple(files[key])) for key in sorted(files)]


def load(*paths: Path) -> Recording:
    """Each block is a run of its own, and selects one button."""
    signals, stimuli, codes = zip(
        *(block for path in paths for block in _blocks(path)), strict=True
    )
    joined = join(list(zip(signals, stimuli, strict=True)), RATE_HZ)
    events = oddball(joined.stimuli, target=1)
    events = one_at_a_time(replace(events, character=events.run), np.concatenate(codes), BUTTONS)
    return Recording(joined.data, RATE_HZ, CHANNELS, events, breaks=joined.breaks)


def _blocks(path: Path) -> Iterator[tuple[NDArray[np.float64], Stimuli, NDArray[np.uint8]]]:
    """The signal, flashes and codes of each block in which a button was attended."""
    from scipy.io import loadmat

    file = loadmat(path, squeeze_me=True)
    for block in np.flatnonzero(file["TargetChar"] != "Idle"):
        signal, onsets = file["Signal"][block].T, onsets_of(file["Flashing"][block])
        end = np.flatnonzero(signal.any(axis=0))[-1] + 1  # zeros pad it to the longest block
        stimuli = Stimuli(onsets / RATE_HZ, file["StimulusType"][block, onsets])
        yield signal[:, :end], stimuli, file["StimulusCode"][block, onsets]


DATASET = Dataset(
    "robot-panel",
    sessions,
    summary="7 buttons that flash singly, 8 subjects in 11 sessions, 8 channels at 256 Hz",
    paradigm="speller",
    citation="The repository Kh-Shaabani/Real-time-P300-BCI, recorded in 2017-18; no paper",
)
