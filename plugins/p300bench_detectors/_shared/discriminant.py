"""Fisher's discriminant and its threshold, for whichever covariance a detector estimates."""

from dataclasses import dataclass

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats

_RIDGE = 1e-10  # of each feature's variance: keeps a singular covariance solvable
_N_PROBES = 64  # trials of each class from which the optimism is estimated


@dataclass(frozen=True)
class Linear:
    """A linear score, with the yes-or-no threshold at zero."""

    weights: Floats
    threshold: float

    def __call__(self, x: Floats) -> Floats:
        return x.reshape(len(x), self.weights.size) @ self.weights.ravel() - self.threshold


def centre_classes(x: Floats, y: Bools) -> tuple[Floats, Floats]:
    """The means of the non-targets and the targets, and each trial less its class's mean."""
    means = np.stack([x[~y].mean(axis=0), x[y].mean(axis=0)])
    return means, x - means[y.astype(int)]


def ledoit_wolf(residuals: Floats) -> tuple[Floats, float]:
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


def solve(covariance: Floats, right: Floats) -> Floats:
    """Like `np.linalg.solve`, also where features are flat or depend on each other."""
    variance = np.diag(covariance)
    floor = _RIDGE * (variance + _RIDGE * variance.max()) if variance.any() else variance + 1
    return np.linalg.solve(covariance + np.diag(floor), right)


def discriminant(
    means: Floats, residuals: Floats, y: Bools, covariance: Floats, share: Floats | None = None
) -> Linear:
    """LDA with its threshold midway between the classes' expected scores on *new* trials.

    The weights are fitted to the noise in the class means, which pushes the training means apart,
    each by a new trial's squared Mahalanobis distance over the size of the class. Uncorrected, the
    midpoint lies so near to the rare targets that few new ones reach it.

    Args:
        share: For each class, the factor with which a trial's outer product entered `covariance`.
            None if a single trial hardly matters to it.
    """
    classes = [np.flatnonzero(~y), np.flatnonzero(y)]
    probes = [rows[:: -(-len(rows) // _N_PROBES)] for rows in classes]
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
    return Linear(weights, float(expected.mean()))
