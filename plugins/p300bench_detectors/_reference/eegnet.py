"""EEGNet-8,2 (Lawhern et al. 2018), with its kernels and pools scaled to the trials' rate."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require, require_counts, require_positive
from p300bench_detectors._shared.threshold import quartile_threshold
from p300bench_detectors._shared.training import logits, train

_KERNEL_S = 0.5
_POOLED_HZ = (20.0, 10.0)  # the rate after each block
_LEARNT_BY_HEART = 10  # the network memorises a class of fewer trials
_CLIP = 20.0  # typical amplitudes; one electrode's pop would otherwise rule its batch's statistics


@dataclass(kw_only=True)
class Eegnet:
    """A compact convolutional network, trained with class weights and early stopping.

    Attributes:
        n_temporal: Temporal filters, the paper's F1.
        depth: Spatial filters for each temporal one, the paper's D.
        max_steps: The cap on training, in batches of 64 trials.
        patience: Epochs without a lower held-out loss before training stops.
    """

    n_temporal: int = 8
    depth: int = 2
    dropout: float = 0.5
    learning_rate: float = 0.01
    max_epochs: int = 60
    max_steps: int = 1200
    patience: int = 15
    seed: int = 0

    recipe = Recipe()

    def __post_init__(self) -> None:
        require_counts(self, "n_temporal", "depth", "max_epochs", "max_steps", "patience")
        require_positive(self, "learning_rate")
        require(self, "dropout", 0 <= self.dropout < 1, "0 or more and below 1")

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        with stage("scaling"):
            scale = np.median(np.sqrt((trials.data**2).mean(axis=2)), axis=0)[:, None]
            self._gain = np.divide(1, scale, out=0 * scale, where=scale > 1e-6 * scale.max())
            x = self._scaled(trials)
        with stage("network"):
            self._network = train(
                lambda: _Network(self, x.shape[1], x.shape[2], trials.rate_hz),
                x,
                trials.y,
                seed=self.seed,
                learning_rate=self.learning_rate,
                max_epochs=self.max_epochs,
                max_steps=self.max_steps,
                patience=self.patience,
                after_step=_limit_norms,
            )
        self._threshold = 0.0
        if min(trials.y.sum(), (~trials.y).sum()) < _LEARNT_BY_HEART:
            with stage("threshold"):
                # Zero is too strict for new trials, and the training scores' quartile too lax.
                self._threshold = quartile_threshold(logits(self._network, x), trials.y) / 2

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("scaling"):
            x = self._scaled(trials)
        with stage("network"):
            score = logits(self._network, x) - self._threshold
        return Detections(score, score > 0)

    def _scaled(self, trials: Trials) -> Floats:
        return np.clip(trials.data * self._gain, -_CLIP, _CLIP)


class _Network(nn.Module):
    """The paper's layers, but with the spatial filters before the temporal ones.

    Both are linear, so their order changes nothing, while this one filters 16 signals in time
    instead of 8 for each channel. The normalisation that follows makes the one between them idle.
    """

    def __init__(self, options: Eegnet, n_channels: int, n_samples: int, rate_hz: float) -> None:
        super().__init__()
        maps = options.n_temporal * options.depth
        first = int(np.clip(round(rate_hz / _POOLED_HZ[0]), 1, n_samples))
        second = int(np.clip(round(rate_hz / first / _POOLED_HZ[1]), 1, n_samples // first))
        self.spatial = nn.Parameter(torch.randn(maps, n_channels) / n_channels**0.5)
        self.temporal = _Convolution(options.n_temporal, n_samples, rate_hz)
        self.depthwise = _Convolution(maps, n_samples // first, rate_hz / first)
        self.pointwise = nn.Parameter(torch.randn(maps, maps) / maps**0.5)
        self.first = _Activation(maps, n_samples, first, options.dropout)
        self.second = _Activation(maps, n_samples // first, second, options.dropout)
        self.dense = nn.Linear(maps * (n_samples // first // second), 1)

    def forward(self, x: Tensor) -> Tensor:
        """Between the layers, signals have the shape (maps, trials, samples)."""
        x = self.first(self.temporal(torch.tensordot(self.spatial, x, dims=([1], [1]))))
        x = self.second(torch.tensordot(self.pointwise, self.depthwise(x), dims=1))
        return self.dense(x.transpose(0, 1).flatten(1))


class _Convolution(nn.Module):
    """Filters in time, as banded matrices: on short trials that is faster than `nn.Conv1d`."""

    def __init__(self, n_filters: int, n_samples: int, rate_hz: float) -> None:
        super().__init__()
        half = round(_KERNEL_S * rate_hz / 2)
        self.kernels = nn.Parameter(torch.randn(n_filters, 2 * half + 1) / (2 * half + 1))
        lags = torch.arange(n_samples)[:, None] - torch.arange(n_samples)
        self.bands = (lags == torch.arange(-half, half + 1)[:, None, None]).float()

    def forward(self, x: Tensor) -> Tensor:
        matrices = torch.tensordot(self.kernels, self.bands, dims=1)
        return torch.bmm(x.reshape(len(matrices), -1, x.shape[2]), matrices).reshape(x.shape)


class _Activation(nn.Module):
    """Batch normalisation, ELU, average pooling and dropout."""

    def __init__(self, n_maps: int, n_samples: int, pool: int, dropout: float) -> None:
        super().__init__()
        self.normalise, self.keep = nn.BatchNorm1d(n_maps), 1 - dropout
        pools = torch.arange(n_samples)[:, None] // pool == torch.arange(n_samples // pool)
        self.average = pools.float() / pool

    def forward(self, x: Tensor) -> Tensor:
        x = nn.functional.elu(self.normalise(x.reshape(1, len(x), -1))).reshape(x.shape)
        x = x @ self.average
        return x * (torch.rand_like(x).lt_(self.keep) / self.keep) if self.training else x


def _limit_norms(network: nn.Module) -> None:
    """The paper's limits: 1 for each spatial filter, and 0.25 for each of two output units."""
    assert isinstance(network, _Network)
    network.spatial.renorm_(2, 0, 1.0)
    network.dense.weight.renorm_(2, 0, 0.5)  # one logit is the difference of the two
