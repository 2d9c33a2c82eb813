"""LDA with a shrunk covariance (Blankertz et al. 2011).

The weights are those of scikit-learn's `LinearDiscriminantAnalysis("lsqr", "auto")`. Our own
fit is more than twice as fast: see benchmarks/libraries.py.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.channels import pick_channel
from p300bench_detectors._shared.fisher import (
    discriminant,
    ridge,
    right_sides,
    solve_dense,
    solve_in_trials,
)
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require_channel
from p300bench_detectors._shared.residuals import Residuals
from p300bench_detectors._shared.shrinkage import shrink


@dataclass(kw_only=True)
class ShrinkageLda:
    """Every sample of every channel is a feature. It has no parameter to tune."""

    recipe = Recipe()

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        with stage("covariance"):
            residuals = Residuals(trials.data, trials.y)
            other, target = map(partial(shrink, residuals), residuals.classes, residuals.variances)
            prior = residuals.counts / len(trials)
            share = prior * [other.share, target.share]
            diagonal = prior @ [other.diagonal, target.diagonal]
            diagonal += ridge(diagonal + (share * residuals.counts) @ residuals.variances)
        with stage("classifier"):
            if other.scatter is None or target.scatter is None:
                solution = solve_in_trials(residuals, share, diagonal)
            else:
                pooled = np.multiply(other.scatter, share[0], out=other.scatter)
                pooled += np.multiply(target.scatter, share[1], out=target.scatter)
                pooled[np.diag_indices_from(pooled)] += diagonal
                solution = solve_dense(pooled, right_sides(residuals))
            self._score = discriminant(residuals, solution, share)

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
