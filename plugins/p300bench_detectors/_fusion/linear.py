"""A matched filter: the noise's covariance, the wave freed of noise, and tolerance to jitter."""

from dataclasses import dataclass

import numpy as np

from p300bench import stage
from p300bench_detectors._fusion.conditioning import with_ridge
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.toeplitz import block_toeplitz

_TAPER = 2.0  # whitened noise has a short memory, so long lags are mostly error
_RIDGE = (0.05, 0.15)  # always, and for each feature a trial
_TRIALS_A_FEATURE = 20  # at which the plain sample covariance gets half the weight

_SMOOTH_S = (0.03, 0.06, 0.15)  # the time scales of evoked waves
_LIKELY_S = (0.4, 0.2)  # where they are expected: centre and width
_ENVELOPE_S = 0.05
_LEARNT = 0.8  # the share of the second prior that comes from the first estimate
_GENEROSITY = 2.0
_SHIFTS = np.linspace(-2, 2, 7)  # in standard deviations of the latency


@dataclass(frozen=True, eq=False)
class MatchedFilter:
    """A linear filter for each latency: `weights` is (channels * samples, latencies)."""

    weights: Floats
    offsets: Floats

    @stage("matched filter")
    def __call__(self, x: Floats) -> Floats:
        flat = x.reshape(len(x), len(self.weights))
        return np.logaddexp.reduce(flat @ self.weights - self.offsets, axis=1)


def noise_covariance(residuals: Floats) -> Floats:
    """Block-Toeplitz while trials are few, and nearer to the sample covariance as they grow."""
    flat = residuals.reshape(len(residuals), -1)
    n, size = flat.shape
    sample = flat.T @ flat / n
    trust = n / (n + _TRIALS_A_FEATURE * size)
    blend = trust * sample + (1 - trust) * block_toeplitz(sample, residuals.shape[1], _TAPER)
    return with_ridge(blend, _RIDGE[0] + _RIDGE[1] * size / n)


def denoised_wave(wave: Floats, error: Floats, times_s: Floats, temporal: Floats) -> Floats:
    """The posterior mean of a (channels, samples) wave, measured with this error covariance.

    The first prior says only that waves are smooth and tend to lie near 400 ms. The second favours
    the places on the scalp and in time at which the first estimate is strong.

    Args:
        temporal: What has whitened the wave in time; the priors speak of the wave before it.
    """
    lags_s, n_channels = times_s[:, None] - times_s, len(wave)
    likely = 0.1 + _bell(times_s - _LIKELY_S[0], _LIKELY_S[1])
    smooth = np.sum([_bell(lags_s, width_s) for width_s in _SMOOTH_S], axis=0)
    colouring = np.linalg.inv(temporal)
    noise = np.einsum("itiu->tu", error.reshape(wave.shape * 2))
    noise_energy = np.trace(colouring.T @ noise @ colouring)
    energy = _GENEROSITY * max(((wave @ colouring) ** 2).sum() - noise_energy, noise_energy / 4)

    def posterior(space: Floats, envelope: Floats) -> Floats:
        time = _unit_trace(smooth * np.sqrt(np.outer(envelope, envelope)))
        prior = np.kron(energy * space, temporal.T @ time @ temporal)
        return (prior @ np.linalg.solve(prior + error, wave.ravel())).reshape(wave.shape)

    anywhere = np.eye(n_channels) / n_channels
    first = posterior(anywhere, likely) @ colouring
    if not first.any():
        return first
    nearby = _bell(lags_s, _ENVELOPE_S)
    strength = nearby @ (first**2).sum(axis=0) / nearby.sum(axis=1)
    return posterior(
        _LEARNT * _unit_trace(first @ first.T) + (1 - _LEARNT) * anywhere,
        likely * (_LEARNT * strength / strength.mean() + 1 - _LEARNT),
    )


def matched_filter(
    wave: Floats, background: Floats, covariance: Floats, jitter_samples: float, temporal: Floats
) -> MatchedFilter:
    """The log likelihood ratio of a wave whose latency is normally distributed."""
    shifts = _SHIFTS if jitter_samples else np.zeros(1)
    lags = np.arange(wave.shape[1])[:, None] - np.arange(wave.shape[1])
    delays = np.sinc(lags + jitter_samples * shifts[:, None, None])
    waves = (wave @ np.linalg.inv(temporal) @ delays @ temporal).reshape(len(shifts), -1)
    weights = np.linalg.solve(covariance, waves.T)
    offsets = ((background.ravel() + waves / 2) * weights.T).sum(axis=1) + shifts**2 / 2
    return MatchedFilter(weights, offsets)


def _bell(x: Floats, width: float) -> Floats:
    return np.exp(-0.5 * (x / width) ** 2)


def _unit_trace(matrix: Floats) -> Floats:
    return matrix / np.trace(matrix)
