"""Recognise a trigger or state that was recorded through an analog input, with some noise."""

import numpy as np

from p300bench_datasets._files.signal import Array


def has_pulses(values: Array, noise: float, is_quiet: bool) -> bool:
    """Whether it steps again and again to the same few levels, and does nothing in between.

    `noise` is its usual change from sample to sample. Unless it `is_quiet` beside the other
    channels, it could be EEG with artefacts, and it takes more and higher steps.
    """
    values = values.astype(np.result_type(values, np.float32), copy=False)
    changes = np.diff(values)
    np.abs(changes, out=changes)
    least = np.clip(np.fmax.reduce(changes) / 3, 6 * noise, 10 * noise)
    edges = np.flatnonzero(changes > least) + 1
    if (
        not (4 if is_quiet else 16) <= len(edges) < len(values) / 2
        or np.ptp(edges) < len(values) / 10
    ):
        return False
    lengths = np.diff(np.r_[0, edges, len(values)])
    levels = np.add.reduceat(np.nan_to_num(values), np.r_[0, edges], dtype=float) / lengths
    stride = max(1, len(values) // 20_000)
    stretch = np.searchsorted(edges, np.arange(0, len(values), stride), side="right")
    wobble = np.abs(values[::stride] - levels[stretch])
    spread, most = np.maximum(np.nanquantile(wobble, [0.68, 0.9998]), noise)
    # The samples on the way up or down are no levels.
    turns = levels[1:-1][np.diff(np.sign(np.diff(levels))) != 0]
    if len(turns) < 3 or (len(turns) < 16 and spread > 2 * noise):
        return False
    height = np.quantile(np.abs(np.diff(turns)), 0.25)
    if height < max((6 if is_quiet else 25) * spread, 2 * most):
        return False
    tolerance = min(4 * spread, height / 8)
    at_rest = np.abs(turns - levels[lengths.argmax()]) < 2 * tolerance
    if at_rest.mean() < (0.05 if np.median(lengths) > 8 else 0.4):
        return False  # it swings past its rest, as a blink does
    return _recur(turns, tolerance) and not _rails(changes, edges, noise)


def _recur(levels: Array, tolerance: float) -> bool:
    """Whether nearly each is reached again, unlike the heights of spikes."""
    levels = np.sort(levels)
    first, last = (np.searchsorted(levels, levels + side * tolerance) for side in (-1, 1))
    n_alike = last - first
    return bool(np.mean(n_alike >= max(2, len(levels) / 100)) > 0.9)


def _rails(changes: Array, edges: Array, noise: float) -> bool:
    """EEG that rails or drops out steps to a value without any noise, and back."""
    after = np.minimum(edges[:, None] + np.arange(2), len(changes) - 1)
    is_last_bit = noise < 1.5 * changes[changes > 0].min()  # such noise often stands still
    return not is_last_bit and bool((changes[after] == 0).all(axis=1).mean() > 0.3)
