"""The covariance of stationary noise."""

import numpy as np

from p300bench_detectors._shared.arrays import Floats


def block_toeplitz(covariance: Floats, n_channels: int, taper: float = 1.0) -> Floats:
    """Average each pair of channels over equal lags, and taper toward the longest.

    Features are ordered channel by channel. The taper is a straight line raised to the power
    `taper`; from 1 upward it keeps the result positive semi-definite.
    """
    n = len(covariance) // n_channels
    blocks = covariance.reshape(n_channels, n, n_channels, n)
    tapered = np.stack([blocks.trace(lag, 1, 3) for lag in range(1 - n, n)], axis=-1) / n
    tapered *= (1 - np.abs(np.arange(1 - n, n)) / n) ** (taper - 1)
    lags = np.arange(n) - np.arange(n)[:, None]
    return tapered[:, :, lags + n - 1].transpose(0, 2, 1, 3).reshape(covariance.shape)
