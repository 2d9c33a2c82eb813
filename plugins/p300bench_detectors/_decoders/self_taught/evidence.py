"""How well each symbol explains a selection, with the unknown wave integrated out.

The whitened signal is noise plus one wave, (waves, components), added at each flash of the
attended symbol. With a Gaussian prior on that wave, the evidence has a closed form.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from p300bench_detectors._decoders.self_taught.selection import Selection
from p300bench_detectors._decoders.self_taught.whitening import Whitener
from p300bench_detectors._shared.arrays import Floats

ENERGY = 1.5  # expected of a wave: the square of one trial's separation, in standard deviations

_ENERGIES = (1, 3, 9)  # times that, while nothing is known of the person
_ONE_SOURCE = 0.75  # of the energy, if one place on the scalp dominates
_GRAND_AVERAGE_GAINS = (0.0, 0.6, 1.2)  # equally likely sizes of other people's wave in this person
_SPACE_WEIGHT, _TIME_WEIGHT = 1.5, 2.0  # of the first prior, in well-measured parts of the wave
_N_UPDATES = 2


class Sums(NamedTuple):
    """All that matters of a signal: the waves' products with each other, and with the signal."""

    gram: Floats  # (..., waves, waves)
    products: Floats  # (..., waves, components)

    @classmethod
    def of(cls, selection: Selection, whitener: Whitener) -> "Sums":
        white, weights = whitener.innovations(selection)
        weighted = selection.contrasts.mT * weights.astype(np.float32)
        gram, products = weighted @ selection.contrasts, weighted @ white.astype(np.float32)
        return cls(gram.astype(float), products.astype(float))

    def expected(self, belief: Floats) -> "Sums":
        return Sums(np.tensordot(belief, self.gram, 1), np.tensordot(belief, self.products, 1))

    def plus(self, other: "Sums", factor: float = 1.0) -> "Sums":
        return Sums(self.gram + factor * other.gram, self.products + factor * other.products)


@dataclass(frozen=True, eq=False)
class Prior:
    """The wave's covariance is that in time times that in space.

    Attributes:
        time: The Cholesky factor of the first.
        variances: The eigenvalues of the second, along `axes`.
        grand_average: Other people's mean wave, if there are any.
    """

    time: Floats
    variances: Floats
    axes: Floats
    grand_average: Floats | None = None

    @classmethod
    def broad(cls, shape: tuple[int, ...], grand_average: Floats | None = None) -> "Prior":
        n_waves, n = shape
        return cls(np.eye(n_waves), np.full(n, ENERGY / n), np.eye(n), grand_average)

    def diagonalised(self, sums: Sums) -> tuple[Floats, Floats]:
        """How precisely each of some independent courses in time is measured, and the courses."""
        precisions, courses = np.linalg.eigh(self.time.T @ sums.gram @ self.time)
        return np.maximum(precisions, 0), self.time @ courses

    def log_evidence(self, sums: Sums) -> Floats:
        precisions, courses = self.diagonalised(sums)
        return _log_mean_exp(
            [
                fit + _gaussian(precisions, courses.mT @ rest @ self.axes, self.variances)
                for fit, rest in _less_grand_average(sums, self.grand_average)
            ]
        )


def learn_prior(past: Sums, grand_average: Floats | None) -> Prior:
    """Favour the places and times at which the person's wave has been seen (MacKay's updates)."""
    n_waves, n = past.products.shape
    prior = Prior.broad((n_waves, n), grand_average)
    for _ in range(_N_UPDATES):
        precisions, courses = prior.diagonalised(past)
        uncertainty = 1 / (precisions[:, None] + 1 / prior.variances)
        mean = courses.T @ past.products @ prior.axes * uncertainty
        measured = 1 - uncertainty / prior.variances
        energy = max(ENERGY, (np.sum(mean**2) + ENERGY) / (measured.sum() / n + 1))
        in_space, in_time = mean @ prior.axes.T, courses @ (mean / np.sqrt(prior.variances))
        space = _SPACE_WEIGHT * energy / n * np.eye(n) + in_space.T @ in_space
        time = _TIME_WEIGHT * np.eye(n_waves) + in_time @ in_time.T
        variances, axes = np.linalg.eigh(space / (_SPACE_WEIGHT + measured.max(axis=1).sum()))
        prior = Prior(
            np.linalg.cholesky(time * n_waves / np.trace(time)), variances, axes, grand_average
        )
    return prior


def log_evidence_unlearnt(sums: Sums, grand_average: Floats | None) -> Floats:
    """While nothing is learnt: for weak and strong waves, spread out or from one source."""
    n = sums.products.shape[-1]
    precisions, courses = Prior.broad(sums.products.shape[-2:]).diagonalised(sums)
    found = []
    for fit, rest in _less_grand_average(sums, grand_average):
        seen = courses.mT @ rest
        for energy in ENERGY * np.array(_ENERGIES):
            found.append(fit + _gaussian(precisions, seen, np.full(n, energy / n)))
            found.append(fit + _one_source(precisions, seen, energy))
    return _log_mean_exp(found)


def _less_grand_average(
    sums: Sums, grand_average: Floats | None
) -> Iterator[tuple[Floats | float, Floats]]:
    """For each gain of the grand average: its log likelihood, and the products it leaves."""
    if grand_average is None:
        yield 0.0, sums.products
        return
    for size in _GRAND_AVERAGE_GAINS:
        explained = size * sums.gram @ grand_average
        fit = np.sum(size * grand_average * (sums.products - explained / 2), axis=(-2, -1))
        yield fit, sums.products - explained


def _gaussian(precisions: Floats, seen: Floats, variances: Floats) -> Floats:
    gains = precisions[..., None] * variances
    return np.sum(seen**2 * variances / (1 + gains) - np.log1p(gains), axis=(-2, -1)) / 2


def _one_source(precisions: Floats, seen: Floats, energy: float) -> Floats:
    """Most of the energy lies along one direction in space, which could be any."""
    n = seen.shape[-1]
    weak = (1 - _ONE_SOURCE) * energy / n
    strong = weak + _ONE_SOURCE * energy
    extra = strong / (1 + precisions * strong) - weak / (1 + precisions * weak)
    penalty = np.sum(np.log1p(precisions * strong) - np.log1p(precisions * weak), axis=-1) / 2
    direction = log_mean_over_directions(np.linalg.eigvalsh((seen.mT * extra[:, None]) @ seen / 2))
    return _gaussian(precisions, seen, np.full(n, weak)) - penalty + direction


def log_mean_over_directions(eigenvalues: Floats) -> Floats:
    """Of exp(u' M u) over unit vectors u, by the saddlepoint method. Eigenvalues rise by row."""
    n, gaps = eigenvalues.shape[1], eigenvalues[:, -1:] - eigenvalues
    saddle = np.full((len(gaps), 1), 0.5)
    for _ in range(12):  # Newton's method, which rises steadily from here
        inverse = 1 / (saddle + gaps)
        saddle += (inverse.sum(1, keepdims=True) - 2) / np.sum(inverse**2, 1, keepdims=True)
    inverse = 1 / (saddle + gaps)
    spread = np.log(inverse * n / 2).sum(axis=1) - np.log(np.sum(inverse**2, axis=1) * n / 4)
    return eigenvalues[:, -1] + saddle[:, 0] - n / 2 + spread / 2


def _log_mean_exp(values: list[Floats]) -> Floats:
    return np.logaddexp.reduce(values, axis=0) - np.log(len(values))
