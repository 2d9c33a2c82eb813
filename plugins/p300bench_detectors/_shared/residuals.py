"""Products of the trials less their class's mean, taken in blocks so that they are never copied."""

from collections.abc import Iterator

import numpy as np
import psutil
from numpy.typing import NDArray
from scipy.linalg.blas import dsyrk

from p300bench import InputError
from p300bench_detectors._shared.arrays import Bools, Floats

Rows = NDArray[np.intp]

_BLOCK_VALUES = 2**17  # stays in the processor's cache
_LEAST_BLOCK = 256  # rows or columns; BLAS is slow on fewer
_SMALL_BYTES = 2**24  # not worth asking the system about


def require_memory(n_values: int, what: str) -> None:
    """Refuse to allocate more doubles than there is room for."""
    needed = 8 * n_values
    if needed > _SMALL_BYTES and needed > (free := psutil.virtual_memory().available):
        raise InputError(
            f"{what} needs {needed / 1e6:,.0f} MB of memory, but {free / 1e6:,.0f} MB are free. "
            "Use fewer channels, as with --recipe 'channels=[Fz,Cz,Pz]', or fewer --jobs."
        )


def _spans(length: int, breadth: int) -> list[slice]:
    step = max(_LEAST_BLOCK, _BLOCK_VALUES // breadth)
    return [slice(start, start + step) for start in range(0, length, step)]


class Residuals:
    """Each trial less its class's mean, as (trials, features).

    Attributes:
        classes: The rows of the non-targets and of the targets.
        means: Each class's mean, (2, features).
        variances: Each class's variance about it.
    """

    def __init__(self, data: Floats, y: Bools) -> None:
        self._x, self.labels = data.reshape(len(y), -1), y.astype(np.intp)
        self.n_trials, self.n_features = self._x.shape
        self.classes = [np.flatnonzero(~y), np.flatnonzero(y)]
        self.counts = np.array([len(rows) for rows in self.classes])
        self.means, self.variances = np.stack([self._moments(rows) for rows in self.classes], 1)

    @property
    def wide(self) -> bool:
        """Whether the space of trials is the smaller one."""
        return self.n_trials < self.n_features

    def take(self, rows: Rows, columns: slice = slice(None)) -> Floats:
        block = self._x[rows, columns].astype(float, copy=False)
        block -= self.means[self.labels[rows], columns]
        return block

    def by_trials(self, rows: Rows) -> Iterator[Floats]:
        return (self.take(rows[span]) for span in _spans(len(rows), self.n_features))

    def scatter(self, rows: Rows, scale: Floats) -> tuple[Floats, Floats]:
        """R'R as an upper triangle, and each trial's squared length once features are scaled."""
        total, lengths = np.zeros((self.n_features,) * 2, order="F"), []
        for block in self.by_trials(rows):
            total = dsyrk(1.0, block.T, 1.0, total, overwrite_c=True)
            lengths.append(np.square(block, out=block) @ scale**2)
        return total, np.concatenate(lengths)

    def gram(self, rows: Rows, scale: Floats) -> Floats:
        """RR' of the scaled features, as an upper triangle."""
        total = np.zeros((len(rows),) * 2, order="F")
        for span in _spans(self.n_features, len(rows)):
            block = self.take(rows, span)
            block *= scale[span]
            total = dsyrk(1.0, block.T, 1.0, total, trans=True, overwrite_c=True)
        return total

    def project(self, weights: Floats) -> Floats:
        """R times a value for each feature."""
        projected: Floats = self._x @ weights - (self.means @ weights)[self.labels]
        return projected

    def combine(self, weights: Floats) -> Floats:
        """R' times a value for each trial."""
        combined: Floats = weights @ self._x - np.bincount(self.labels, weights) @ self.means
        return combined

    def _moments(self, rows: Rows) -> Floats:
        origin = self._x[rows[0]].astype(float)  # a constant feature then gives exact zeros
        sums = np.zeros((2, self.n_features))
        for span in _spans(len(rows), self.n_features):
            block = self._x[rows[span]].astype(float, copy=False)
            block -= origin
            sums += block.sum(axis=0), np.einsum("ij,ij->j", block, block)
        mean, square = sums / len(rows)
        return np.stack([origin + mean, np.maximum(square - mean**2, 0)])
