"""The piecewise Prony method, rebuilt from its outline in Jansen et al. 2004.

A signal is a sum of growing or decaying sinusoids, each with its own start and end. They are found
one at a time. Each step either adds a component or cuts one in two, whichever leaves the smaller
squared error, and then fits every component again to what the others leave.
"""

import numpy as np

from p300bench_detectors._papers.jansen.component import Component, Limits, cut, refine, search
from p300bench_detectors._shared.arrays import Floats, Ints

_ROUNDS = 2  # for a new component; each later step gives it one more


def piecewise_prony(x: Floats, n_components: int, limits: Limits) -> list[Component]:
    """The components of each row of `x`, which is (trials, samples)."""
    n = np.arange(x.shape[1])
    components: list[Component] = []
    waves = np.zeros((n_components, *x.shape))
    for count in range(n_components):
        residual = x - waves.sum(axis=0)
        new = refine(residual, search(residual, limits), limits, _ROUNDS)
        if components:
            components, new = _add_or_cut(residual, components, new, limits)
        components.append(new)
        waves[: count + 1] = [component.wave(n) for component in components]
        for k in range(count + 1):
            left_by_others = x - waves.sum(axis=0) + waves[k]
            components[k] = refine(left_by_others, components[k], limits, rounds=1)
            waves[k] = components[k].wave(n)
    return components


def _add_or_cut(
    residual: Floats, components: list[Component], new: Component, limits: Limits
) -> tuple[list[Component], Component]:
    """A new component near an old one's frequency may only be patching a change in the old one."""
    n, rows = np.arange(residual.shape[1]), np.arange(len(residual))
    nearest = _nearest(components, new)
    old = Component(*(np.array(field)[nearest, rows] for field in zip(*components, strict=True)))
    x = residual + old.wave(n)
    at = cut(x, old, limits)
    possible = at > 0
    first = old.replaced(possible, old._replace(stop=at))
    second = old.replaced(possible, old._replace(start=at))
    first = refine(x * (n < at[:, None]), first, limits, _ROUNDS)
    second = refine(x * (n >= at[:, None]), second, limits, _ROUNDS)
    error_if_cut = ((x - first.wave(n) - second.wave(n)) ** 2).sum(axis=1)
    error_if_added = ((residual - new.wave(n)) ** 2).sum(axis=1)
    better = possible & (error_if_cut < error_if_added)
    kept = [c.replaced(better & (nearest == k), first) for k, c in enumerate(components)]
    return kept, new.replaced(better, second)


def _nearest(components: list[Component], new: Component) -> Ints:
    """Of the components that overlap the new one in time, the nearest in frequency."""
    distances = [
        np.where(
            np.minimum(old.stop, new.stop) > np.maximum(old.start, new.start),
            np.abs(old.pole.imag - new.pole.imag),
            np.inf,
        )
        for old in components
    ]
    return np.argmin(distances, axis=0)
