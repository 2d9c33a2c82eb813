"""One Prony component in each of many signals, and its least-squares fit.

Signals are (trials, samples), and time is counted in samples.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from p300bench_detectors._shared.arrays import Bools, Floats, Ints

Complexes = NDArray[np.complex128]

_RIDGE = 1e-9  # near 0 Hz the sine vanishes, and the normal equations become singular
_LOWEST_RADIANS = 0.01
_COARSE_EDGES = 9
_COARSE_GROWTHS = (-2.0, 0.0, 2.0)  # e-folds over a component's length
_LONGEST_STEP = 1.5  # radians or e-folds over a component's length; a linear step holds no further


class Component(NamedTuple):
    """Re(amplitude * exp(pole * (n - start))) for start <= n < stop, and zero elsewhere.

    The pole's real part is the rate of growth, and its imaginary part the angular frequency.
    """

    pole: Complexes
    amplitude: Complexes
    start: Ints
    stop: Ints

    def elapsed(self, n: NDArray[Any]) -> Floats:
        return n - self.start[:, None]

    def covers(self, n: NDArray[Any]) -> Bools:
        return (n >= self.start[:, None] - 0.5) & (n < self.stop[:, None] - 0.5)

    def carrier(self, n: NDArray[Any]) -> Complexes:
        return np.exp(self.pole[:, None] * self.elapsed(n))

    def wave(self, n: NDArray[Any]) -> Floats:
        """Its values at the times `n`, which may lie between samples."""
        return (self.amplitude[:, None] * self.carrier(n)).real * self.covers(n)

    def take(self, rows: Ints) -> "Component":
        return Component(self.pole[rows], self.amplitude[rows], self.start[rows], self.stop[rows])

    def replaced(self, where: Bools, other: "Component") -> "Component":
        return Component(*(np.where(where, b, a) for a, b in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Limits:
    """The fewest samples of a component, and its largest growth or decay in e-folds a sample."""

    length: int
    rate: float

    def allowed(self, pole: Complexes) -> Complexes:
        radians = np.clip(np.abs(pole.imag), _LOWEST_RADIANS, np.pi - _LOWEST_RADIANS)
        return np.clip(pole.real, -self.rate, self.rate) + 1j * radians


def search(x: Floats, limits: Limits) -> Component:
    """The best of a coarse grid of starts, ends, frequencies and rates, for `refine` to finish."""
    grid, cosines, sines = _grid(x.shape[1], limits)
    return grid.take(((x @ cosines) ** 2 + (x @ sines) ** 2).argmax(axis=1))


def refine(x: Floats, component: Component, limits: Limits, rounds: int) -> Component:
    """Improve frequency, rate, end and start in turn. The squared error never rises."""
    for _ in range(rounds):
        component = _fit_edges(x, _fit_pole(x, component, limits), limits)
    return component


def cut(x: Floats, whole: Component, limits: Limits) -> Ints:
    """The sample at which to part a component, if either side gets its own amplitude and pole."""
    n = np.arange(x.shape[1])
    basis = _tangents(whole, n)
    gram, moment = basis[..., None] * basis[..., None, :], basis * x[..., None]
    explained = np.zeros(x.shape)
    for side in (slice(None), slice(None, None, -1)):
        moments = moment[:, side].cumsum(axis=1)
        fits = (_solve(gram[:, side].cumsum(axis=1), moments) * moments).sum(axis=-1)[:, side]
        explained += fits if side.step else np.roll(fits, 1, axis=1)
    room = np.minimum(whole.elapsed(n), whole.stop[:, None] - n) >= limits.length
    return np.where(room, explained, -np.inf).argmax(axis=1)


def _fit_pole(x: Floats, old: Component, limits: Limits) -> Component:
    """One Gauss-Newton step, where it helps: a * exp((p + d) n) is about (a + a d n) exp(p n)."""
    n, length = np.arange(x.shape[1]), old.stop - old.start
    basis = _tangents(old, n)
    fit = _solve(basis.mT @ basis, (x[:, None] @ basis)[:, 0])
    level, slope = fit[:, 0] - 1j * fit[:, 1], fit[:, 2] - 1j * fit[:, 3]
    step = slope / np.where(level == 0, 1, level)
    step /= np.maximum(1, np.abs(step) / _LONGEST_STEP)
    new = old._replace(pole=limits.allowed(old.pole + step / length))
    carriers = (basis[..., 0] + 1j * basis[..., 1], new.carrier(n) * new.covers(n))
    before, after = (_project(*(t.sum(axis=1) for t in _terms(x, z)))[1] for z in carriers)
    return old.replaced(after > before, new)


def _fit_edges(x: Floats, old: Component, limits: Limits) -> Component:
    """Try every end, then every start. Running sums give the error of all of them at once."""
    n, rows = np.arange(x.shape[1]), np.arange(len(x))
    terms, elapsed = _terms(x, old.carrier(n)), old.elapsed(n)
    _, explained = _project(*((t * (elapsed >= 0)).cumsum(axis=1) for t in terms))
    stop = np.where(elapsed + 1 >= limits.length, explained, -np.inf).argmax(axis=1) + 1
    left = stop[:, None] - n
    amplitude, explained = _project(*((t * (left > 0))[:, ::-1].cumsum(1)[:, ::-1] for t in terms))
    start = np.where(left >= limits.length, explained, -np.inf).argmax(axis=1)
    at_start = amplitude[rows, start] * np.exp(old.pole * (start - old.start))
    return Component(old.pole, at_start, start, stop)


def _terms(x: Floats, z: Complexes) -> tuple[NDArray[Any], ...]:
    return x * z, z * z, z.real**2 + z.imag**2


def _project(xz: Complexes, zz: Complexes, energy: Floats) -> tuple[Complexes, Floats]:
    """From the sums of `_terms`: the a that brings Re(a z) nearest to x, and the energy removed."""
    determinant = (1 + _RIDGE) * energy**2 - zz.real**2 - zz.imag**2
    amplitude = (energy * xz.conj() - zz.conj() * xz) * (2 / (determinant + 1e-100))
    return amplitude, (amplitude * xz).real


def _tangents(component: Component, n: Ints) -> Floats:
    """(trials, samples, 4): the cosine and the sine, and both times a ramp through the middle."""
    z = component.carrier(n) * component.covers(n)
    ramp = component.elapsed(n) / (component.stop - component.start)[:, None] - 0.5
    return np.stack([z, ramp * z], axis=-1).view(np.float64)


def _solve(gram: Floats, moment: Floats) -> Floats:
    ridge = _RIDGE * (gram[..., :1, :1] + gram[..., 1:2, 1:2]) + 1e-100
    return np.linalg.solve(gram + ridge * np.eye(4), moment[..., None])[..., 0]


@lru_cache(maxsize=4)
def _grid(n_samples: int, limits: Limits) -> tuple[Component, Floats, Floats]:
    """Components, and an orthonormal pair of columns that spans the phases of each."""
    edges = np.unique(np.linspace(0, n_samples, _COARSE_EDGES).round().astype(np.intp))
    rows = [
        (complex(growth, radians) / (stop - start), start, stop)
        for start, stop in combinations(edges, 2)
        if stop - start >= limits.length
        for radians in np.pi * (np.arange(stop - start) + 0.5)
        for growth in _COARSE_GROWTHS
    ]
    pole, start, stop = map(np.array, zip(*rows, strict=True))
    grid = Component(limits.allowed(pole), np.zeros_like(pole), start, stop)
    pairs = np.linalg.qr(_tangents(grid, np.arange(n_samples))[..., :2]).Q
    return grid, pairs[..., 0].T.copy(), pairs[..., 1].T.copy()
