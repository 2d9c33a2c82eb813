"""LDA with a shrunk, tapered block-Toeplitz covariance (Sosulski and Tangermann 2022)."""

from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Recipe, Trials, stage

from ._arrays import Floats
from ._discriminant import centre_classes, discriminant, ledoit_wolf
from ._layout import Layout


@dataclass(kw_only=True)
class ToeplitzLda:
    """Background EEG is stationary, so its covariance depends on the lag and not on the time."""

    recipe = Recipe()

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        with stage("covariance"):
            means, residuals = centre_classes(trials.data.reshape(len(trials), -1), trials.y)
            covariance = block_toeplitz(ledoit_wolf(residuals)[0], len(trials.channels))
        with stage("classifier"):
            self._score = discriminant(means, residuals, trials.y, covariance)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("classifier"):
            score = self._score(trials.data)
        return Detections(score, score > 0)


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
