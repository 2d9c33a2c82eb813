"""Plain arrays: in Python, and as the variables of an NPZ or MAT file."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats import mat_spellers, matlab
from p300bench_datasets._files.label.marker_names import spelled
from p300bench_datasets._files.messages import library, listed
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, check_size, marker_table

NAMES = {
    "data": ("data", "x", "epochs", "eeg", "signal", "trials", "y"),
    "labels": ("labels", "label", "y", "trig", "trigger", "markers", "marker", "events", "stim"),
    "rate_hz": ("rate_hz", "sfreq", "fs", "srate", "rate", "sampling_rate", "fsample"),
    "channels": ("channels", "ch_names", "channel_names", "chans"),
    "start_s": ("start_s", "tmin"),
    "times": ("times_s", "times"),
    "onset_s": ("onset_s", "onsets_s"),
    "unit": ("unit", "units"),
}
_SHORTEST_EPOCH_S = 0.2


def likelihood(path: Path) -> int:
    try:
        found = _npz_shapes(path) if path.suffix.lower() == ".npz" else matlab.shapes(path)
    except InputError:
        return 1
    bare = {name.rpartition("/")[2]: shape for name, shape in found.items()}
    if {"data", "labels"} <= _roles(bare).keys():
        return 2
    is_speller = path.suffix.lower() == ".mat" and mat_spellers.is_likely(bare)
    return 2 if is_speller else int(len(found) == 1)


def read(path: Path, reading: ReadOptions) -> Signal:
    variables = _read_npz(path) if path.suffix.lower() == ".npz" else matlab.read_variables(path)
    if path.suffix.lower() == ".mat" and (speller := mat_spellers.read(variables, reading)):
        return speller
    for struct in [value for value in variables.values() if isinstance(value, dict)]:
        variables = struct | {k: v for k, v in variables.items() if v is not struct}
    roles = _roles({name: getattr(value, "shape", ()) for name, value in variables.items()})
    for role in ("data", "labels"):
        if role not in roles:
            raise InputError(
                f"it has no {role}; expected a variable called {listed(NAMES[role])}. "
                f"Found: {listed(variables)}."
            )
    return from_arrays({role: variables[name] for role, name in roles.items()}, reading)


def _roles(shapes: Mapping[str, tuple[int, ...]]) -> dict[str, str]:
    free = {name.casefold(): name for name in shapes}
    roles = {}
    for role, names in NAMES.items():
        for name in names:
            if name in free and (role != "data" or sum(n > 1 for n in shapes[free[name]]) > 1):
                roles[role] = free.pop(name)
                break
    return roles


def _npz_shapes(path: Path) -> dict[str, tuple[int, ...]]:
    formats = np.lib.format
    found = {}
    with library("an NPZ file"), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as file:
                old = formats.read_magic(file) == (1, 0)
                header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
                found[name.removesuffix(".npy")] = header(file)[0]
    return found


def _read_npz(path: Path) -> dict[str, Any]:
    found = _npz_shapes(path)
    matlab.check_shapes(found)
    variables: dict[str, Any] = dict.fromkeys(found)
    with library("an NPZ file"), np.load(path, allow_pickle=False) as archive:
        for name in _roles(found).values():
            try:
                variables[name] = archive[name]
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                raise InputError(
                    f"{name} holds Python objects, which are not safe to load; "
                    f"save it as np.array({name}, dtype=str) or as numbers"
                ) from None
    return variables


def from_arrays(given: Mapping[str, Any], reading: ReadOptions) -> Signal:
    """`given` has keys of NAMES. Labels are one an epoch, one a sample, or one for each onset."""
    data, notes = _numbers(given, "data"), list[str]()
    if data.ndim not in (2, 3):
        raise InputError(
            f"the data have the shape {data.shape}; "
            "expected (trials, channels, samples) or (channels, samples)"
        )
    rate_hz, start_s = _timing(given, reading)
    labels, onsets = _labels(given, rate_hz)
    channels = [spelled(name) for name in np.ravel(np.asarray(given.get("channels", ()), object))]
    n_channels = len(channels) or len(reading.channels)
    if data.ndim == 3:
        data = _oriented(data, len(labels), n_channels, rate_hz, notes)
        check_size(data.shape[1], data.shape[2], len(data))
        if "start_s" not in given and "times" not in given and reading.start_s is None:
            notes.append("the epochs are taken to start at the stimulus (start_s overrides this)")
        onsets = np.full(len(data), np.nan) if onsets is None else onsets
    else:
        data = data.T if data.shape[0] > data.shape[1] else data
        check_size(*data.shape)
    if channels and len(channels) != data.shape[-2]:
        raise InputError(f"it has {len(channels)} channel names for {data.shape[-2]} channels")
    if onsets is None and len(labels) != data.shape[1]:
        raise InputError(
            f"it has {len(labels)} labels for {data.shape[1]} samples; expected one a sample "
            "(0 where there is no stimulus), or onset_s with a time for each label"
        )
    markers, lines = marker_table(), {}
    if onsets is None:
        lines = {"labels": Line(labels * 1 if labels.dtype == bool else labels)}
    else:
        markers = marker_table([spelled(label) for label in labels], onsets)
    units = [spelled(unit) for unit in np.ravel(np.asarray(given.get("unit", ""), object))]
    units = units if len(units) == data.shape[-2] else units[:1] * data.shape[-2]
    return Signal(
        data, rate_hz, channels, markers, lines=lines, units=units, start_s=start_s, notes=notes
    )


def _numbers(given: Mapping[str, Any], key: str) -> Array:
    try:
        values = np.asarray(given[key])
    except ValueError:
        raise InputError(f"{key} has rows of different lengths") from None
    if values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{key} must hold real numbers; found {values.size} of {values.dtype}")
    if key != "data" and not np.isfinite(values).all():
        raise InputError(f"{key} holds NaN or infinite values")
    return values if key == "data" else values.ravel().astype(float)


def _timing(given: Mapping[str, Any], reading: ReadOptions) -> tuple[float, float]:
    rate_hz = _numbers(given, "rate_hz")[0] if "rate_hz" in given else None
    start_s = _numbers(given, "start_s")[0] if "start_s" in given else 0.0
    if "times" in given and len(times := _numbers(given, "times")) > 1:
        step = (times[-1] - times[0]) / (len(times) - 1)
        if step > 0:
            seconds = 1e-3 if step * (rate_hz or 150) > 30 else 1.0  # EEGLAB counts milliseconds
            rate_hz = rate_hz or round(1 / (step * seconds), 6)
            start_s = start_s if "start_s" in given else times[0] * seconds
    if not (rate_hz := rate_hz or reading.rate_hz):
        raise InputError("it does not give its sampling rate; add --rate HZ (rate_hz= in Python)")
    return float(rate_hz), float(start_s)


def _labels(given: Mapping[str, Any], rate_hz: float) -> tuple[Array, Array | None]:
    """The labels, and their samples where those are given."""
    if given.get("labels") is None:
        raise InputError("it needs labels=, with a label for each epoch or for each sample")
    with library("an array of labels"):
        labels = np.atleast_1d(np.squeeze(given["labels"]))
    if labels.ndim == 2 and labels.shape[1] == 3 and labels.dtype.kind in "iu":  # MNE's events
        return labels[:, 2], labels[:, 0].astype(float)
    if labels.ndim != 1 or any(np.ndim(label) for label in labels[:100]):
        raise InputError(f"the labels have the shape {labels.shape}; expected one list of them")
    onsets = _numbers(given, "onset_s") * rate_hz if "onset_s" in given else None
    if onsets is not None and len(onsets) != len(labels):
        raise InputError(f"it has {len(onsets)} onsets for {len(labels)} labels")
    return labels, onsets


def _oriented(
    data: Array, n_trials: int, n_channels: int, rate_hz: float, notes: list[str]
) -> Array:
    """As (trials, channels, samples). That order is assumed wherever the sizes allow it."""
    shape = data.shape
    if n_trials not in shape:
        raise InputError(f"it has {n_trials} labels for epochs of the shape {shape}")
    order = [next(axis for axis in (0, 2, 1) if shape[axis] == n_trials)]
    one, other = (axis for axis in range(3) if axis not in order)
    if n_channels in (shape[one], shape[other]):
        swap = shape[one] != n_channels
    else:
        swap = shape[other] < min(shape[one], _SHORTEST_EPOCH_S * rate_hz)
    order += [other, one] if swap else [one, other]
    doubtful = shape[order[1]] > shape[order[2]] and n_channels != shape[order[1]]
    if order != [0, 1, 2] or doubtful or shape.count(n_trials) > 1:
        axes = (("trials", "channels", "samples")[order.index(axis)] for axis in range(3))
        notes.append(f"the shape {shape} is read as ({', '.join(axes)})")
    return data.transpose(order)
