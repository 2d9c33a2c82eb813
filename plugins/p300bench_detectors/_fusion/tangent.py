"""What a linear filter cannot see: how each trial's own covariance goes with the wave."""

from dataclasses import dataclass

import numpy as np

from p300bench import stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import Linear
from p300bench_detectors._shared.logistic import logistic_regression
from p300bench_detectors._shared.riemann import logm, riemannian_mean, tangent_vectors

_N_PROTOTYPES = 2
_MOST_CHANNELS = 12
_RIDGE = 0.2
_TOLERANCE = 0.5  # any point near the mean makes as good a tangent space
_PENALTY = 4.0


@dataclass(frozen=True, eq=False)
class TangentClassifier:
    """A linear score in the tangent space at the mean covariance, which `whitener` whitens.

    Attributes:
        background: The non-targets' mean, (channels, samples).
        filters: (filters, channels).
        prototypes: The wave's main courses, (courses, samples).
    """

    background: Floats
    filters: Floats
    prototypes: Floats
    whitener: Floats
    linear: Linear

    @stage("tangent space")
    def __call__(self, x: Floats) -> Floats:
        covariances = wave_covariances(x - self.background, self.filters, self.prototypes)
        return self.linear(tangent_vectors(logm(covariances, self.whitener)))


def tangent_classifier(
    x: Floats, y: Bools, wave: Floats, background: Floats
) -> tuple[TangentClassifier, Floats]:
    """Logistic regression on the covariances of whitened trials with the wave's main courses.

    The trials are white already, so the wave's singular vectors are its xDAWN filters.
    """
    patterns, _, courses = np.linalg.svd(wave)
    filters = patterns.T[:_MOST_CHANNELS] / ((x - background).std() or 1.0)
    prototypes = courses[: min(_N_PROTOTYPES, len(wave))] * np.sqrt(x.shape[2])
    covariances = wave_covariances(x - background, filters, prototypes)
    whitener, logs = riemannian_mean(covariances, _TOLERANCE)
    vectors = tangent_vectors(logs)
    linear = logistic_regression(vectors, y, _PENALTY)
    return TangentClassifier(background, filters, prototypes, whitener, linear), linear(vectors)


def wave_covariances(x: Floats, filters: Floats, prototypes: Floats) -> Floats:
    """The covariance of each filtered trial stacked under the prototypes, with a ridge."""
    above = np.broadcast_to(prototypes, (len(x), *prototypes.shape))
    stacked = np.concatenate([above, filters @ x], axis=1)
    return stacked @ stacked.mT.copy() / x.shape[2] + _RIDGE * np.eye(stacked.shape[1])
