"""Look over the joined signal of a session."""

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.jumps import find_jumps
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Signal


def look_over(signal: Signal, keep_flat: bool) -> None:
    _find_flat_channels(signal, keep_flat)
    sample = signal.data[..., :: max(1, signal.data.shape[-1] // 5000)].astype(float)
    sample -= sample.mean(axis=-1, keepdims=True)
    if len(signal.channels) > 1 and sample.mean(axis=-2).std() < 0.005 * sample.std():
        signal.notes.append("the channels sum to zero, as under an average reference")
    if signal.microvolts and not signal.epoched:
        find_jumps(signal)


def _find_flat_channels(signal: Signal, keep: bool) -> None:
    flat = np.array([row.min() == row.max() for row in np.moveaxis(signal.data, -2, 0)])
    if flat.all():
        raise InputError(f"every channel is flat: {listed(signal.channels)}")
    if flat.any():
        names = listed(np.array(signal.channels)[flat])
        signal.notes.append(f"{'flat, but kept as asked' if keep else 'left out as flat'}: {names}")
        signal.keep(np.flatnonzero(~flat | keep).tolist())
