"""Make trials white and free of outliers, whatever their unit and reference."""

from dataclasses import dataclass

import numpy as np

from p300bench import stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import centre_classes
from p300bench_detectors._shared.riemann import spectral
from p300bench_detectors._shared.toeplitz import block_toeplitz

_MOST_TRIALS = 400  # that the robust statistics are taken from
_FLAT = 1e-6  # of the greatest channel's scale
_FAR = 3.0  # times the median power: samples beyond count less in the spatial covariance
_SPATIAL_RIDGE = 0.01
_TEMPORAL_RIDGE = 0.1
_STATIONARY_WEIGHT = 100  # in waves for each sample: how long the stationary guess matters


@dataclass(frozen=True)
class Conditioner:
    """Centre, whiten in space, shrink the samples that lie far out, and whiten in time."""

    centre: Floats
    spatial: Floats
    limit: float | None
    temporal: Floats

    @stage("conditioning")
    def __call__(self, x: Floats) -> Floats:
        return soft_limit(self.spatial @ (x - self.centre), self.limit) @ self.temporal


@stage("conditioning")
def fit_conditioner(
    x: Floats, y: Bools, *, in_space: bool, limit: float | None, in_time: bool
) -> Conditioner:
    samples = np.hstack(list(spread_trials(x)))
    centre = np.median(samples, axis=1, keepdims=True)
    spatial = _spatial_whitener(samples - centre, in_space)
    temporal: Floats = np.eye(x.shape[2])
    if in_time:
        temporal = _temporal_whitener(soft_limit(spatial @ (x - centre), limit), y)
    return Conditioner(centre, spatial, limit, temporal)


def soft_limit(z: Floats, limit: float | None) -> Floats:
    """Scale all channels at each moment, so that their root mean square never passes the limit."""
    if limit is None:
        return z
    power = np.einsum("nct,nct->nt", z, z)[:, None] / (z.shape[1] * limit**2)
    return z / np.sqrt(np.sqrt(1 + power**2))


def with_ridge(covariance: Floats, share: float) -> Floats:
    """Add a share of the mean variance to every variance."""
    variance = float(np.trace(covariance)) / len(covariance)
    return covariance + (share * variance or 1.0) * np.eye(len(covariance))


def spread_trials(x: Floats, most: int = _MOST_TRIALS) -> Floats:
    """A view of at most this many trials, evenly spread."""
    return x[:: -(-len(x) // most)]


def channel_gains(samples: Floats) -> Floats:
    """What scales each centred channel to a median deviation of 1, or silences a flat one."""
    scale = _typical(np.abs(samples))
    return np.divide(1, scale, out=np.zeros_like(scale), where=scale > _FLAT * scale.max())


def robust_covariance(samples: Floats, judged: Floats) -> Floats:
    """The channels' products, summed with less weight on moments at which `judged` lies far out."""
    power = (judged**2).mean(axis=0)
    weights = 1 / np.maximum(1, power / (_FAR * _typical(power) or 1.0))
    return (samples * weights) @ samples.T


def _spatial_whitener(samples: Floats, decorrelate: bool) -> Floats:
    """Scale each channel, then whiten by a covariance in which artefacts count little."""
    gains = channel_gains(samples)
    scaled = samples * gains[:, None]
    whitener: Floats = np.eye(len(samples))
    for _ in range(2 if decorrelate else 0):
        covariance = with_ridge(robust_covariance(scaled, whitener @ scaled), _SPATIAL_RIDGE)
        whitener = spectral(lambda values: values**-0.5, covariance)
    return whitener * gains / np.sqrt(_typical(((whitener @ scaled) ** 2).mean(axis=0)) or 1.0)


def _temporal_whitener(z: Floats, y: Bools) -> Floats:
    """All channels share one covariance in time, so even a short calibration pins it down."""
    waves = centre_classes(z, y)[1].reshape(-1, z.shape[2])
    sample = waves.T @ waves / len(waves)
    trust = len(waves) / (len(waves) + _STATIONARY_WEIGHT * len(sample))
    covariance = trust * sample + (1 - trust) * block_toeplitz(sample, 1)
    return spectral(lambda values: values**-0.5, with_ridge(covariance, _TEMPORAL_RIDGE))


def _typical(sizes: Floats) -> Floats:
    """The median along the last axis, or the mean where most of the signal is missing."""
    median, mean = np.median(sizes, axis=-1), sizes.mean(axis=-1)
    return np.where(median > _FLAT * mean, median, mean)
