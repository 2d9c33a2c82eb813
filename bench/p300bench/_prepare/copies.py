"""Know a trial by its recorded samples, so that its copies are found under any recipe."""

import hashlib

import numpy as np

from p300bench._model.arrays import Ints
from p300bench._model.recording import Recording

UNIQUE = 0  # the fingerprint of a trial that is no copy of anything
_WINDOW_S = 0.8
_MOST_SAMPLES = 32
_MOST_CHANNELS = 8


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
    probes = probes.astype(np.float32)
    hashes = b"".join(hashlib.blake2b(trial.tobytes(), digest_size=8).digest() for trial in probes)
    return np.where(np.ptp(probes, axis=-1).any(axis=-1), np.frombuffer(hashes, "<i8"), UNIQUE)


def originals(prints: Ints) -> Ints:
    """For each trial, the row of the first that has its fingerprint."""
    _, first, kind = np.unique(prints, return_index=True, return_inverse=True)
    return np.where(prints == UNIQUE, np.arange(len(prints)), first[kind])


def _spread(n: int, most: int) -> Ints:
    return np.linspace(0, n - 1, min(n, most)).round().astype(np.int64)
