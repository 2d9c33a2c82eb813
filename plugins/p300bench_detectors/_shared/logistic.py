"""Logistic regression by Newton's method, equal to scikit-learn's without its import time."""

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import Linear

_MOST_STEPS = 50
_TOLERANCE = 1e-3  # of the loss, which sums over trials; the step that follows squares it


def logistic_regression(x: Floats, y: Bools, penalty: float) -> Linear:
    """Minimise the summed log loss plus `penalty` / 2 times the squared weights."""
    centre = x.mean(axis=0)
    design = np.column_stack([x - centre, np.ones(len(x))])
    penalties = np.append(np.full(x.shape[1], penalty), 0)
    signs = np.where(y, 1.0, -1.0)

    def loss(weights: Floats) -> float:
        return np.logaddexp(0, -signs * (design @ weights)).sum() + penalties @ weights**2 / 2

    weights = np.append(np.zeros(x.shape[1]), np.log(y.sum() / (~y).sum()))
    for _ in range(_MOST_STEPS):
        p = (1 + np.tanh(design @ weights / 2)) / 2
        gradient = design.T @ (p - y) + penalties * weights
        scaled = design * np.sqrt(p * (1 - p) + 1e-12)[:, None]
        step = np.linalg.solve(scaled.T @ scaled + np.diag(penalties), gradient)
        before = loss(weights)
        while loss(weights - step) > before + _TOLERANCE:
            step /= 2
        weights = weights - step
        if gradient @ step < _TOLERANCE:
            break
    return Linear(weights[:-1], float(centre @ weights[:-1] - weights[-1]))
