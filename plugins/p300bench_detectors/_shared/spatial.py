"""Spatial covariances and filters, for trials of the shape (trials, channels, samples)."""

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats

_RANK_TOLERANCE = 1e-10  # of the greatest variance; prepared trials have single precision
_BLOCK_VALUES = 2**16  # stays in the processor's cache


def spatial_covariance(x: Floats) -> Floats:
    """Of the channels, over all samples of all trials. Only a block is ever copied."""
    n_trials, n_channels, n_samples = x.shape
    mean = x.mean(axis=0).mean(axis=1)[:, None, None]
    total = np.zeros((n_channels, n_channels))
    step = max(1, _BLOCK_VALUES // (n_channels * n_samples))
    for start in range(0, n_trials, step):
        block = x[start : start + step].transpose(1, 0, 2)
        samples = np.subtract(block, mean, order="C").reshape(n_channels, -1)
        total += samples @ samples.T
    return total / (n_trials * n_samples)


def principal_axes(covariance: Floats) -> tuple[Floats, Floats]:
    """Variances and directions (rows), without what flat channels or a reference leave empty."""
    values, vectors = np.linalg.eigh(covariance)
    kept = values > _RANK_TOLERANCE * values[-1]
    return (values[kept], vectors.T[kept]) if kept.any() else (np.ones(1), vectors.T[:1])


def oas(samples: Floats, n_samples: int) -> Floats:
    """Shrink covariances (..., n, n) toward a multiple of the identity (Chen et al. 2010).

    This is scikit-learn's `oas` for all trials at once, which is over twice as fast as a call for
    each: see `benchmarks/libraries.py`.
    """
    size = samples.shape[-1]
    variance = np.maximum(np.einsum("...ii->...", samples) / size, 1e-60)
    square = np.einsum("...ij,...ij->...", samples, samples) / (size * variance) ** 2
    shrinkage = np.minimum((square + 1) / (n_samples + 1) / np.maximum(square - 1 / size, 1e-12), 1)
    shrunk = samples * (1 - shrinkage)[..., None, None]
    np.einsum("...ii->...i", shrunk)[:] += (shrinkage * variance)[..., None]
    return shrunk


def xdawn(x: Floats, y: Bools, n_filters: int, *, shrink: bool) -> tuple[Floats, Floats]:
    """Filters that raise each class's mean wave most above the signal, and the filtered waves."""
    variances, axes = principal_axes(spatial_covariance(x))
    if shrink:
        variances = np.diag(oas(np.diag(variances), len(x) * x.shape[2]))
    gains = variances**-0.5
    filters, prototypes = [], []
    for members in (~y, y):
        wave = (members / members.sum()) @ x.transpose(1, 0, 2)  # the mean, without a copy
        evoked = spatial_covariance((axes @ wave)[None])
        if shrink:
            evoked = oas(evoked, x.shape[2])
        vectors = np.linalg.eigh(gains[:, None] * evoked * gains)[1]
        best = (vectors.T[::-1][:n_filters] * gains) @ axes
        filters.append(best / np.linalg.norm(best, axis=1, keepdims=True))
        prototypes.append(filters[-1] @ wave)
    return np.vstack(filters), np.vstack(prototypes)


def erp_covariances(x: Floats, prototypes: Floats) -> Floats:
    """The shrunk covariance of each trial stacked under the prototypes."""
    n_samples, k = x.shape[2], len(prototypes)
    centring = (np.eye(n_samples) - 1 / n_samples) / n_samples
    waves = centring @ prototypes.T
    samples = np.empty((len(x), k + x.shape[1], k + x.shape[1]))
    samples[:, :k, :k] = prototypes @ waves
    samples[:, k:, :k] = x @ waves
    samples[:, :k, k:] = samples[:, k:, :k].mT
    samples[:, k:, k:] = x @ (x @ centring).mT
    return oas(samples, n_samples)
