"""Rocco et al. 2020: interval features of one electrode, classified by an LSTM."""

from dataclasses import dataclass

import numpy as np
from torch import Tensor, nn

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.channels import pick_channel
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require_channel,
    require_counts,
    require_pairs,
    require_positive,
)
from p300bench_detectors._shared.training import logits, train

_CLIP = 5.0  # standard deviations; beyond it a blink would only saturate the gates


def interval_features(x: Floats) -> Floats:
    """The mean and the SD of the 2, 4, 8... samples that start at each sample.

    (trials, samples) gives (trials, samples, 2 * lengths), ordered mean, SD, mean, SD... The
    longest interval fits the epoch, and one that would pass its end stops there.
    """
    n_samples = x.shape[1]
    starts = np.arange(n_samples)[:, None]
    stops = np.minimum(starts + 2 ** np.arange(1, max(n_samples.bit_length(), 2)), n_samples)
    level = x.mean(axis=1, keepdims=True)  # an offset would cancel the digits of the variance
    centred = np.pad(x - level, [(0, 0), (1, 0)])
    mean, square = (
        (sums[:, stops] - sums[:, starts]) / (stops - starts)
        for sums in (centred.cumsum(axis=1), (centred**2).cumsum(axis=1))
    )
    sd = np.sqrt(np.maximum(square - mean**2, 0)) * (stops - starts > 1)
    return np.stack([mean + level[..., None], sd], axis=-1).reshape(len(x), n_samples, -1)


class Lstm(nn.Module):
    """One LSTM layer, its states averaged over a few spans of time, and a dense layer.

    It gives the difference of the dense layer's two outputs: the log-odds of their softmax.
    """

    def __init__(self, n_features: int, n_hidden: int, n_spans: int, bidirectional: bool) -> None:
        super().__init__()
        self.lstm = nn.LSTM(n_features, n_hidden, batch_first=True, bidirectional=bidirectional)
        self.pool = nn.AdaptiveAvgPool1d(n_spans)
        self.dense = nn.Linear(n_hidden * (1 + bidirectional) * n_spans, 2)

    def forward(self, features: Tensor) -> Tensor:
        states, _ = self.lstm(features)
        outputs = self.dense(self.pool(states.mT).flatten(1))
        return outputs[:, 1] - outputs[:, 0]


@dataclass(kw_only=True)
class RoccoLstm:
    """The classifier of one electrode. The paper gives none of these values.

    Attributes:
        channel: None picks the one whose classes differ most in the training trials.
        n_spans: The spans of time over which the states are averaged.
        max_steps: The cap on work, in batches.
        patience: Epochs without a lower loss on held-out training trials before it stops.
    """

    channel: str | None = None
    bidirectional: bool = False
    n_hidden: int = 16
    n_spans: int = 8
    learning_rate: float = 0.01
    batch_size: int = 128
    max_steps: int = 400
    patience: int = 10
    band_hz: tuple[float | None, float | None] = (0.5, 12.0)
    window_s: tuple[float, float] = (0.0, 0.8)
    rate_hz: float = 25.0
    seed: int = 0

    def __post_init__(self) -> None:
        require_channel(self)
        require_counts(self, "n_hidden", "n_spans", "batch_size", "max_steps", "patience")
        require_positive(self, "learning_rate", "rate_hz")
        require_pairs(self, "window_s")
        require_pairs(self, "band_hz", open_ended=True)

    @property
    def recipe(self) -> Recipe:
        return Recipe(band_hz=self.band_hz, window_s=self.window_s, rate_hz=self.rate_hz)

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        self.n_channels = 1
        with stage("channel"):
            self.row = pick_channel(trials, self.channel, positive=False)
        with stage("interval features"):
            features = interval_features(trials.data[:, self.row])
            self._centre = features.mean(axis=(0, 1))
            # The typical trial's spread, which artefacts in a few do not inflate.
            spread = np.median(((features - self._centre) ** 2).mean(axis=1), axis=0) ** 0.5
            self._spread = np.where(spread > 0, spread, 1.0)
        with stage("LSTM"):
            self._network = train(
                lambda: Lstm(features.shape[2], self.n_hidden, self.n_spans, self.bidirectional),
                self._standardise(features),
                trials.y,
                seed=self.seed,
                learning_rate=self.learning_rate,
                batch_size=self.batch_size,
                max_steps=self.max_steps,
                patience=self.patience,
            )

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("interval features"):
            features = self._standardise(interval_features(trials.data[:, self.row]))
        with stage("LSTM"):
            score = logits(self._network, features)
        return Detections(score, score > 0)

    def _standardise(self, features: Floats) -> Floats:
        return np.clip((features - self._centre) / self._spread, -_CLIP, _CLIP)
