"""Reduce a large cap to what its channels share, and to where the classes plainly differ."""

from dataclasses import dataclass

import numpy as np

from p300bench import stage
from p300bench_detectors._fusion.conditioning import (
    channel_gains,
    robust_covariance,
    spread_trials,
    with_ridge,
)
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.riemann import spectral

_RIDGE = 1e-3  # a common reference or a bridge lets other channels predict one exactly
_MOST_EVOKED = 3
_BEYOND_CHANCE = 1.1  # times the largest singular value that noise alone would give
_NOISE_TRIALS = 50  # that tell how the noise of the leftover components runs in time
_TEMPORAL_RIDGE = 0.01


@dataclass(frozen=True, eq=False)
class Projection:
    """Spatial filters, (components, channels)."""

    filters: Floats

    @stage("reduction")
    def __call__(self, x: Floats) -> Floats:
        return self.filters @ x


@dataclass(frozen=True, eq=False)
class Components:
    """A cap's uncorrelated components, found without labels. The most widely shared come first.

    Attributes:
        filters: (components, channels). Each gives the same variance.
        n_shared: How many of them stand above the channels' own noise.
    """

    filters: Floats
    n_shared: int

    @stage("reduction")
    def projection(self, x: Floats, y: Bools, most: int) -> Projection:
        """The shared components, and any mixture of the others in which these classes differ."""
        n_shared = min(self.n_shared, most)
        evoked = _evoked_filters(self.filters[n_shared:], x, y)[: min(_MOST_EVOKED, most)]
        return Projection(np.vstack([self.filters[: min(n_shared, most - len(evoked))], evoked]))


@stage("reduction")
def fit_components(x: Floats) -> Components:
    """Principal components, with each channel in units of what no other channel predicts of it.

    In those units sensor noise has a power near 1 in every direction, and so has a broken channel
    of any size. A source that many channels see stands far above it.
    """
    samples = np.hstack(list(spread_trials(x)))
    samples -= np.median(samples, axis=1, keepdims=True)
    gains = channel_gains(samples)
    samples *= gains[:, None]
    covariance = with_ridge(robust_covariance(samples, samples), _RIDGE)
    per_noise = np.sqrt(np.diag(np.linalg.inv(covariance)))
    powers, vectors = np.linalg.eigh(covariance * np.outer(per_noise, per_noise))
    filters = (vectors / np.sqrt(powers)).T[::-1] * per_noise * gains
    return Components(filters, max(1, int((powers > 1).sum())))


def _evoked_filters(filters: Floats, x: Floats, y: Bools) -> Floats:
    """The mixtures of these filters in which the class means differ by more than chance."""
    noise = filters @ spread_trials(x, _NOISE_TRIALS)
    waves = (noise - noise.mean(axis=0)).reshape(-1, x.shape[2])
    if not waves.any():
        return filters[:0]
    covariance = with_ridge(waves.T @ waves / len(waves), _TEMPORAL_RIDGE)
    contrast = np.where(y, 1 / y.sum(), -1 / (~y).sum())
    difference = filters @ np.einsum("n,nct->ct", contrast / np.linalg.norm(contrast), x)
    white = difference @ spectral(lambda values: values**-0.5, covariance)
    mixtures, sizes, _ = np.linalg.svd(white, full_matrices=False)
    return mixtures.T[sizes > _BEYOND_CHANCE * np.sqrt(white.shape).sum()] @ filters
