"""The readers, by the ending of a file's name. Each gives a `Signal`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from p300bench import InputError
from p300bench_datasets._bci2000 import is_bci2000
from p300bench_datasets._files.formats import (
    arrays,
    bci2000,
    bci2000_states,
    bids,
    brainvision,
    delimited,
    edf,
    eeglab,
    fif,
    gdf,
    vendors,
    xdf,
)
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal


@dataclass(frozen=True)
class Format:
    """How one kind of file is read.

    Attributes:
        companions: The other files that it reads.
        likelihood: Whether a file in a folder is a recording: 0 no, 1 perhaps, 2 yes.
    """

    read: Callable[[Path, ReadOptions], Signal]
    companions: Callable[[Path], list[Path]] = lambda path: []
    likelihood: Callable[[Path], int] = lambda path: 2


def _read_dat(path: Path, reading: ReadOptions) -> Signal:
    is_curry = not is_bci2000(path) and vendors.is_curry_7(path)
    return (vendors.read_curry if is_curry else bci2000.read)(path, reading)


def _if(*tests: Callable[[Path], object]) -> Callable[[Path], int]:
    """For an ending that other kinds of file have too."""
    return lambda path: 2 * any(test(path) for test in tests)


_BRAINVISION = Format(brainvision.read, brainvision.companions, brainvision.likelihood)
_TEXT = Format(delimited.read, delimited.companions, delimited.likelihood)
_FIF = Format(fif.read, fif.companions)
# Where a folder has one recording in several formats, the first of these is used.
FORMATS = {
    ".vhdr": _BRAINVISION,
    ".ahdr": _BRAINVISION,
    ".bdf": Format(edf.read),
    ".gdf": Format(gdf.read),
    ".dat": Format(_read_dat, vendors.companions, _if(is_bci2000, vendors.is_curry_7)),
    ".xdf": Format(xdf.read),
    ".xdfz": Format(xdf.read),
    ".xdf.gz": Format(xdf.read),
    ".edf": Format(edf.read),
    ".fif": _FIF,
    ".fif.gz": _FIF,
    ".set": Format(eeglab.read, eeglab.companions),
    ".cnt": Format(vendors.read_cnt, vendors.companions),
    ".cdt": Format(vendors.read_curry, vendors.companions),
    ".raw": Format(vendors.read_egi, likelihood=_if(vendors.is_egi)),
    "signal1.bin": Format(vendors.read_mff, vendors.mff_companions, _if(vendors.in_mff)),
    ".eeg": Format(vendors.read_nihon_kohden, vendors.companions, _if(vendors.is_nihon_kohden)),
    ".lay": Format(vendors.read_persyst, vendors.persyst_companions),
    ".data": Format(vendors.read_nicolet, vendors.companions, _if(vendors.companions)),
    ".nxe": Format(vendors.read_eximia),
    ".nedf": Format(vendors.read_nedf),
    ".csv": _TEXT,
    ".tsv": _TEXT,
    ".txt": _TEXT,
    ".npz": Format(arrays.read, likelihood=arrays.likelihood),
    ".mat": Format(arrays.read, likelihood=arrays.likelihood),
}
# For each part of a recording, the endings that the file to open may have.
_MAIN_ENDINGS = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".dat": (".vhdr", ".lay"),
    ".fdt": (".set",),
    ".head": (".data",),
    **dict.fromkeys((".evt", ".seg", ".trg"), (".cnt",)),
    **dict.fromkeys((".dap", ".rs3"), (".dat",)),
    **dict.fromkeys((".dpa", ".dpo"), ("",)),  # as in NAME.cdt.dpa
    **dict.fromkeys((".cef", ".ceo"), (".dat", "")),
    **dict.fromkeys((".21e", ".pnt"), (".eeg",)),
}


def ending(path: Path) -> str:
    """Its key in FORMATS, or ""."""
    return next((key for key in FORMATS if path.name.lower().endswith(key)), "")


def main_file(path: Path) -> Path:
    """The file to open, for someone who named another part of the recording."""
    names = [path.stem + end for end in _MAIN_ENDINGS.get(path.suffix.lower(), ())]
    for name in names:
        if (found := beside(path, name)) and ending(found):
            return found
    if not ending(path):
        wanted = f"{names[0]} beside it" if names else ", ".join(FORMATS)
        raise InputError(f"cannot tell how to read it; expected {wanted}, or a study file (.toml)")
    return delimited.main_file(path)


def read(path: Path, reading: ReadOptions) -> Signal:
    if not path.stat().st_size:
        raise InputError("it is empty")
    signal = FORMATS[ending(path)].read(path, reading)
    bci2000_states.apply(signal, reading)
    bids.apply_sidecars(path, signal)
    return signal


def companions(path: Path) -> list[Path]:
    """What is missing or damaged here is reported when the recording is read."""
    try:
        own = FORMATS[ending(path)].companions(path)
    except (InputError, OSError):
        own = []
    return [*own, *bids.sidecars(path).values()]
