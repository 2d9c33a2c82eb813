"""The readers, by the ending of a file's name. Each gives a `Signal`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from p300bench import InputError
from p300bench_datasets._bci2000 import is_bci2000
from p300bench_datasets._files.formats import (
    arrays,
    bci2000,
    bids,
    brainvision,
    delimited,
    edf,
    eeglab,
    fif,
    xdf,
)
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.options import Reading
from p300bench_datasets._files.signal import Signal


@dataclass(frozen=True)
class Format:
    """How one kind of file is read.

    Attributes:
        companions: The other files that it reads.
        likelihood: Whether a file in a folder is a recording: 0 no, 1 perhaps, 2 yes.
    """

    read: Callable[[Path, Reading], Signal]
    companions: Callable[[Path], list[Path]] = lambda path: []
    likelihood: Callable[[Path], int] = lambda path: 2


_TEXT = Format(delimited.read, delimited.companions, delimited.likelihood)
_FIF = Format(fif.read, fif.companions)
# Where a folder has one recording in several formats, the first of these is used.
FORMATS = {
    ".vhdr": Format(brainvision.read, brainvision.companions, brainvision.likelihood),
    ".bdf": Format(edf.read),
    ".gdf": Format(edf.read_gdf),
    ".dat": Format(bci2000.read, likelihood=lambda path: 2 * is_bci2000(path)),
    ".xdf": Format(xdf.read),
    ".xdfz": Format(xdf.read),
    ".xdf.gz": Format(xdf.read),
    ".edf": Format(edf.read),
    ".fif": _FIF,
    ".fif.gz": _FIF,
    ".set": Format(eeglab.read, eeglab.companions),
    ".csv": _TEXT,
    ".tsv": _TEXT,
    ".txt": _TEXT,
    ".npz": Format(arrays.read, likelihood=arrays.likelihood),
    ".mat": Format(arrays.read, likelihood=arrays.likelihood),
}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}


def ending(path: Path) -> str:
    """Its key in FORMATS, or ""."""
    return next((key for key in FORMATS if path.name.lower().endswith(key)), "")


def main_file(path: Path) -> Path:
    """The file to open, for someone who named another part of the recording."""
    header = _HEADERS.get(path.suffix.lower())
    if header and (found := beside(path, path.stem + header)):
        return found
    if not ending(path):
        wanted = f"its header {path.stem}{header} beside it" if header else ", ".join(FORMATS)
        raise InputError(f"cannot tell how to read it; expected {wanted}, or a study file (.toml)")
    return path


def read(path: Path, reading: Reading) -> Signal:
    if not path.stat().st_size:
        raise InputError("it is empty")
    signal = FORMATS[ending(path)].read(path, reading)
    bids.apply_sidecars(path, signal)
    return signal


def companions(path: Path) -> list[Path]:
    """What is missing or damaged here is reported when the recording is read."""
    try:
        own = FORMATS[ending(path)].companions(path)
    except (InputError, OSError):
        own = []
    return [*own, *bids.sidecars(path).values()]
