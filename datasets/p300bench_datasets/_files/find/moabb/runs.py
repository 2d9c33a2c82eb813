"""One of MOABB's runs as a `Signal`, with a speller's codes and characters where it has them."""

from typing import Any

import numpy as np

from p300bench_datasets._files.formats.mne_objects import from_raw
from p300bench_datasets._files.signal import Array, Signal, marker_table
from p300bench_datasets._paradigms import PAUSE_INTERVALS, rows_first

# MOABB keeps the flashes of three 6x6 spellers: BNCI2014_008 and 009 in the first of these
# channels, and BNCI2015_003 in the second. For each: whether the codes 1 to 6 are columns.
# The first follows `classes_stim` in 008's files, and the second MOABB's loader.
_COLUMNS_FIRST = {"Flash stim": False, "Flash": True}
_CODE_OFFSET = 2  # MOABB moves the codes past those of the two classes
_GRID = (6, 6)


def to_signal(raw: Any, dataset: Any) -> Signal:
    """MOABB's annotations span its own epochs, cut to the signal, and not the stimuli."""
    signal = from_raw(raw, marked=False)
    signal.data *= dataset.unit_factor / 1e6
    spans = raw.annotations[np.isin(list(raw.annotations.description), list(dataset.event_id))]
    start_s, (before_s, after_s) = spans.onset - raw.first_time, dataset.interval
    start_s = np.where(start_s > 0, start_s, start_s + spans.duration - (after_s - before_s))
    samples = start_s * signal.rate_hz - int(before_s * signal.rate_hz)
    signal.markers = marker_table(spans.description, samples)
    signal.overridden = True
    for channel in _COLUMNS_FIRST.keys() & set(raw.ch_names):
        _add_flashes(signal, raw.get_data([channel])[0], _COLUMNS_FIRST[channel])
    return signal


def _add_flashes(signal: Signal, line: Array, columns_first: bool) -> None:
    onsets = signal.markers["sample"].round().to_numpy(int).clip(0, len(line) - 1)
    codes = np.round(line[onsets]).astype(int) - _CODE_OFFSET
    if len(codes) < 2:
        return
    if codes.min() < 1 or codes.max() > np.prod(_GRID):
        signal.notes.append("some flashes have no code, so characters are not scored")
        return
    singly = codes.max() > sum(_GRID)  # each flash lit one symbol
    if columns_first and not singly:
        codes = rows_first(codes)
    is_target = (signal.markers["name"] == "Target").to_numpy()
    characters = _characters(onsets, codes, is_target)
    signal.markers = signal.markers.assign(code=codes, character=characters)
    signal.grid = _GRID


def _characters(onsets: Array, codes: Array, is_target: Array) -> Array:
    """One begins after a pause, or with a round of all codes whose targets are other ones."""
    intervals = np.diff(onsets)
    begins = np.r_[False, intervals > PAUSE_INTERVALS * np.median(intervals)]
    n_codes = codes.max()
    for flashes in np.split(np.arange(len(codes)), np.flatnonzero(begins)):
        rounds = flashes[: len(flashes) // n_codes * n_codes].reshape(-1, n_codes)
        if (np.sort(codes[rounds]) == np.arange(1, n_codes + 1)).all():
            targets = np.sort(codes[rounds] * is_target[rounds])
            begins[rounds[1:, 0]] = np.diff(targets, axis=0).any(axis=1)
    return np.cumsum(begins)
