"""Smooth waves that can be evaluated at any lag after a flash."""

from dataclasses import dataclass

import numpy as np

from p300bench_detectors._shared.arrays import Floats

LENGTH_S = 0.85

_STEPS = 8  # for each sample of the grid
_SMOOTH_S = (0.025, 0.05, 0.1)  # the time scales of evoked waves
_LIKELY_S = (0.32, 0.18)  # where they are expected: centre and width
_ELSEWHERE = 0.1  # the share of that prior variance at other times
_EDGES_S = (0.05, 0.1)  # over which a wave rises from zero, and returns to it
_LEAST_VARIANCE = 1e-3  # of the greatest


@dataclass(frozen=True, eq=False)
class WaveBasis:
    """With independent standard normal weights, the columns give a wave of unit energy.

    Attributes:
        table: (lags, waves), at eight times the grid's rate.
    """

    rate_hz: float
    table: Floats

    @classmethod
    def at_rate(cls, rate_hz: float) -> "WaveBasis":
        lags_s = np.arange(np.ceil(LENGTH_S * rate_hz) * _STEPS + 1) / _STEPS / rate_hz
        envelope = np.sqrt(_ELSEWHERE + _bell(lags_s - _LIKELY_S[0], _LIKELY_S[1]))
        envelope *= np.minimum(lags_s / _EDGES_S[0], 1)
        envelope *= np.minimum(lags_s[::-1] / _EDGES_S[1], 1)
        apart_s = lags_s[:, None] - lags_s
        smooth = np.sum([_bell(apart_s, max(s, 0.6 / rate_hz)) for s in _SMOOTH_S], axis=0)
        variances, waves = np.linalg.eigh(smooth * np.outer(envelope, envelope))
        kept = variances > _LEAST_VARIANCE * variances[-1]
        variances = np.sqrt(variances[kept])  # whitening raises a wave's fast parts
        return cls(rate_hz, waves[:, kept] * np.sqrt(_STEPS * variances / variances.sum()))

    @property
    def size(self) -> int:
        return self.table.shape[1]

    @property
    def on_grid(self) -> Floats:
        return self.table[:-1:_STEPS]

    def responses(self, onset_s: Floats, gains: Floats, n_samples: int) -> Floats:
        """(columns, samples, waves): each wave added at every flash, by each column of `gains`."""
        n_lags = len(self.on_grid)
        total = np.zeros((gains.shape[1], n_samples + n_lags, self.size), np.float32)
        table = self.table.astype(np.float32)
        for place, gain in zip(onset_s * self.rate_hz, gains.astype(np.float32), strict=True):
            first = int(np.ceil(place))
            if 0 <= first < n_samples:
                waves = table[round((first - place) * _STEPS) :: _STEPS][:n_lags]
                total[:, first : first + n_lags] += gain[:, None, None] * waves
        return total[:, :n_samples]


def _bell(x: Floats, width: float) -> Floats:
    return np.exp(-0.5 * (x / width) ** 2)
