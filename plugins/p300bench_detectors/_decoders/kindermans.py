"""A linear classifier that is learnt without labels (Kindermans, Verstraeten and Schrauwen 2012).

A flash's projection is normal around +1 if it lit the attended symbol, and around -1 if not. The
symbols are unknown, so expectation-maximisation finds them and the weights together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from p300bench import Flashes, Recipe, note, stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require_counts, require_pairs, require_positive

_FIRST_ALPHA = 100.0
_LEAST_VARIANCE = 1e-6
_FIRST_SELECTION = 1e-3  # how far its probabilities may stray from equal ones


class Sums(NamedTuple):
    """One selection: X'X, and y'X for the labels y = ±1 that each symbol would give."""

    gram: Floats
    products: Floats
    n_flashes: int


class Classifiers(NamedTuple):
    """A column or an element for each start. The second half mirrors the first.

    Attributes:
        alpha: The precision of the prior on the weights.
        beta: The precision of a projection.
    """

    weights: Floats
    alpha: Floats
    beta: Floats


@dataclass(kw_only=True)
class KindermansEm:
    """It learns in the pause after each selection. A calibration joins with its symbols known.

    Attributes:
        n_pairs: Of random starts, each with its negative.
        n_iterations: Of expectation-maximisation after each selection.
        max_alpha: Keeps the weights from shrinking to nothing.
        memory: The latest selections that it learns from, beside a calibration.
    """

    band_hz: tuple[float | None, float | None] = (0.5, 15.0)
    window_s: tuple[float, float] = (0.175, 0.425)
    n_pairs: int = 5
    n_iterations: int = 3
    max_alpha: float = 1000.0
    memory: int = 60
    seed: int = 0

    def __post_init__(self) -> None:
        require_pairs(self, "band_hz", open_ended=True)
        require_pairs(self, "window_s")
        require_counts(self, "n_pairs", "n_iterations", "memory")
        require_positive(self, "max_alpha")
        self.fit([])

    @property
    def recipe(self) -> Recipe:
        return Recipe(reference="average", band_hz=self.band_hz, window_s=self.window_s)

    def fit(self, calibration: Sequence[Flashes]) -> None:
        self._layout: Layout | None = None
        self._classifiers: Classifiers | None = None
        self._best = 0
        self._known: list[Sums] = []
        self._past: list[Sums] = []
        self._rounds: list[tuple[Floats, Bools]] = []
        for session in filter(len, calibration):
            if session.trials.own is not None and not session.trials.own.all():
                note("other subjects are not used: the method learns from one person")
                continue
            numbers = np.zeros(len(session)) if session.selection is None else session.selection
            for one in (session.take(numbers == number) for number in np.unique(numbers)):
                self._known.append(sums_of(self._data(one), one.trials.y[:, None]))
        if self._known:
            self._classifiers, self._best = self._learnt([])

    def decode(self, flashes: Flashes) -> Floats:
        self._rounds.append((self._data(flashes), flashes.lit))
        with stage("features"):
            data, lit = map(np.concatenate, zip(*self._rounds, strict=True))
            self._current = sums_of(data, lit)
        if self._classifiers is not None:
            return expectation(self._current.products, self._classifiers)[0][:, self._best]
        # Fitted to this selection alone, a classifier would be sure of anything after one round.
        classifiers, best = self._learnt([self._current])
        guess = expectation(self._current.products, classifiers)[0][:, best]
        return _FIRST_SELECTION * guess + (1 - _FIRST_SELECTION) / len(guess)

    def finish(self) -> None:
        if self._rounds:
            self._rounds, self._past = [], [*self._past, self._current][-self.memory :]
            self._classifiers, self._best = self._learnt(self._past)

    def _data(self, flashes: Flashes) -> Floats:
        self._layout = self._layout or Layout.of(flashes.trials)
        return self._layout.matched(flashes.trials).data

    @stage("expectation-maximisation")
    def _learnt(self, unknown: list[Sums]) -> tuple[Classifiers, int]:
        """The classifiers, and which of them makes the data likeliest."""
        groups = [np.array([one.products for one in g]) for g in (self._known, unknown) if g]
        gram = sum(one.gram for one in (*self._known, *unknown))
        n_flashes = sum(one.n_flashes for one in (*self._known, *unknown))
        spectrum = np.linalg.eigh(gram)
        classifiers = self._classifiers or self._starts(len(spectrum.eigenvalues))
        for _ in range(self.n_iterations):
            expected = np.sum([_expected_products(group, classifiers) for group in groups], axis=0)
            classifiers = maximisation(spectrum, expected, n_flashes, classifiers, self.max_alpha)
        weights, _, beta = classifiers
        squares = np.sum(weights * (gram @ weights), axis=0) + n_flashes
        likelihood = (n_flashes * np.log(beta) - beta * squares) / 2
        likelihood += sum(expectation(group, classifiers)[1].sum(axis=0) for group in groups)
        return better_of_each_pair(classifiers, likelihood)

    def _starts(self, n_features: int) -> Classifiers:
        weights = np.random.default_rng(self.seed).standard_normal((n_features, self.n_pairs))
        ones = np.ones(2 * self.n_pairs)
        return Classifiers(np.hstack([weights, -weights]), _FIRST_ALPHA * ones, ones)


def sums_of(data: Floats, lit: Bools) -> Sums:
    """Each channel is normalised over the selection, and a constant is added as a feature."""
    centred = data - data.mean(axis=(0, 2), keepdims=True)
    spread = centred.std(axis=(0, 2), keepdims=True)
    normalised = np.divide(centred, spread, out=np.zeros_like(centred), where=spread > 0)
    x = np.column_stack([normalised.reshape(len(data), -1), np.ones(len(data))])
    return Sums(x.T @ x, np.where(lit, 1.0, -1.0).T @ x, len(x))


def expectation(products: Floats, classifiers: Classifiers) -> tuple[Floats, Floats]:
    """Probabilities (..., symbols, classifiers), and the logarithm of what normalised them."""
    evidence = classifiers.beta * (products @ classifiers.weights)
    top = evidence.max(axis=-2, keepdims=True)
    odds = np.exp(evidence - top)
    total = odds.sum(axis=-2, keepdims=True)
    return odds / total, (top + np.log(total)).squeeze(-2)


def _expected_products(products: Floats, classifiers: Classifiers) -> Floats:
    return np.tensordot(products, expectation(products, classifiers)[0], ([0, 1], [0, 1]))


def maximisation(
    spectrum: tuple[Floats, Floats], expected: Floats, n: int, old: Classifiers, max_alpha: float
) -> Classifiers:
    """Ridge regression on the expected labels, and then the two precisions."""
    variances, axes = np.maximum(spectrum[0], 0)[:, None], spectrum[1]
    rotated = axes.T @ expected / (variances + old.alpha / old.beta)
    weights = axes @ rotated
    errors = np.sum(variances * rotated**2, axis=0) - 2 * np.sum(weights * expected, axis=0) + n
    size = np.maximum(np.sum(weights**2, axis=0), len(weights) / max_alpha)
    return Classifiers(weights, len(weights) / size, 1 / np.maximum(errors / n, _LEAST_VARIANCE))


def better_of_each_pair(classifiers: Classifiers, likelihood: Floats) -> tuple[Classifiers, int]:
    """The worse starts again as the negative of the better, in case the classes are swapped."""
    n_pairs = len(likelihood) // 2
    better = np.arange(n_pairs) + n_pairs * likelihood.reshape(2, n_pairs).argmax(axis=0)
    weights, alpha, beta = (part[..., better] for part in classifiers)
    mirrored = Classifiers(np.hstack([weights, -weights]), np.tile(alpha, 2), np.tile(beta, 2))
    return mirrored, int(likelihood[better].argmax())
