"""The paper's steps after preprocessing, in its order."""

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.som import BatchSom

_SCALES_PER_OCTAVE = 2
_LATENCIES_PER_SCALE = 10
_ROUNDING = 1e-9
_LABEL_RADIUS = 2.0  # as at the start of the fine phase


def gaussians(times_s: Floats, latencies_s: Floats, scale_s: float) -> Floats:
    """Equations 1 and 2 without the cosine: (latencies, samples), each with a peak of 1."""
    return np.exp(-np.pi * ((times_s - latencies_s[:, None]) / scale_s) ** 2)


def gaussian_base(times_s: Floats, scales_s: tuple[float, float]) -> Floats:
    """(atoms, samples), of unit norm: scales half an octave apart, latencies a tenth of a scale."""
    n_scales = 1 + round(_SCALES_PER_OCTAVE * np.log2(scales_s[1] / scales_s[0]))
    atoms = []
    for scale_s in np.geomspace(*scales_s, n_scales):
        n_steps = min(round(_LATENCIES_PER_SCALE * np.ptp(times_s) / scale_s), len(times_s) - 1)
        latencies_s = np.linspace(times_s[0], times_s[-1], n_steps + 1)
        atoms.append(gaussians(times_s, latencies_s, scale_s))
    base = np.concatenate(atoms)
    # The far tails are denormal numbers, which slow a matrix product down many times.
    return normalise(np.where(base > 1e-30, base, 0.0))


def matching_pursuit(epochs: Floats, base: Floats, n_atoms: int) -> Floats:
    """(epochs, n_atoms, samples): each best matching atom, scaled as it is subtracted."""
    residual = epochs.copy()
    atoms = np.empty((len(epochs), n_atoms, epochs.shape[1]))
    for iteration in range(n_atoms):
        products = residual @ base.T
        best = np.abs(products).argmax(axis=1)
        atoms[:, iteration] = products[np.arange(len(best)), best, None] * base[best]
        residual -= atoms[:, iteration]
    return atoms


def component_candidates(epochs: Floats, atoms: Floats) -> Floats:
    """Equation 3, normalised: a feature vector for each atom, (epochs × n_atoms, samples)."""
    return normalise((np.abs(atoms) * epochs[:, None]).reshape(-1, epochs.shape[1]))


def normalise(vectors: Floats) -> Floats:
    """Rows of unit norm. A row of zeros stays."""
    norm = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(norm > 0, norm, 1.0)


def clustering(
    features: Floats, shape: tuple[int, int], rough_epochs: int, fine_epochs: int
) -> BatchSom:
    """A rough phase with a wide neighbourhood orders the map, and a fine phase fits it."""
    som = BatchSom(shape, features)
    som.train_phase(features, np.linspace(max(*shape, 8) / 4, 2, rough_epochs))
    som.train_phase(features, np.linspace(2, 1, fine_epochs + 1)[1:])
    return som


def within(times_s: Floats, latency_s: tuple[float, float]) -> Bools:
    """The samples in the interval or, if it falls between two, the nearest."""
    distance_s = np.abs(times_s - np.clip(times_s, *latency_s))
    return distance_s <= distance_s.min() + _ROUNDING


def cross_correlation(
    codebook: Floats, times_s: Floats, latency_s: tuple[float, float], scale_s: float
) -> Floats:
    """The largest product of a unit's samples in `latency_s` with a Gaussian that peaks there.

    The Gaussian has unit sum over the epoch. Scaling it again after the cut would make up for the
    half that it loses at the interval's ends, and so favour waves that peak just outside.
    """
    inside = within(times_s, latency_s)
    p300 = gaussians(times_s, times_s[inside], scale_s)
    p300 /= p300.sum(axis=1, keepdims=True)
    return (codebook[:, inside] @ p300[:, inside].T).max(axis=1)


def label_units(som: BatchSom, epochs: Floats, labels: Bools) -> Floats:
    """Section 1.2: how far targets outweigh non-targets at each unit, from -1 to 1.

    The classes weigh the same. Most units win few epochs or none, so their neighbours' count too.
    """
    classes = np.column_stack([labels, ~labels])
    shares = classes / np.maximum(classes.sum(axis=0), 1)
    won = som.neighbourhood_sums(som.winners(normalise(epochs)), shares, _LABEL_RADIUS)
    targets, others = won.reshape(-1, 2).T
    return (targets - others) / np.maximum(targets + others, np.finfo(float).tiny)
