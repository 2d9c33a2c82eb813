"""Look over the joined signal of a session."""

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.jumps import find_jumps
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array, Signal

_N_PROBES = 200


def look_over(signal: Signal, keep_flat: bool) -> None:
    _find_flat_channels(signal, keep_flat)
    probes = _probes(signal).astype(float)
    probes -= probes.mean(axis=-1, keepdims=True)
    if len(signal.channels) > 1 and probes.mean(axis=-2).std() < 0.005 * probes.std():
        signal.notes.append("the channels sum to zero, as under an average reference")
    find_jumps(signal)


def _probes(signal: Signal) -> Array:
    """A view of a few samples from all over the session."""
    data = signal.data
    if signal.epoched:
        return data[:: max(1, len(data) // 20), :, :: max(1, data.shape[-1] // 10)]
    return data[None, :, :: max(1, data.shape[-1] // _N_PROBES)]


def _find_flat_channels(signal: Signal, keep: bool) -> None:
    probes = _probes(signal)
    flat = probes.min(axis=(0, 2)) == probes.max(axis=(0, 2))
    for row in np.flatnonzero(flat):
        flat[row] = signal.data[..., row, :].min() == signal.data[..., row, :].max()
    if flat.all():
        raise InputError(f"every channel is flat: {listed(signal.channels)}")
    if flat.any():
        names = listed(np.array(signal.channels)[flat])
        signal.notes.append(f"{'flat, but kept as asked' if keep else 'left out as flat'}: {names}")
        signal.keep(np.flatnonzero(~flat | keep).tolist())
