"""The three-LED experiment of the University of West Bohemia: stored epochs, and one recording."""

from functools import partial
from pathlib import Path

import numpy as np

from p300bench import Dataset, Recording, Session
from p300bench_datasets._paradigms import Stimuli, led
from p300bench_datasets._real.brainvision import SUFFIXES, read_brainvision
from p300bench_datasets._real.manifest import downloads

CITATION = "Vařeka, Brůha and Mouček 2014, GigaScience 3:35"
EPOCH_CHANNELS = ("Fz", "Cz", "Pz", "O1")
EPOCH_RATE_HZ = 1000.0
EPOCH_START_S = -0.024
MISALIGNED = (
    "warning: in the testing part, and perhaps in the training part, a non-target's channels "
    "come from different trials; only scores on a single channel are to be trusted"
)


def epoch_sessions() -> list[Session]:
    files = {tuple(file.path.split("/")[-2:]): file for file in downloads("led-epochs")}
    names = ("targets.txt", *(f"raw_epochs_{channel}.txt" for channel in EPOCH_CHANNELS))
    return [
        Session("pooled", part, load_epochs, tuple(files[f"tagged_{part}_data", n] for n in names))
        for part in ("training", "testing")
    ]


def load_epochs(targets: Path, *channels: Path) -> Recording:
    """The rows are sorted by class, so they get no onsets."""
    events = led(Stimuli(None, np.loadtxt(targets).astype(int)), target=1, nontarget=0)
    data = np.stack([np.loadtxt(path) for path in channels], axis=1)
    return Recording(
        data, EPOCH_RATE_HZ, EPOCH_CHANNELS, events, start_s=EPOCH_START_S, notes=(MISALIGNED,)
    )


def sessions_104() -> list[Session]:
    files = {Path(file.path).suffix: file for file in downloads("led-104")}
    return [Session("104", "1", load_104, tuple(files[suffix] for suffix in SUFFIXES))]


def load_104(header: Path, _markers: Path, _signal: Path) -> Recording:
    return read_brainvision(header, partial(led, target=2, nontarget=4, distractor=1))


DATASETS = (
    Dataset(
        "led-epochs",
        epoch_sessions,
        summary="Three LEDs, 4 subjects pooled; unordered epochs of Fz Cz Pz O1 at 1 kHz",
        paradigm="led",
        citation=CITATION,
        ranked=False,  # the correlation between two channels gives the class away
    ),
    Dataset(
        "led-104",
        sessions_104,
        summary="Three LEDs, 1 subject, 19 channels at 1 kHz",
        paradigm="led",
        citation=CITATION,
    ),
)
