"""Ledoit and Wolf's (2004) shrinkage toward the diagonal, taken on standardised features.

It is our own because it makes the fit more than twice as fast as scikit-learn's: see
benchmarks/libraries.py.
"""

from dataclasses import dataclass

import numpy as np

from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.residuals import Residuals, Rows, require_memory


@dataclass(frozen=True)
class Shrunk:
    """The covariance `share * R'R + diag(diagonal)` of residuals R.

    Attributes:
        scatter: The upper triangle of R'R; None if there are fewer trials than features.
    """

    share: float
    diagonal: Floats
    scatter: Floats | None


def shrink(residuals: Residuals, rows: Rows, variance: Floats) -> Shrunk:
    """The shrunk covariance of some trials, whose features have this `variance`."""
    n, size = len(rows), residuals.n_features
    side = min(residuals.n_trials, size)
    require_memory(side**2, f"The covariance of {residuals.n_trials} trials of {size} features")
    precision = np.divide(1, variance, out=np.zeros(size), where=variance > 0)
    if residuals.wide:  # RR' has the same norm as R'R
        scatter, gram = None, residuals.gram(rows, np.sqrt(precision))
        lengths, squared_norm = np.diag(gram), _squared_norm(gram, np.ones(n)) / n**2
    else:
        scatter, lengths = residuals.scatter(rows, np.sqrt(precision))
        squared_norm = _squared_norm(scatter, precision) / n**2
    mean_variance = np.count_nonzero(precision) / size
    noise = (np.mean(lengths**2) - squared_norm) / n
    distance = squared_norm - size * mean_variance**2
    intensity = float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0
    return Shrunk((1 - intensity) / n, intensity * mean_variance * variance, scatter)


def _squared_norm(upper: Floats, weights: Floats) -> float:
    """The sum of a symmetric matrix's squares, each weighted by its row and by its column."""
    triangle = np.einsum("ij,ij,i->j", upper, upper, weights) @ weights
    return float(2 * triangle - np.sum((np.diag(upper) * weights) ** 2))
