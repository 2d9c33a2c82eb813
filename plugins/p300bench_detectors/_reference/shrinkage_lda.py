"""LDA with a shrunk covariance (Blankertz et al. 2011).

The weights are those of scikit-learn's `LinearDiscriminantAnalysis("lsqr", "auto")`. They are
computed with numpy alone, because importing scikit-learn takes longer than all of a session's fits.
"""

from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.discriminant import centre_classes, discriminant, ledoit_wolf
from p300bench_detectors._shared.layout import Layout


@dataclass(kw_only=True)
class ShrinkageLda:
    """Every sample of every channel is a feature. It has no parameter to tune."""

    recipe = Recipe()

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        y = trials.y
        with stage("covariance"):
            means, residuals = centre_classes(trials.data.reshape(len(y), -1), y)
            covariances, shrinkage = zip(*(ledoit_wolf(residuals[k]) for k in (~y, y)), strict=True)
            pooled = (1 - y.mean()) * covariances[0] + y.mean() * covariances[1]
        with stage("classifier"):
            share = (1 - np.array(shrinkage)) / len(y)
            self._score = discriminant(means, residuals, y, pooled, share)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("classifier"):
            score = self._score(trials.data)
        return Detections(score, score > 0)
