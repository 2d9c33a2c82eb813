"""MiniSom's map, trained and read for all samples at once."""

from typing import Any

import numpy as np
from minisom import MiniSom
from scipy.cluster.vq import vq
from scipy.linalg import toeplitz
from scipy.sparse import csc_array
from scipy.spatial.distance import cdist

from p300bench_detectors._shared.arrays import Floats, Ints
from p300bench_detectors._shared.parameters import require

_LOOK_UP_ROWS = 4096  # bounds the memory of a look-up
_MAX_SIDE = 100


class BatchSom(MiniSom):  # type: ignore[misc]
    """MiniSom's `train_batch_offline` and `winner` loop over samples; these give the same faster.

    Units are numbered row by row.
    """

    def __init__(self, shape: tuple[int, int], data: Floats) -> None:
        """Lay the map out on the plane of the data's first two principal components."""
        super().__init__(*shape, data.shape[1], random_seed=0)
        if min(data.shape) > 1:
            self.pca_weights_init(data)
        else:
            self.random_weights_init(data)

    @property
    def codebook(self) -> Floats:
        """(units, features)."""
        return self.get_weights().reshape(-1, self.get_weights().shape[-1])

    def train_phase(self, data: Floats, radii: Floats) -> None:
        """For each radius, move every unit to the mean of the samples won in its neighbourhood."""
        weights = self.get_weights()
        with_count = np.column_stack([data, np.ones(len(data))])
        for radius in radii:
            winners = vq(data, self.codebook, check_finite=False)[0]
            won = self.neighbourhood_sums(winners, with_count, radius)
            np.divide(won[..., :-1], won[..., -1:], out=weights, where=won[..., -1:] > 0)

    def neighbourhood_sums(self, winners: Ints, values: Floats, radius: float) -> Floats:
        """(rows, columns, values): the samples' values, each weighted by its winner's nearness."""
        n, shape = len(winners), self.get_weights().shape[:2]
        wins = csc_array((np.ones(n), winners, np.arange(n + 1)), shape=(len(self.codebook), n))
        # A Gaussian neighbourhood is one blur along the rows and one along the columns.
        near = self.neighborhood((0, 0), radius)
        sums = toeplitz(near[:, 0]) @ (wins @ values).reshape(shape[0], -1)
        return toeplitz(near[0]) @ sums.reshape(*shape, -1)

    def winners(self, data: Floats) -> Ints:
        """Each sample's best matching unit."""
        # Unlike a matrix product, cdist rounds alike in any batch, so near ties fall the same way.
        parts = np.split(data, range(_LOOK_UP_ROWS, len(data), _LOOK_UP_ROWS))
        return np.concatenate([cdist(p, self.codebook, "sqeuclidean").argmin(1) for p in parts])


def require_map_shape(detector: Any) -> None:
    shape = detector.map_shape
    sides = shape if isinstance(shape, tuple | list) else ()
    valid = len(sides) == 2 and all(isinstance(n, int) and 2 <= n <= _MAX_SIDE for n in sides)
    require(detector, "map_shape", valid, f"two whole numbers from 2 to {_MAX_SIDE}, as [20,20]")
