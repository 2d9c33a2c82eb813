"""Zero-phase Butterworth filtering, with the signal mirrored at its ends."""

import math
from functools import lru_cache

import numpy as np

from p300bench._model.arrays import Floats

ORDER = 4
_RINGING_PERIODS = 8  # of the lowest edge; the impulse response has died away by then
_BLOCK_VALUES = 2**19


def band_pass(
    x: Floats,
    rate_hz: float,
    low_hz: float | None,
    high_hz: float | None,
    out: Floats | None = None,
) -> Floats:
    """Filter (..., channels, samples) in double precision, a few channels at a time."""
    out = np.empty(x.shape) if out is None else out
    lowest_hz = low_hz or high_hz
    if lowest_hz is None:
        out[...] = x
        return out
    if low_hz and high_hz:
        lowest_hz = min(low_hz, (high_hz - low_hz) / 2)
    sections = butterworth(rate_hz, low_hz, high_hz)
    n_ringing = math.ceil(_RINGING_PERIODS * rate_hz / lowest_hz)
    step = max(1, _BLOCK_VALUES // x[..., 0, :].size) if x.size else 1
    for first in range(0, x.shape[-2], step):
        block = x[..., first : first + step, :].astype(np.float64)
        if low_hz:
            block -= block[..., :1].copy()  # a flat channel then gives exact zeros
        out[..., first : first + step, :] = _forward_and_backward(block, sections, n_ringing)
    return out


@lru_cache(maxsize=64)
def butterworth(rate_hz: float, low_hz: float | None, high_hz: float | None) -> Floats:
    """Second-order sections. At least one edge has to be given."""
    from scipy.signal import butter

    kind = "bandpass" if low_hz and high_hz else "highpass" if low_hz else "lowpass"
    edges_hz = [low_hz, high_hz] if kind == "bandpass" else low_hz or high_hz
    return butter(ORDER, edges_hz, kind, fs=rate_hz, output="sos")


def _forward_and_backward(x: Floats, sections: Floats, n_ringing: int) -> Floats:
    from scipy import fft, signal

    n = x.shape[-1]
    if n > n_ringing:
        padded = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(n_ringing, n_ringing)], mode="symmetric")
        return signal.sosfiltfilt(sections, padded, padtype=None)[..., n_ringing:-n_ringing]
    # A short signal would be mirrored many times over, which is what a cosine transform assumes.
    response = signal.sosfreqz(sections, np.pi * np.arange(n) / n)[1]
    return fft.idct(fft.dct(x) * np.abs(response) ** 2)
