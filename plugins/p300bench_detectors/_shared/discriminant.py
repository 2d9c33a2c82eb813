"""A linear score, and the class means from which one is made."""

from dataclasses import dataclass

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats


@dataclass(frozen=True)
class Linear:
    """A linear score, with the yes-or-no threshold at zero."""

    weights: Floats
    threshold: float

    def __call__(self, x: Floats) -> Floats:
        return x.reshape(len(x), self.weights.size) @ self.weights.ravel() - self.threshold


def centre_classes(x: Floats, y: Bools) -> tuple[Floats, Floats]:
    """The means of the non-targets and the targets, and each trial less its class's mean."""
    means = np.stack([x[~y].mean(axis=0), x[y].mean(axis=0)])
    return means, x - means[y.astype(int)]
