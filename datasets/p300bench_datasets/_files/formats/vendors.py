"""Amplifier makers' own formats, which MNE reads. Several share an ending with another format."""

import importlib.util
import inspect
import re
import struct
from pathlib import Path, PureWindowsPath
from typing import Any

import mne
import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.formats.mne_objects import from_raw
from p300bench_datasets._files.messages import library
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal, check_size, marker_table, merged
from p300bench_datasets._files.text import read_text
from p300bench_datasets._real.runs import onsets_of

_PARTS = {
    ".cnt": (".evt", ".seg", ".trg"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    ".eeg": (".21E", ".LOG", ".PNT"),
    ".data": (".head",),
}
_NEUROSCAN_HEADER, _NEUROSCAN_CHANNEL = 900, 75  # bytes


def companions(path: Path) -> list[Path]:
    found = (beside(path, path.stem + end) for end in _PARTS[path.suffix.lower()])
    return [file for file in found if file]


def _start(path: Path, n_bytes: int) -> bytes:
    with path.open("rb") as file:
        return file.read(n_bytes)


def _read(kind: str, reader: str, path: Path, needs: str = "", **options: Any) -> Signal:
    if needs and not importlib.util.find_spec(needs):
        raise InputError(
            f"reading {kind} needs the package {needs}, which the extra `formats` brings. "
            f"Install it with: pip install {needs}"
        )
    with library(kind):
        return from_raw(getattr(mne.io, f"read_raw_{reader}")(path, verbose="error", **options))


def _require(path: Path, what: str, *endings: str) -> None:
    if not any(beside(path, path.stem + end) for end in endings):
        raise InputError(f"its {what} {path.stem}{endings[0]} is not in the same folder")


def read_cnt(path: Path, reading: ReadOptions) -> Signal:
    """ANT's is a RIFF container, and Neuroscan's is not."""
    head = _start(path, _NEUROSCAN_HEADER)
    if not (width := {b"RIFF": 4, b"RF64": 8}.get(head[:4])):
        return _read("Neuroscan CNT", "cnt", path, **_neuroscan_options(path, head))
    if int.from_bytes(head[4 : 4 + width], "little") > path.stat().st_size:
        raise InputError("it is cut short, and ANT keeps its header at the end; copy it again")
    return _read("ANT Neuro CNT", "ant", path, needs="antio")


def _neuroscan_options(path: Path, head: bytes) -> dict[str, Any]:
    """The header does not say whether samples have 16 or 32 bits, and often miscounts them."""
    if len(head) < _NEUROSCAN_HEADER or not head.startswith(b"Version"):
        raise InputError("it does not start with a whole header of Neuroscan or of ANT Neuro")
    n_channels, n_samples, end = struct.unpack_from("<370xH492xi18xI", head)
    check_size(n_channels, 1)
    start, size = _NEUROSCAN_HEADER + _NEUROSCAN_CHANNEL * n_channels, path.stat().st_size
    if not start < end < size:
        raise InputError(
            f"it is cut short or damaged: its events should start at byte {end:,}, and it has "
            f"{size:,}. Copy it again."
        )
    for width in (2, 4):
        if n_samples * n_channels * width == end - start:
            return {"data_format": f"int{8 * width}"}
    # From one sample to the next, the upper half of a 32-bit number hardly changes.
    halves = np.fromfile(path, "<i2", min((end - start) // 4, 500_000) * 2, offset=start)
    pairs = halves.reshape(-1, 2).astype(int)
    lower, upper = np.abs(pairs[n_channels:] - pairs[:-n_channels]).clip(max=100).sum(axis=0)
    options: dict[str, Any] = {"data_format": "int32" if upper < 0.2 * lower else "int16"}
    if size < 2e9 and "recompute_n_samples" in inspect.signature(mne.io.read_raw_cnt).parameters:
        options["recompute_n_samples"] = True
    return options


def is_curry_7(path: Path) -> bool:
    return any(part.suffix.lower() in (".dap", ".rs3") for part in companions(path))


def read_curry(path: Path, reading: ReadOptions) -> Signal:
    if path.suffix.lower() == ".dat":
        _require(path, "header", ".dap")
        _require(path, "list of channels", ".rs3")
    else:
        _require(path, "header", ".cdt.dpa", ".cdt.dpo")
    return _read("Curry", "curry", path, needs="curryreader")


def is_egi(path: Path) -> bool:
    return 2 <= int.from_bytes(_start(path, 4), "big") <= 7


def read_egi(path: Path, reading: ReadOptions) -> Signal:
    if not is_egi(path):
        raise InputError("it is not EGI's simple binary: it does not start with a version, 2 to 7")
    if _start(path, 4)[3] % 2:
        raise InputError("it holds segments; export the continuous recording from Net Station")
    return _with_egi_events(_read("EGI simple binary", "egi", path, events_as_annotations=True))


def in_mff(path: Path) -> bool:
    return path.parent.suffix.lower() == ".mff"


def mff_companions(path: Path) -> list[Path]:
    parts = sorted(path.parent.iterdir()) if in_mff(path) else []
    return [p for p in parts if p != path and p.suffix.lower() in (".xml", ".bin", ".txt")]


def read_mff(path: Path, reading: ReadOptions) -> Signal:
    """`path` is the signal inside the folder."""
    if not in_mff(path):
        raise InputError("EGI's signal is read with its folder, whose name has to end in .mff")
    signal = _read("EGI MFF", "egi", path.parent, needs="mffpy", events_as_annotations=True)
    return _with_egi_events(signal)


def _with_egi_events(signal: Signal) -> Signal:
    """Each kind of event has a channel. MNE's annotations repeat an event for all its samples."""
    lines = {name: line.values for name, line in signal.lines.items()}
    lines |= {signal.channels[row]: signal.data[row] for row in sorted(signal.triggers)}
    onsets = {name: onsets_of(values != 0) for name, values in lines.items()}
    signal.markers = merged([marker_table([name] * len(at), at) for name, at in onsets.items()])
    signal.overridden = True
    return signal


def is_nihon_kohden(path: Path) -> bool:
    return re.match(rb"(EEG|QI|DAE)-\d", _start(path, 8)) is not None


def read_nihon_kohden(path: Path, reading: ReadOptions) -> Signal:
    if not is_nihon_kohden(path):
        raise InputError(
            f"it is not Nihon Kohden's. If it is BrainVision's, put its header {path.stem}.vhdr "
            "beside it."
        )
    with library("Nihon Kohden"):
        raw = mne.io.read_raw_nihon(path, verbose="error")
        # These switch between two levels, and would be taken for markers.
        switches = [name for name in raw.ch_names if name.startswith("$")]
        signal = from_raw(raw.drop_channels(switches))
    signal.left_out += switches
    return signal


def persyst_companions(path: Path) -> list[Path]:
    named = re.search(r"^file *=(.+)", read_text(path), re.I | re.M)
    found = beside(path, PureWindowsPath(named[1].strip()).name) if named else None
    return [found] if found else []


def read_persyst(path: Path, reading: ReadOptions) -> Signal:
    if not persyst_companions(path):
        raise InputError("the signal that its line File= names is not in the same folder")
    return _read("Persyst", "persyst", path)


def read_nicolet(path: Path, reading: ReadOptions) -> Signal:
    _require(path, "Nicolet header", ".head")
    return _read("Nicolet", "nicolet", path, ch_type="eeg")


def read_eximia(path: Path, reading: ReadOptions) -> Signal:
    return _read("eXimia", "eximia", path)


def read_nedf(path: Path, reading: ReadOptions) -> Signal:
    return _read("Neuroelectrics NEDF", "nedf", path, needs="defusedxml")
