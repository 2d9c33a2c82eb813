"""Lower a large cap's rate first, so that the band-pass and all later steps have less to do."""

import math
from functools import lru_cache

import numpy as np

from p300bench._model.arrays import Floats

LEAST_RATE_HZ = 125.0
HIGHEST_EDGE_HZ = 21.0  # a band that ends below this is left as it was
MARGIN = 2  # samples kept beyond either end of a run, for interpolation

_LEAST_CHANNELS = 16
_LEAST_FACTOR = 4
_HALF_LENGTH = 4  # of the low-pass, in decimated samples
_KAISER_BETA = 5.6  # flat within 0.2% to 35 Hz, and 58 dB down from 90 Hz
_ROW = 16  # decimated samples from each row of the matrix product
_BLOCK_VALUES = 2**18  # stays in the processor's cache


def factor_for(n_channels: int, rate_hz: float) -> int:
    """1 where there is too little to gain."""
    factor = math.floor(rate_hz / LEAST_RATE_HZ * 1.005)
    return factor if n_channels >= _LEAST_CHANNELS and factor >= _LEAST_FACTOR else 1


def decimated_length(n_samples: int, factor: int) -> int:
    return math.ceil(n_samples / factor) + 2 * MARGIN


def low_pass_taps(factor: int) -> Floats:
    from scipy.signal import firwin

    return firwin(2 * _HALF_LENGTH * factor + 1, 1 / factor, window=("kaiser", _KAISER_BETA))


def decimate(x: Floats, factor: int, out: Floats) -> None:
    """Low-pass (channels, samples) into `out`, whose sample MARGIN stands for the first of `x`.

    This is `scipy.signal.upfirdn` as matrix products in single precision, block by block, which
    is over twice as fast: see `benchmarks/libraries.py`.
    """
    near, far = _matrices(factor)
    step = max(1, _BLOCK_VALUES // (len(x) * len(near))) * _ROW
    offset = x[:, :1].astype(np.float32)  # without it, a flat channel would ripple by rounding
    for first in range(0, out.shape[1], step):
        n = min(step, out.shape[1] - first)
        start = (first - MARGIN - _HALF_LENGTH) * factor
        block = _mirrored(x, start, start + (math.ceil(n / _ROW) + 1) * len(near))
        rows = np.subtract(block, offset, dtype=np.float32, order="C").reshape(-1, len(near))
        filtered = rows @ near
        filtered[:-1] += rows[1:, : len(far)] @ far
        np.add(filtered.reshape(len(x), -1)[:, :n], offset, out=out[:, first : first + n])


@lru_cache(maxsize=8)
def _matrices(factor: int) -> tuple[Floats, Floats]:
    """What a row of samples gives to its own decimated samples, and what the next row gives."""
    taps = low_pass_taps(factor)
    matrix = np.zeros(((_ROW - 1) * factor + len(taps), _ROW), np.float32)
    for column in range(_ROW):
        matrix[column * factor : column * factor + len(taps), column] = taps
    return matrix[: _ROW * factor], matrix[_ROW * factor :]


def _mirrored(x: Floats, start: int, stop: int) -> Floats:
    n = x.shape[1]
    if start >= 0 and stop <= n:
        return x[:, start:stop]
    index = np.arange(start, stop) % (2 * n)
    return x[:, np.minimum(index, 2 * n - 1 - index)]
