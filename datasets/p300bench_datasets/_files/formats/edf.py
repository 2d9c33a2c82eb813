"""EDF, EDF+ and BDF. MNE reads the signal."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.clock import Clock
from p300bench_datasets._files.formats.edf_records import Channel, Records
from p300bench_datasets._files.formats.mne_objects import add_annotations, samples_of
from p300bench_datasets._files.label.line_levels import is_restless
from p300bench_datasets._files.messages import library, listed
from p300bench_datasets._files.names import MARKER, named_as_eeg, named_as_other
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table

_MOST_STATES = 16


def read(path: Path, reading: ReadOptions) -> Signal:
    records = Records(path)
    channels = [channel for channel in records.channels if not channel.holds_annotations]
    longest = max((c.length for c in channels if named_as_eeg(c.label)), default=np.inf)
    # MNE would resample the EEG to the rate of a faster channel.
    faster = [c.label for c in channels if c.length > longest and named_as_other(c.label)]
    unread = [c.label for c in channels if c.label in faster or MARKER.match(c.label)]
    asked = {name.casefold() for name in reading.channels}
    unread = [label for label in unread if label in faster or label.casefold() not in asked]
    kept = [channel for channel in channels if channel.label not in unread]
    if not kept:
        raise InputError(f"it holds no EEG; its channels are {listed(unread)}")
    with library("EDF or BDF"), path.open("rb") as file:
        reader = mne.io.read_raw_bdf if records.is_bdf else mne.io.read_raw_edf
        misnamed = path.suffix.lower() != (".bdf" if records.is_bdf else ".edf")
        raw = reader(
            file if misnamed else path,
            stim_channel=False,
            exclude=unread,
            preload=misnamed or len({channel.length for channel in kept}) > 1,
            encoding="latin1",
            verbose="error",
        )
        data = samples_of(raw)
        data /= _gains(raw)[:, None]
    if len(kept) != len(data):
        raise InputError("the labels of its channels are damaged")
    signal = Signal(data, raw.info["sfreq"], [c.label for c in kept], marker_table())
    signal.units, signal.left_out = [channel.unit for channel in kept], unread
    if records.cut_short:
        signal.notes.append("the signal is cut short; its whole records are used")
    _add_annotations(signal, records)
    _add_codes(signal, records, reading.markers)
    _hold_slow_states(signal, records, kept)
    return signal


def _gains(raw: Any) -> Array:
    """What MNE multiplied by. It takes every unit that it does not know for volts."""
    return np.asarray(raw._raw_extras[0]["units"], float)


def _add_annotations(signal: Signal, records: Records) -> None:
    starts_s, names, times_s = records.annotations()
    step_s, length = 1 / signal.rate_hz, signal.data.shape[1] // records.n_records
    first = np.flatnonzero(np.abs(np.diff(starts_s, prepend=-np.inf) - records.record_s) > step_s)
    edges = np.r_[first, records.n_records] * length
    clock = Clock(edges, starts_s[first], np.full(len(first), step_s))
    samples, outside = clock.locate(times_s)
    signal.gaps += clock.gaps
    add_annotations(signal, names, samples, lost=outside)


def _add_codes(signal: Signal, records: Records, asked: tuple[str, ...]) -> None:
    wanted = {name.casefold() for name in asked}
    for row, channel in enumerate(records.channels):
        is_asked = channel.label.casefold() in wanted and channel.label in signal.left_out
        if MARKER.match(channel.label) or is_asked:
            signal.lines[channel.label] = Line(records.codes(row))


def _hold_slow_states(signal: Signal, records: Records, kept: list[Channel]) -> None:
    """MNE resamples a slower channel as a wave, after which a state would pass for EEG."""
    n_samples = signal.data.shape[1]
    for row, channel in enumerate(kept):
        if channel.length * records.n_records < n_samples:
            stored = records.stored(records.channels.index(channel))
            if len(np.unique(stored)) <= _MOST_STATES or not is_restless(stored):
                held = stored[np.arange(n_samples) * len(stored) // n_samples]
                signal.data[row] = channel.scaled(held)
