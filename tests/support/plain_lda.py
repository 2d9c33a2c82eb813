"""The discriminants with the whole covariance formed and solved: the oracle of test_lda.py."""

import numpy as np

from p300bench_detectors._shared.toeplitz import block_toeplitz


def shrinkage_lda(data, y):
    means, residuals = centre_classes(data.reshape(len(y), -1), y)
    covariances, shrinkage = zip(*(ledoit_wolf(residuals[k]) for k in (~y, y)), strict=True)
    pooled = (1 - y.mean()) * covariances[0] + y.mean() * covariances[1]
    return discriminant(means, residuals, y, pooled, (1 - np.array(shrinkage)) / len(y))


def toeplitz_lda(data, y):
    means, residuals = centre_classes(data.reshape(len(y), -1), y)
    covariance = block_toeplitz(ledoit_wolf(residuals)[0], data.shape[1])
    return discriminant(means, residuals, y, covariance)


def centre_classes(x, y):
    """The means of the non-targets and the targets, and each trial less its class's mean."""
    means = np.stack([x[~y].mean(axis=0), x[y].mean(axis=0)])
    return means, x - means[y.astype(int)]


def ledoit_wolf(residuals):
    """The covariance of (trials, features), shrunk toward its diagonal, and by how much.

    Ledoit and Wolf's (2004) intensity is taken on standardised features.
    """
    n, size = residuals.shape
    sample = residuals.T @ residuals / n
    variance = np.diag(sample)
    precision = np.divide(1, variance, out=np.zeros(size), where=variance > 0)
    mean_variance = np.count_nonzero(precision) / size
    squared_norm = precision @ sample**2 @ precision
    noise = (np.mean((residuals**2 @ precision) ** 2) - squared_norm) / n
    distance = squared_norm - size * mean_variance**2
    shrinkage = float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0
    return (1 - shrinkage) * sample + np.diag(shrinkage * mean_variance * variance), shrinkage


def solve(covariance, right):
    """Like `np.linalg.solve`, also where features are flat or depend on each other."""
    variance = np.diag(covariance)
    floor = 1e-10 * (variance + 1e-10 * variance.max()) if variance.any() else variance + 1
    return np.linalg.solve(covariance + np.diag(floor), right)


def discriminant(means, residuals, y, covariance, share=None):
    classes = [np.flatnonzero(~y), np.flatnonzero(y)]
    probes = [rows[:: -(-len(rows) // 64)] for rows in classes]
    rows = np.concatenate(probes)
    solved = solve(covariance, np.vstack([means[1] - means[0], residuals[rows]]).T).T
    weights, distance = solved[0], np.einsum("ij,ij->i", solved[1:], residuals[rows])
    counts = np.array([len(members) for members in classes])
    label = y[rows].astype(int)
    distance *= (counts / np.maximum(counts - 1, 1))[label]
    if share is not None:  # take each trial out of the covariance, by Sherman and Morrison
        distance /= np.maximum(1 - share[label] * distance, 0.01)
    # The spread of one or two trials says little, so such a class borrows the other's.
    spread = np.array([distance[label == (k if counts[k] > 2 else 1 - k)].mean() for k in (0, 1)])
    expected = means @ weights + np.array([1, -1]) * spread / counts
    return weights, expected.mean()
