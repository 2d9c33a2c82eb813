"""Viana et al.: a variance metric against each channel's target template, and logistic regression.

Epochs are (trials, channels, samples).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logit
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from p300bench import Detections, Recipe, Trials, note, stage
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.channels import pick_channels
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require,
    require_counts,
    require_pairs,
    require_positive,
)

_BLOCK = 4096  # trials at a time, which bounds the memory of a cross-subject fit


def common_average_reference(epochs: Floats, rows: list[int]) -> Floats:
    """Equation 11: these channels, less the mean of all channels."""
    return epochs[:, rows] - epochs.mean(axis=1, keepdims=True)


def remove_baseline(epochs: Floats) -> Floats:
    """Subtract from each epoch the straight line that fits it best."""
    lines = np.linalg.qr(np.vander(np.arange(epochs.shape[-1]), 2)).Q
    return epochs - epochs @ lines @ lines.T


def grand_average(targets: Floats) -> Floats:
    """Equation 3: the template, (channels, samples)."""
    return targets.mean(axis=0)


def d_metric(template: Floats, epochs: Floats) -> Floats:
    """Equations 5, 6 and 9, as (trials, channels): var(T1) - var(T2)."""
    t1, t2 = (template + epochs) / 2, (template - epochs) / 2
    return t1.var(axis=-1) - t2.var(axis=-1)


@dataclass(kw_only=True)
class VianaVariance:
    """D at five channels goes into a logistic regression. The score is a target's log-odds.

    Attributes:
        channels: Those that a recording lacks are replaced by its best others.
        common_average: False keeps the recorded reference.
        min_average_channels: So do fewer channels than this, whose mean is mostly the P300 itself.
        balanced: Both classes weigh the same. The paper names no weights.
        threshold: The probability above which a trial is a target.
    """

    channels: tuple[str, ...] = ("Fz", "C4", "Cz", "C3", "P4")
    common_average: bool = True
    min_average_channels: int = 5
    balanced: bool = True
    threshold: float = 0.5
    epoch_s: float = 0.6
    band_hz: tuple[float | None, float | None] = (0.1, 60.0)
    rate_hz: float = 256.0

    def __post_init__(self) -> None:
        names = (self.channels,) if isinstance(self.channels, str) else self.channels
        valid = isinstance(names, tuple | list) and {type(name) for name in names} == {str}
        require(self, "channels", valid, "a list of names, as [Cz,Pz]")
        self.channels = tuple(names)
        require_counts(self, "min_average_channels")
        require_positive(self, "threshold", "epoch_s", "rate_hz")
        require(self, "threshold", self.threshold < 1, "a probability below 1")
        require_pairs(self, "band_hz", open_ended=True)

    @property
    def recipe(self) -> Recipe:
        return Recipe(band_hz=self.band_hz, window_s=(0.0, self.epoch_s), rate_hz=self.rate_hz)

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        with stage("channels"):
            self._rows = pick_channels(trials, self.channels)
        self.n_channels = len(self._rows)
        enough = len(trials.channels) >= max(self.min_average_channels, 2)
        self._rereference = self.common_average and enough
        if self.common_average and not enough:
            note("adapted: too few channels for a common average")
        targets = self._preprocess(trials.data[trials.y])
        with stage("template"):
            self.template = grand_average(targets)
        features = self._features(trials)
        with stage("logistic regression"):
            # Standardised, so that the slight penalty means the same in any unit.
            self._scaler = StandardScaler().fit(features)
            self._model = LogisticRegression(class_weight="balanced" if self.balanced else None)
            self._model.fit(self._scaler.transform(features), trials.y)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        features = self._features(trials)
        with stage("logistic regression"):
            score = self._model.decision_function(self._scaler.transform(features))
        return Detections(score, score > logit(self.threshold))

    def _preprocess(self, epochs: Floats) -> Floats:
        with stage("common average"):
            if self._rereference:
                epochs = common_average_reference(epochs, self._rows)
            else:
                epochs = epochs[:, self._rows]
        with stage("baseline"):
            return remove_baseline(epochs)

    def _features(self, trials: Trials) -> Floats:
        blocks = np.array_split(trials.data, math.ceil(len(trials) / _BLOCK))
        with stage("D metric"):
            return np.concatenate([d_metric(self.template, self._preprocess(b)) for b in blocks])
