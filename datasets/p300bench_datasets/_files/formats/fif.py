"""MNE's FIF files, raw or epochs."""

import re
from itertools import count, takewhile
from pathlib import Path

import mne

from p300bench_datasets._files.formats.mne_objects import from_epochs, from_raw
from p300bench_datasets._files.messages import library
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal


def companions(path: Path) -> list[Path]:
    """The further parts of a large recording, which MNE finds from the first."""
    if "_split-01" in path.name:
        names = (path.name.replace("_split-01", f"_split-{n:02}") for n in count(2))
    else:
        names = (re.sub(r"(?i)(?=\.fif(\.gz)?$)", f"-{n}", path.name) for n in count(1))
    return list(takewhile(Path.is_file, map(path.with_name, names)))


def read(path: Path, reading: ReadOptions) -> Signal:
    with library("a FIF file of raw data or epochs") as warned:
        try:
            raw = mne.io.read_raw_fif(path, verbose="warning")
        except ValueError:
            signal = from_epochs(mne.read_epochs(path, preload=False, verbose="warning"))
        else:
            signal = from_raw(raw)
    if any(re.search("Invalid tag|outside (the )?data range", str(w.message)) for w in warned):
        signal.notes.append("the signal is cut short; what there is of it is used")
    return signal
