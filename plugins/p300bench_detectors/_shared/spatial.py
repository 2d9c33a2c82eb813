"""Spatial covariances and filters, for trials of the shape (trials, channels, samples)."""

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats

_RANK_TOLERANCE = 1e-10  # of the greatest variance; prepared trials have single precision


def spatial_covariance(x: Floats) -> Floats:
    """Of the channels, over all samples of all trials."""
    samples = x.transpose(1, 0, 2).reshape(x.shape[1], -1)
    samples = samples - samples.mean(axis=1, keepdims=True)
    return samples @ samples.T / samples.shape[1]


def principal_axes(covariance: Floats) -> tuple[Floats, Floats]:
    """Variances and directions (rows), without what flat channels or a reference leave empty."""
    values, vectors = np.linalg.eigh(covariance)
    kept = values > _RANK_TOLERANCE * values[-1]
    return (values[kept], vectors.T[kept]) if kept.any() else (np.ones(1), vectors.T[:1])


def oas(samples: Floats, n_samples: int) -> Floats:
    """Shrink covariances (..., n, n) toward a multiple of the identity (Chen et al. 2010)."""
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
        wave = x[members].mean(axis=0)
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
