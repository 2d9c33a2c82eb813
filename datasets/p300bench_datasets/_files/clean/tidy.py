"""Put one file's signal in order: rate, channels, unit, missing values and gaps."""

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.channels import name_channels, pick_eeg
from p300bench_datasets._files.clean.clock import RATE_TOLERANCE
from p300bench_datasets._files.clean.content import HELD, PULSES, survey
from p300bench_datasets._files.clean.units import to_microvolts
from p300bench_datasets._files.label.marker_sources import add_markers
from p300bench_datasets._files.messages import counted, listed
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import (
    MAX_EPOCH_S,
    Array,
    Signal,
    check_rate,
    extremes_of,
    stretches,
)

LONGEST_BRIDGE_S = 0.02
_MOST_MISSING = 0.2  # of a channel, beyond what the best channel lacks


def tidy(signal: Signal, reading: ReadOptions) -> Signal:
    """Afterwards it is finite EEG in microvolts, and its markers are in order and have a `run`."""
    _settle_time(signal, reading)
    renamed = name_channels(signal, reading.channels)
    extremes = extremes_of(signal.data)
    kinds = survey(signal, extremes)
    add_markers(signal, reading, [row for row, kind in kinds.items() if kind in (HELD, PULSES)])
    pick_eeg(signal, reading.channels, kinds, renamed)
    gains = to_microvolts(signal, reading.unit)
    if not signal.epoched:
        _place_markers(signal)
    if not _is_finite(signal.data, extremes, gains):
        _drop_empty_channels(signal)
        (_drop_broken_epochs if signal.epoched else _fill_stretches)(signal)
    run = np.searchsorted(signal.gaps, signal.markers["sample"], side="right")
    signal.markers = signal.markers.assign(run=run)
    return signal


def _is_finite(data: Array, extremes: Array, gains: Array) -> bool:
    """The `extremes` from before the `gains` nearly always spare another pass."""
    bound = float(np.abs(extremes).max()) * float(gains.max())
    return bound < float(np.finfo(np.float32).max) or bool(np.isfinite(extremes_of(data)).all())


def _settle_time(signal: Signal, reading: ReadOptions) -> None:
    if reading.rate_hz:
        if abs(signal.rate_hz / reading.rate_hz - 1) > RATE_TOLERANCE:
            signal.notes.append(
                f"the rate is taken as {reading.rate_hz:g} Hz, as was asked, "
                f"although the file gives {signal.rate_hz:g} Hz"
            )
        signal.rate_hz = reading.rate_hz
    check_rate(signal.rate_hz)
    if reading.start_s is not None:
        if not signal.epoched:
            raise InputError("start_s is for epochs, and this signal is continuous")
        signal.start_s = reading.start_s
    length_s = signal.data.shape[-1] / signal.rate_hz
    if signal.epoched and not max(length_s, abs(signal.start_s)) <= MAX_EPOCH_S:
        raise InputError(
            f"its epochs start at {signal.start_s:g} s and last {length_s:g} s, and the limit is "
            f"{MAX_EPOCH_S:g} s. Check the rate, and that times are in seconds."
        )


def _place_markers(signal: Signal) -> None:
    n_samples = signal.data.shape[-1]
    signal.gaps = sorted({int(gap) for gap in signal.gaps if 0 < gap < n_samples})
    if signal.gaps:
        signal.notes.append(
            f"the signal has {counted(len(signal.gaps), 'gap')}, the first after "
            f"{signal.gaps[0] / signal.rate_hz:.1f} s, and is split into "
            f"{len(signal.gaps) + 1} runs"
        )
    markers = signal.markers.dropna(subset="sample").sort_values("sample", kind="stable")
    samples = markers["sample"].round()
    lost = markers["lost"] | (samples < 0) | (samples >= n_samples)
    if len(lost) and lost.all():
        first_s, last_s = samples.iloc[[0, -1]] / signal.rate_hz
        raise InputError(
            f"its markers lie from {first_s:g} to {last_s:g} s, all outside the signal's "
            f"{n_samples / signal.rate_hz:g} s. The signal is cut short, or the clocks of markers "
            "and EEG do not overlap."
        )
    if lost.any():
        signal.notes.append(
            f"left out {lost.sum()} of {len(lost)} markers that lie outside the signal's "
            f"{n_samples / signal.rate_hz:g} s or in a gap; the signal may be cut short"
        )
    placed = markers.assign(sample=samples.clip(0, n_samples - 1), lost=lost)
    signal.markers = placed.reset_index(drop=True)


def _drop_empty_channels(signal: Signal) -> None:
    missing = np.array([1 - np.isfinite(row).mean() for row in np.moveaxis(signal.data, -2, 0)])
    if missing.min() == 1:
        raise InputError("the whole signal is missing (NaN)")
    empty = (missing > missing.min() + _MOST_MISSING) | (missing == 1)
    if empty.any():
        names = listed(np.array(signal.channels)[empty])
        signal.notes.append(f"left out for too many missing values (NaN): {names}")
        signal.keep(np.flatnonzero(~empty).tolist())


def _drop_broken_epochs(signal: Signal) -> None:
    broken = ~np.isfinite(signal.data).all(axis=(1, 2))
    if broken.all():
        raise InputError("every epoch has missing values (NaN); crop them to what they all hold")
    if broken.any():
        signal.notes.append(f"left out {counted(broken.sum(), 'epoch')} with missing values (NaN)")
        signal.data[broken] = 0
        signal.markers = signal.markers.assign(lost=signal.markers["lost"] | broken)


def _fill_stretches(signal: Signal) -> None:
    """Bridge short stretches of NaN. A long one is a gap, and the markers in it are lost."""
    missing = np.zeros(signal.data.shape[1], bool)
    for row in signal.data:
        holes = ~np.isfinite(row)
        missing |= holes
        row[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), row[~holes])
    spans = stretches(missing)
    long = spans[spans[:, 1] - spans[:, 0] > max(1, LONGEST_BRIDGE_S * signal.rate_hz)]
    if n_short := len(spans) - len(long):
        signal.notes.append(f"bridged {counted(n_short, 'short gap')} of missing values (NaN)")
    if len(long):
        inside = np.searchsorted(long.ravel(), signal.markers["sample"], side="right") % 2 == 1
        signal.markers = signal.markers.assign(lost=signal.markers["lost"] | inside)
        signal.gaps = sorted({*signal.gaps, *long.ravel().tolist()} - {0, len(missing)})
        signal.notes.append(
            f"missing values (NaN) make {counted(len(long), 'gap')}, the first after "
            f"{long[0, 0] / signal.rate_hz:.1f} s; the signal is split into runs there, "
            f"and {counted(inside.sum(), 'marker')} in them left out"
        )
