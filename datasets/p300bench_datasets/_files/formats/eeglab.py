"""EEGLAB's .set files, with or without an .fdt, in MATLAB's old form and in that of 7.3."""

from pathlib import Path, PureWindowsPath
from typing import Any

import mne
import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.beside import companion
from p300bench_datasets._files.formats.matlab import read_variables
from p300bench_datasets._files.formats.mne_objects import add_annotations, from_epochs, from_raw
from p300bench_datasets._files.label.marker_names import BOUNDARY_CODE, may_be_stimulus, spelled
from p300bench_datasets._files.messages import library
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal, check_size, marker_table


def companions(path: Path) -> list[Path]:
    if not any(file.suffix.lower() == ".fdt" for file in path.parent.iterdir()):
        return []
    named = _fields(path).get("data")
    found = companion(path, named, ".fdt", []) if isinstance(named, str) else None
    return [found] if found else []


def read(path: Path, reading: ReadOptions) -> Signal:
    fields, notes = _fields(path), list[str]()
    with library("an EEGLAB dataset"):
        shape = [int(fields.get(name, 1)) for name in ("nbchan", "pnts", "trials")]
        check_size(*shape)
        if isinstance(named := fields.pop("data"), str):
            _check_signal_file(path, named, int(np.prod(shape)), notes)
        names, samples = _events(fields.get("event"))
        if shape[2] == 1:
            signal = from_raw(mne.io.read_raw_eeglab(path, verbose="error"), marked=False)
            add_annotations(signal, names, samples)
        else:
            signal = _epochs(path, shape[2], names, samples)
    signal.data *= 1e6  # back to the stored numbers, which EEGLAB takes for microvolts
    signal.units = ["uV"] * len(signal.channels)
    signal.notes += notes
    return signal


def _fields(path: Path) -> dict[str, Any]:
    variables = read_variables(path, ["EEG", "data", "event", "nbchan", "pnts", "trials"])
    fields = variables.get("EEG", variables)
    if not isinstance(fields, dict) or "data" not in fields:
        raise InputError("it is a MATLAB file, but holds no EEGLAB dataset")
    return fields


def _check_signal_file(path: Path, named: str, n_values: int, notes: list[str]) -> None:
    found = companion(path, named, ".fdt", notes)
    if found is None:
        raise InputError(f"its signal {named} is not in the same folder")
    stated = path.parent / PureWindowsPath(named).name
    if stated.exists() and not stated.samefile(found):
        raise InputError(
            f"it names {stated.name} as its signal, although {found.name} lies beside it. "
            "The files were renamed; save the dataset again from EEGLAB."
        )
    if (size := found.stat().st_size) != 4 * n_values:
        raise InputError(
            f"{found.name} has {size:,} bytes; expected {4 * n_values:,}. "
            "It is cut short, or belongs to another dataset; copy it again."
        )


def _events(events: Any) -> tuple[list[str], Any]:
    """Each event's type and sample. MATLAB's table arrives by column, by row, or as one row."""
    if isinstance(events, dict):
        types, latencies = events["type"], events["latency"]
        pairs = zip(types, latencies, strict=True) if np.ndim(types) else [(types, latencies)]
    else:
        pairs = [(row["type"], row["latency"]) for row in ([] if events is None else events)]
    timed = [(spelled(name), float(at) - 1) for name, at in pairs if np.size(at) and at == at]
    names = ["boundary" if name == BOUNDARY_CODE else name for name, _ in timed]
    return names, np.array([sample for _, sample in timed])


def _epochs(path: Path, n_trials: int, names: list[str], samples: Any) -> Signal:
    """An epoch's marker is its event at time 0. MNE would join the names of all its events."""
    events = np.column_stack([np.arange(n_trials), np.zeros(n_trials, int), np.ones(n_trials, int)])
    signal = from_epochs(mne.read_epochs_eeglab(path, events, {"any": 1}, verbose="error"))
    length = signal.data.shape[-1]
    zero = np.clip(-signal.start_s * signal.rate_hz, 0, length - 1)
    at_zero: list[list[str]] = [[] for _ in range(n_trials)]
    for name, sample in zip(names, samples - zero, strict=True):
        if abs(sample - (trial := round(sample / length)) * length) <= 1 and 0 <= trial < n_trials:
            at_zero[trial].append(name)
    markers = ["/".join(dict.fromkeys(filter(may_be_stimulus, n))) or "no event" for n in at_zero]
    signal.markers = marker_table(markers, np.full(n_trials, np.nan))
    return signal
