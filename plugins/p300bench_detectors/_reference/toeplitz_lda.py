"""LDA with a shrunk, tapered block-Toeplitz covariance (Sosulski and Tangermann 2022)."""

from dataclasses import dataclass

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.discriminant import centre_classes, discriminant, ledoit_wolf
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.toeplitz import block_toeplitz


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
