"""MNE's `Raw` and `Epochs`, which are left as they were."""

import re
from typing import Any

import numpy as np

from p300bench_datasets._files.label.marker_names import number_of
from p300bench_datasets._files.messages import counted
from p300bench_datasets._files.signal import Array, Signal, check_size, marker_table

_BLOCK_VALUES = 2**21
_BOUNDARY = re.compile(r"((bad|edge)[ _])?boundary|new segment.*|-99", re.I)
_SHORTEST_INTERVAL_S = 0.03


def samples_of(raw: Any) -> Array:
    """In blocks, so that a long recording is never in memory in double precision."""
    n_channels, n_samples = len(raw.ch_names), raw.n_times
    check_size(n_channels, n_samples)
    data = np.empty((n_channels, n_samples), np.float32)
    step = _BLOCK_VALUES // n_channels
    for start in range(0, n_samples, step):
        stop = min(start + step, n_samples)
        data[:, start:stop] = raw.get_data(start=start, stop=stop, verbose="error")
    return data


def from_raw(raw: Any, *, marked: bool = True) -> Signal:
    """Without `marked`, its annotations and trigger channels are not read."""
    signal = _signal(samples_of(raw), raw.info)
    if marked:
        spans = raw.annotations
        samples = (spans.onset - raw.first_time) * signal.rate_hz
        lengths = spans.duration * signal.rate_hz
        add_annotations(signal, list(spans.description), samples, lengths=lengths)
        signal.triggers = {r for r, kind in enumerate(raw.get_channel_types()) if kind == "stim"}
    return signal


def add_annotations(
    signal: Signal,
    names: list[str],
    samples: Array,
    *,
    lengths: Array | None = None,
    lost: Array | None = None,
) -> None:
    """Boundaries become gaps, and the rest become the signal's markers."""
    rows, n_bad = [], 0
    for row, name in enumerate(map(str.casefold, names)):
        if _BOUNDARY.fullmatch(name):
            signal.gaps.append(int(np.floor(samples[row] + 0.501)))
        elif name == "bad_acq_skip" and lengths is not None:
            signal.data[:, round(samples[row]) : round(samples[row] + lengths[row])] = np.nan
        elif name.startswith("bad"):
            n_bad += 1
        else:
            rows.append(row)
    if n_bad:
        signal.notes.append(f"it has {counted(n_bad, 'span')} marked as bad; trials there are kept")
    flags = False if lost is None else lost[rows]
    signal.markers = marker_table([names[row] for row in rows], samples[rows], lost=flags)


def from_epochs(epochs: Any) -> Signal:
    check_size(len(epochs.ch_names), len(epochs.times), len(epochs.events))
    if not epochs.preload:
        epochs = epochs.copy()  # loading drops epochs, in place
    signal = _signal(np.asarray(epochs.get_data(verbose="error"), np.float32), epochs.info)
    signal.start_s = float(epochs.times[0])
    # The events count samples of the raw signal, from before any decimation.
    onset_s = epochs.events[:, 0] / float(
        np.ravel(getattr(epochs, "_raw_sfreq", signal.rate_hz))[0]
    )
    intervals_s = np.diff(np.sort(onset_s))
    if _is_count(epochs) or np.median(intervals_s) < _SHORTEST_INTERVAL_S:
        onset_s = np.full(len(onset_s), np.nan)
    names = {
        code: name if number_of(name) is not None else f"{name}/{code}"
        for name, code in epochs.event_id.items()
    }
    codes = epochs.events[:, 2]
    signal.markers = marker_table([names.get(c, c) for c in codes], onset_s * signal.rate_hz)
    return signal


def _is_count(epochs: Any) -> bool:
    """`EpochsArray` numbers its events 0, 1, 2, ... where their times are unknown."""
    return bool((np.diff(epochs.events[:, 0]) == 1).all())


def _signal(data: Array, info: Any) -> Signal:
    names, kinds = list(info["ch_names"]), info.get_channel_types()
    eeg = "eeg" if "eeg" in kinds else "misc"  # `create_info` makes every channel "misc"
    return Signal(
        data,
        float(info["sfreq"]),
        names,
        marker_table(),
        units=["V" if eeg == "eeg" else ""] * len(names),
        not_eeg={row for row, kind in enumerate(kinds) if kind != eeg},
        bad={row for row, name in enumerate(names) if name in info["bads"]},
    )
