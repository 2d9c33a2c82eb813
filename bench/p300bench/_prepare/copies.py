"""Know a trial by its recorded samples, so that its copies are found under any recipe."""

import numpy as np

from p300bench._model.arrays import Ints
from p300bench._model.recording import Recording

UNIQUE = 0  # the fingerprint of a trial that is no copy of anything
_WINDOW_S = 0.8
_MOST_SAMPLES = 16
_MOST_CHANNELS = 4
_MIX = np.uint64(0x9E3779B97F4A7C15)  # odd, so that multiplying by it loses no bit


def fingerprints(recording: Recording) -> Ints:
    """A number for each trial, which its copies share. Flat trials are alike, but no copies."""
    data, onset_s = recording.data, recording.events.onset_s
    channels = _spread(data.shape[-2], _MOST_CHANNELS)[:, None]
    if recording.epoched or onset_s is None:
        probes = data[:, channels, _spread(data.shape[-1], _MOST_SAMPLES)]
    else:
        offsets = _spread(max(round(_WINDOW_S * recording.rate_hz), 2), _MOST_SAMPLES)
        onsets = np.round(onset_s * recording.rate_hz).astype(np.int64)[:, None, None]
        probes = data[channels, np.minimum(onsets + offsets, data.shape[-1] - 1)]
    bits = np.ascontiguousarray(probes, np.float32).view(np.uint32)
    hashes = np.zeros(len(bits), np.uint64)
    for column in bits.reshape(len(bits), bits.shape[1] * bits.shape[2]).T:
        hashes = (hashes ^ column) * _MIX
        hashes ^= hashes >> np.uint64(32)
    return np.where((bits != bits[..., :1]).any(axis=(1, 2)), hashes.view(np.int64), UNIQUE)


def originals(prints: Ints) -> Ints:
    """For each trial, the row of the first that has its fingerprint."""
    _, first, kind = np.unique(prints, return_index=True, return_inverse=True)
    return np.where(prints == UNIQUE, np.arange(len(prints)), first[kind])


def _spread(n: int, most: int) -> Ints:
    return np.linspace(0, n - 1, min(n, most)).round().astype(np.int64)
