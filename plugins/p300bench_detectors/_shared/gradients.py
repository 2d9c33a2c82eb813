"""Conjugate gradients for a block-Toeplitz covariance, which is never formed.

Padded to twice its length, the matrix is block-circulant: a small matrix at each frequency. Those
give its product with a vector, and their inverses give the preconditioner. Vectors are
(samples, channels, right sides); spectra are (frequencies, real and imaginary, channels, channels).
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zpotrf, zpotri

from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.fisher import Solution

Array = NDArray[Any]  # in either precision

# Squared errors in the covariance's norm, as shares. A distance's error is that square itself.
_DISTANCE_ERROR = 3e-8
_WEIGHTS_ERROR = 1e-16
_MOST_STEPS = 100  # about ten are usual


@cache
def fourier(n: int) -> tuple[Floats, Floats]:
    """The real transform of `n` samples padded to 2n - 1, and the way back.

    Both are (frequencies, cosine and sine, samples). For so few samples a matrix product is quicker
    than an FFT.
    """
    angles = 2 * np.pi / (2 * n - 1) * np.outer(np.arange(n), np.arange(n))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    back = 2 / (2 * n - 1) * waves
    back[0] /= 2  # every other frequency stands for its negative too
    return waves, back


def solve_by_gradients(lags: Floats, right: Floats) -> Solution | None:
    """Solve in single precision, then refine in double. None if that does not converge."""
    scale = np.diag(lags[0])[:, None] ** -0.5  # keeps any unit within single precision's range
    spectra, right = _spectra(lags * (scale * scale.T)), right * scale
    inverses = _inverses(spectra)
    tolerance = np.full(right.shape[2], _DISTANCE_ERROR)
    single_precision = _descend(
        spectra.astype(np.float32), inverses, right, tolerance, relative=True
    )
    if single_precision is None:
        return None
    left = right - _multiply(spectra, single_precision)
    distances = _dot(single_precision, right + left)
    tolerance[0] = _WEIGHTS_ERROR
    rest = _descend(spectra, inverses, left, tolerance * np.abs(distances), relative=False)
    if rest is None:
        return None
    return (single_precision[..., 0] + rest[..., 0]) * scale.T, (distances + _dot(rest, left))[1:]


def _spectra(lags: Floats) -> Floats:
    spectra = np.tensordot(fourier(len(lags))[0], lags, 1)
    for real, imaginary in spectra:
        real += real.T - lags[0]
        imaginary -= imaginary.T
    return spectra


def _inverses(spectra: Floats) -> Array:
    inverses = np.empty(spectra.shape, np.float32)
    for inverse, (real, imaginary) in zip(inverses, spectra, strict=True):
        upper = zpotri(zpotrf(real + 1j * imaginary)[0], overwrite_c=True)[0]
        inverse[0], inverse[1] = upper.real + upper.real.T, upper.imag - upper.imag.T
        np.fill_diagonal(inverse[0], upper.real.diagonal())
    return inverses


def _multiply(spectra: Array, vectors: Array) -> Array:
    """In the precision of `spectra`."""
    n, c, _ = vectors.shape
    waves, back = (each.astype(spectra.dtype) for each in fourier(n))
    transformed = waves.reshape(2 * n, n) @ vectors.reshape(n, -1).astype(spectra.dtype, copy=False)
    # The four real products of a complex one are summed on the way back.
    parts = spectra.reshape(n, 1, 2 * c, c) @ transformed.reshape(n, 2, c, -1)
    back = back[:, [0, 1, 1, 0]] * np.array([[1], [-1], [1], [1]], spectra.dtype)
    product: Array = back.reshape(4 * n, n).T @ parts.reshape(4 * n, -1)
    return product.reshape(vectors.shape)


def _dot(a: Array, b: Array) -> Array:
    dots: Array = np.einsum("tcr,tcr->r", a, b)
    return dots


def _descend(
    spectra: Array, inverses: Array, right: Floats, tolerance: Floats, *, relative: bool
) -> Floats | None:
    """Step each right side until its squared error is within `tolerance`, or that share of it."""
    left = right.astype(spectra.dtype, order="C")
    solved, found, active = np.zeros(left.shape), np.zeros_like(left), np.arange(len(tolerance))
    direction = _multiply(inverses, left)
    error = _dot(left, direction)
    tolerance = tolerance * error if relative else tolerance
    for _ in range(_MOST_STEPS):
        if (done := np.abs(error) <= tolerance[active]).any():
            solved[..., active[done]] = found.compress(done, axis=2)
            if done.all():
                return solved
            active, error, left, found, direction = (
                each.compress(~done, axis=-1) for each in (active, error, left, found, direction)
            )
        image = _multiply(spectra, direction)
        step = error / _dot(direction, image)
        found += step * direction
        left -= step * image
        guess = _multiply(inverses, left)
        previous, error = error, _dot(left, guess)
        direction = guess + error / previous * direction
    return None
