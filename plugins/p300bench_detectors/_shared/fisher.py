"""Fisher's discriminant and its threshold, for whichever covariance a detector estimates."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.discriminant import Linear
from p300bench_detectors._shared.residuals import Residuals, Rows, require_memory

Solution = tuple[Floats, Floats]  # the weights, and each probe's squared Mahalanobis distance

_RIDGE = 1e-10  # of each feature's variance
_N_PROBES = 64  # trials of each class from which the optimism is estimated


def ridge(variance: Floats) -> Floats:
    """What keeps a covariance solvable where features are flat or depend on each other."""
    return _RIDGE * (variance + _RIDGE * variance.max()) if variance.any() else variance + 1


def probes(residuals: Residuals) -> Rows:
    return np.concatenate([rows[:: -(-len(rows) // _N_PROBES)] for rows in residuals.classes])


def right_sides(residuals: Residuals) -> Floats:
    """As rows: the difference of the class means, then the probes."""
    return np.vstack([np.diff(residuals.means, axis=0), residuals.take(probes(residuals))])


def solve_dense(upper: Floats, right: Floats) -> Solution:
    """Solve for the first row of `right` and measure the others. It overwrites `upper`."""
    factor = cholesky(upper, overwrite_a=True, check_finite=False)
    white = solve_triangular(factor, right.T, trans="T", check_finite=False)
    weights = solve_triangular(factor, white[:, 0], check_finite=False)
    return weights, np.einsum("ij,ij->j", white, white)[1:]


def solve_in_trials(residuals: Residuals, share: Floats, diagonal: Floats) -> Solution:
    """By Woodbury's identity, for `diag(diagonal)` plus `share` of each class's R'R."""
    n, rows = residuals.n_trials, probes(residuals)
    require_memory(n**2, f"The discriminant of {n} trials")
    root = np.sqrt(share)[residuals.labels]
    gram = residuals.gram(np.arange(n), diagonal**-0.5)
    lengths, crossed = gram[rows, rows], gram[rows] + gram[:, rows].T
    crossed[np.arange(len(rows)), rows] = lengths
    gram *= root
    gram *= root[:, None]
    gram[np.diag_indices(n)] += 1
    plain = (residuals.means[1] - residuals.means[0]) / diagonal
    dual, explained = solve_dense(gram, root * np.vstack([residuals.project(plain), crossed]))
    return plain - residuals.combine(root * dual) / diagonal, lengths - explained


def discriminant(residuals: Residuals, solution: Solution, share: Floats | None = None) -> Linear:
    """LDA with its threshold midway between the classes' expected scores on *new* trials.

    The weights are fitted to the noise in the class means, which pushes the training means apart,
    each by a new trial's squared Mahalanobis distance over the size of the class. Uncorrected, the
    midpoint lies so near to the rare targets that few new ones reach it.

    Args:
        share: For each class, the factor with which a trial's outer product entered the covariance.
            None if a single trial hardly matters to it.
    """
    weights, distance = solution
    counts, label = residuals.counts, residuals.labels[probes(residuals)]
    distance = distance * (counts / np.maximum(counts - 1, 1))[label]
    if share is not None:  # take each trial out of the covariance, by Sherman and Morrison
        distance /= np.maximum(1 - share[label] * distance, 0.01)
    # The spread of one or two trials says little, so such a class borrows the other's.
    spread = np.array([distance[label == (k if counts[k] > 2 else 1 - k)].mean() for k in (0, 1)])
    expected = residuals.means @ weights + np.array([1, -1]) * spread / counts
    return Linear(weights, float(expected.mean()))
