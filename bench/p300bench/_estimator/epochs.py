"""Read arrays and MNE `Epochs`, and hold them against the epochs that a model was fitted on."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from sklearn.utils import check_array

from p300bench._model.arrays import Floats, Ints
from p300bench._model.errors import InputError

_TO_MICROVOLTS = {"V": 1e6, "uV": 1.0, "µV": 1.0, "unknown": 1.0}
_TYPICAL_UV = 10.0


@dataclass(frozen=True)
class EpochFormat:
    """What is known of some epochs. An array alone tells nothing."""

    rate_hz: float | None = None
    start_s: float | None = None
    channels: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        rate_hz, start_s = self.rate_hz, self.start_s
        if rate_hz is not None and not (isinstance(rate_hz, Real) and 0 < rate_hz < np.inf):
            raise InputError(f"rate_hz must be a number above 0, not {rate_hz!r}")
        if start_s is not None and not (isinstance(start_s, Real) and np.isfinite(start_s)):
            raise InputError(f"start_s must be a number of seconds, not {start_s!r}")
        if self.channels is not None:
            names = tuple(map(str, np.atleast_1d(self.channels)))
            if not names or len({name.casefold() for name in names}) < len(names):
                raise InputError(f"channels must name each channel once, not {names}")
            object.__setattr__(self, "channels", names)


@dataclass(frozen=True, eq=False)
class Epochs:
    """(trials, channels, samples) in the caller's unit, and MNE's event codes with their names."""

    data: Floats
    layout: EpochFormat
    codes: Ints | None = None
    event_names: dict[int, str] = field(default_factory=dict)


def read(x: Any, stated: EpochFormat) -> Epochs:
    """scikit-learn's splitters turn `Epochs` into a list of them, with one trial in each."""
    parts = x if isinstance(x, list | tuple) else [x]
    mne_epochs = sys.modules.get("mne.epochs")
    if mne_epochs and parts and all(isinstance(part, mne_epochs.BaseEpochs) for part in parts):
        return _joined([_from_mne(part, stated) for part in parts])
    data = _checked(x)
    if stated.channels and len(stated.channels) != data.shape[1]:
        raise InputError(
            f"the epochs have {data.shape[1]} channels, and `channels` names "
            f"{len(stated.channels)}: {', '.join(stated.channels)}"
        )
    return Epochs(data, stated)


def _checked(x: Any) -> Floats:
    # A copy, since a detector may work in place.
    data = check_array(x, dtype=np.float64, order="C", copy=True, allow_nd=True, ensure_2d=False)
    if data.ndim != 3 or not data.size:
        raise InputError(
            f"the epochs have the shape {data.shape}; expected (trials, channels, samples), or "
            "MNE Epochs. Reshape your data: one trial is X[None], and one channel X[:, None]."
        )
    return data


def _from_mne(epochs: Any, stated: EpochFormat) -> Epochs:
    kinds = zip(epochs.ch_names, epochs.get_channel_types(), strict=True)
    good = [name for name, kind in kinds if kind == "eeg" and name not in epochs.info["bads"]]
    if not good:
        raise InputError("the Epochs have no good EEG channel; see their channel types and bads")
    rows = rows_of(stated.channels or good, good)
    names = [good[row] for row in rows]
    data = _checked(epochs.get_data(verbose="error")[:, list(map(epochs.ch_names.index, names))])
    layout = EpochFormat(float(epochs.info["sfreq"]), float(epochs.times[0]), tuple(names))
    if differences := _other_times(stated, layout, data.shape[2]):
        raise InputError(f"these Epochs differ from the estimator's arguments: {differences[0]}")
    event_names = {code: name for name, code in epochs.event_id.items()}
    return Epochs(data, layout, epochs.events[:, 2], event_names)


def _joined(parts: Sequence[Epochs]) -> Epochs:
    first = parts[0]
    data = [matched(p, first.layout, first.data.shape[1:], "the list's first") for p in parts]
    codes = np.concatenate([part.codes for part in parts if part.codes is not None])
    names = {code: name for part in parts for code, name in part.event_names.items()}
    return replace(first, data=np.concatenate(data), codes=codes, event_names=names)


def rows_of(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    row_of = {name.casefold(): row for row, name in enumerate(names)}
    if lacking := _absent(wanted, names):
        raise InputError(
            f"the epochs lack {', '.join(lacking)}; their good EEG channels are {', '.join(names)}"
        )
    return [row_of[name.casefold()] for name in wanted]


def _absent(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    present = {name.casefold() for name in names}
    return [name for name in wanted if name.casefold() not in present]


def matched(epochs: Epochs, model: EpochFormat, shape: tuple[int, ...], whose: str) -> Floats:
    """The data with their channels in the model's order. Any other difference is refused."""
    _, n_channels, n_samples = epochs.data.shape
    differences = _other_times(model, epochs.layout, n_samples)
    if n_samples != shape[1]:
        differences.append(f"the window has {n_samples} samples, not {shape[1]}")
    wanted, names = model.channels, epochs.layout.channels
    if wanted and names:
        if lacking := _absent(wanted, names):
            differences.append(f"the channels lack {', '.join(lacking)} (absent or marked bad)")
        if extra := _absent(names, wanted):
            differences.append(f"the channels also include {', '.join(extra)}")
    elif n_channels != shape[0]:
        differences.append(f"there are {n_channels} channels, not {shape[0]}")
    if differences:
        raise InputError(
            f"these epochs differ from {whose}: {'; '.join(differences)}. Prepare them alike."
        )
    return epochs.data[:, rows_of(wanted, names)] if wanted and names else epochs.data


def _other_times(expected: EpochFormat, found: EpochFormat, n_samples: int) -> list[str]:
    """Two clocks may differ, so long as no sample moves by more than half a step."""
    differences = []
    rate_hz = found.rate_hz or expected.rate_hz or 0.0
    if expected.rate_hz and abs(expected.rate_hz / rate_hz - 1) * n_samples > 0.5:
        differences.append(f"the rate is {rate_hz:.6g} Hz, not {expected.rate_hz:.6g} Hz")
    wanted_s, start_s = expected.start_s, found.start_s
    if wanted_s is not None and start_s is not None and abs(wanted_s - start_s) * rate_hz > 0.5:
        differences.append(f"the window starts at {start_s:.3g} s, not {wanted_s:.3g} s")
    return differences


def size_of(data: Floats) -> float:
    """The typical standard deviation over time, which offsets and flat channels leave alone."""
    spreads = data.std(axis=-1) if data.shape[-1] > 1 else np.abs(data)
    spreads = spreads[spreads > 1e-12 * np.abs(data).max()]
    return float(np.median(spreads)) if spreads.size else 0.0


def in_microvolts(data: Floats, unit: str, typical_uv: float = 0.0) -> Floats:
    """With "auto", volts or microvolts: whichever brings the signal nearer to the typical size."""
    if unit == "auto":
        unit = "V" if 0 < size_of(data) < 1e-3 * (typical_uv or _TYPICAL_UV) else "uV"
    if unit not in _TO_MICROVOLTS:
        raise InputError(f"unit must be 'auto', 'V', 'uV' or 'unknown', not {unit!r}")
    return data * _TO_MICROVOLTS[unit]
