"""LDA with a shrunk, tapered block-Toeplitz covariance (Sosulski and Tangermann 2022)."""

from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.fisher import discriminant, ridge, right_sides
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.residuals import Residuals, require_memory
from p300bench_detectors._shared.shrinkage import shrink
from p300bench_detectors._shared.stationary import lags_of_scatter, lags_of_trials, solve_stationary

_COPIES = 8  # arrays of the size of the lags that a fit holds at once


@dataclass(kw_only=True)
class ToeplitzLda:
    """Background EEG is stationary, so its covariance depends on the lag and not on the time."""

    recipe = Recipe()

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        with stage("covariance"):
            residuals = Residuals(trials.data, trials.y)
            lags = _shrunk_lags(residuals, len(trials.channels))
        with stage("classifier"):
            self._score = discriminant(residuals, solve_stationary(lags, right_sides(residuals)))

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("classifier"):
            score = self._score(trials.data)
        return Detections(score, score > 0)


def _shrunk_lags(residuals: Residuals, n_channels: int) -> Floats:
    """Dividing every lag's sum by the number of samples both averages and tapers it."""
    n, size = residuals.n_trials, residuals.n_features
    require_memory(_COPIES * size * n_channels, f"The covariance of {n_channels} channels")
    shrunk = shrink(residuals, np.arange(n), residuals.counts @ residuals.variances / n)
    if shrunk.scatter is None:
        lags = lags_of_trials(residuals, n_channels)
    else:
        lags = lags_of_scatter(shrunk.scatter, n_channels)
    lags *= shrunk.share / len(lags)
    diagonal = np.diag_indices(n_channels)
    lags[0][diagonal] += shrunk.diagonal.reshape(n_channels, -1).mean(axis=1)
    lags[0][diagonal] += ridge(lags[0][diagonal])
    return lags
