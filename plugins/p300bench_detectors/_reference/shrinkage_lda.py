"""LDA with a shrunk covariance (Blankertz et al. 2011).

The weights are those of scikit-learn's `LinearDiscriminantAnalysis("lsqr", "auto")`. They are
computed with numpy alone, because importing scikit-learn takes longer than all of a session's fits.
"""

from dataclasses import dataclass, replace

import numpy as np

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.channels import pick_channel
from p300bench_detectors._shared.discriminant import centre_classes, discriminant, ledoit_wolf
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require_channel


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


@dataclass(kw_only=True)
class SingleChannelLda:
    """The same on one channel: what a linear method gets from as little as the papers use.

    Attributes:
        channel: If the data lack it, or it is None, one is picked as the papers' detectors do.
    """

    channel: str | None = "Pz"

    def __post_init__(self) -> None:
        require_channel(self)

    @property
    def recipe(self) -> Recipe:
        return Recipe(channels=(self.channel,) if self.channel else None)

    def fit(self, trials: Trials) -> None:
        self._layout, self.n_channels = Layout.of(trials), 1
        self._row = pick_channel(trials, self.channel)
        self._lda = ShrinkageLda()
        self._lda.fit(self._only_channel(trials))

    def detect(self, trials: Trials) -> Detections:
        return self._lda.detect(self._only_channel(self._layout.matched(trials)))

    def _only_channel(self, trials: Trials) -> Trials:
        return replace(
            trials, data=trials.data[:, [self._row]], channels=(trials.channels[self._row],)
        )
