"""Estimate and solve a block-Toeplitz covariance from its first row of blocks, the `lags`.

`lags[k, a, b]` is the covariance of channel a with channel b, k samples later.
"""

import numpy as np
from scipy.linalg.blas import dgemm, dsyrk

from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.fisher import Solution, solve_dense
from p300bench_detectors._shared.gradients import fourier, solve_by_gradients
from p300bench_detectors._shared.residuals import Residuals, require_memory

_MOST_DENSE = 1024  # features; up to here, factoring the whole matrix is quicker


def lags_of_scatter(upper: Floats, n_channels: int) -> Floats:
    """Sums of products at each lag, from the upper triangle of R'R."""
    n = len(upper) // n_channels
    blocks = upper.T.reshape(n_channels, n, n_channels, n)
    lags = np.stack([blocks.trace(k, 1, 3) + blocks.trace(-k, 1, 3).T for k in range(n)])
    lags[0][np.diag_indices(n_channels)] /= 2
    return lags


def lags_of_trials(residuals: Residuals, n_channels: int) -> Floats:
    """The same from the cross-spectra of the trials, padded so that no lag wraps round."""
    n = residuals.n_features // n_channels
    waves, back = fourier(n)
    even, odd = np.zeros((2, n, n_channels, n_channels))
    for block in residuals.by_trials(np.arange(residuals.n_trials)):
        spectra = (waves.reshape(2 * n, n) @ block.reshape(-1, n).T).reshape(n, 2, -1, n_channels)
        for k, parts in enumerate(spectra):  # each sum grows in place, in Fortran's order
            dsyrk(1.0, parts.reshape(-1, n_channels).T, 1.0, even[k].T, overwrite_c=True)
            dgemm(1.0, parts[1].T, parts[0].T, 1.0, odd[k].T, trans_b=True, overwrite_c=True)
    even[:, np.arange(n_channels), np.arange(n_channels)] /= 2
    even, odd = np.tensordot(back[:, 0].T, even, 1), np.tensordot(back[:, 1].T, odd, 1)
    lags: Floats = even + odd + (even - odd).transpose(0, 2, 1)
    return lags


def solve_stationary(lags: Floats, right: Floats) -> Solution:
    """Like `solve_dense`. Features are ordered channel by channel."""
    n, n_channels, _ = lags.shape
    size = n * n_channels
    by_time = np.ascontiguousarray(right.reshape(-1, n_channels, n).T)
    solution = solve_by_gradients(lags, by_time) if size > _MOST_DENSE else None
    if solution is None:
        require_memory(2 * size**2, f"The covariance of {size} features")
        blocks = lags[np.abs(np.arange(n) - np.arange(n)[:, None])]  # right above the diagonal
        upper = blocks.transpose(0, 2, 1, 3).reshape(size, size)
        solution = solve_dense(upper, by_time.reshape(size, -1).T)
    weights, distances = solution
    return weights.reshape(n, n_channels).T.ravel(), distances
