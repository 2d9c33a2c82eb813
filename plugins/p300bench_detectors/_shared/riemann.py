"""The affine-invariant geometry of covariance matrices, on stacks of shape (trials, n, n).

Products of small matrices cost far less than eigendecompositions, so the logarithm is a polynomial
here. That is over twice as fast as a batched `eigh` or pyRiemann: see `benchmarks/libraries.py`.
The tests hold everything equal to pyRiemann.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from p300bench_detectors._shared.arrays import Floats

_LEAST_EIGENVALUE = 0.01  # of the greatest; down to here the polynomial is within 1e-6 of log
_DEGREE = 8  # of the inner and of the outer polynomial, which makes 63 in all
_CHUNK_VALUES = 12_000  # so that a chunk's powers stay in the processor's cache
_MOST_ITERATIONS = 30


def spectral(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    """Apply a function to the eigenvalues of symmetric matrices."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def logm(matrices: Floats, whitener: Floats) -> Floats:
    """The logarithm of `whitener @ matrix @ whitener.T`, for each positive definite matrix."""
    logs, right = np.empty_like(matrices), whitener.T.copy()
    step = max(1, _CHUNK_VALUES // whitener.size)
    for start in range(0, len(matrices), step):
        logs[start : start + step] = _log(whitener @ matrices[start : start + step] @ right)
    return logs


def riemannian_mean(matrices: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """A matrix that whitens the mean, and the logarithms of the matrices whitened by it.

    Gradient descent ends when the mean of the logarithms has a norm below `tolerance`.
    """
    # Equal determinants keep the few matrices of artefacts from ruling the first guess.
    log_sizes = np.log(np.diagonal(matrices, axis1=1, axis2=2)).mean(axis=1)
    guess = np.tensordot(np.exp(log_sizes.mean() - log_sizes), matrices, 1) / len(matrices)
    whitener = spectral(lambda values: values**-0.5, guess)
    logs, step, before = logm(matrices, whitener), 1.0, np.inf
    for _ in range(_MOST_ITERATIONS):
        gradient = logs.mean(axis=0)
        norm = float(np.linalg.norm(gradient))
        if norm < tolerance:
            break
        step, before = step if norm < before / 2 else max(0.7 * step, 0.1), norm
        whitener = spectral(np.exp, -step / 2 * gradient) @ whitener
        logs = logm(matrices, whitener)
    return whitener, logs


def tangent_vectors(logs: Floats) -> Floats:
    """The upper triangles, weighted so that a vector's length is its matrix's norm."""
    index, weights = _triangle(logs.shape[-1])
    return logs.reshape(len(logs), logs.shape[-1] ** 2).take(index, axis=1) * weights


@cache
def _triangle(n: int) -> tuple[np.ndarray, Floats]:
    rows, columns = np.triu_indices(n)
    return rows * n + columns, np.where(rows == columns, 1, np.sqrt(2))


def _log(matrices: Floats) -> Floats:
    """After Paterson and Stockmeyer: a polynomial in Chebyshev's T8, with polynomial factors."""
    identity = np.eye(matrices.shape[-1])
    bound = _squared_norm(matrices @ matrices)[:, None, None] ** 0.25  # no eigenvalue is greater
    powers = np.empty((_DEGREE + 1, *matrices.shape))
    powers[0] = identity
    powers[1] = matrices * (2 / (1 - _LEAST_EIGENVALUE) / bound)
    powers[1] -= (1 + _LEAST_EIGENVALUE) / (1 - _LEAST_EIGENVALUE) * identity
    for k in range(2, _DEGREE + 1):
        np.matmul(powers[k - 1], powers[1], out=powers[k])
    *terms, logs, chebyshev = (_coefficients() @ powers.reshape(_DEGREE + 1, -1)).reshape(
        powers.shape
    )
    for term in reversed(terms):
        logs = logs @ chebyshev
        logs += term
    logs += np.log(bound) * identity
    # T8 stays within 1 on the polynomial's range and soars below it, which a high power reveals.
    for _ in range(3):
        chebyshev = chebyshev @ chebyshev
    if (beyond := _squared_norm(chebyshev) > len(identity)).any():
        logs[beyond] = spectral(
            lambda v: np.log(np.maximum(v, 1e-15 * v[:, -1:])), matrices[beyond]
        )
    return logs


def _squared_norm(matrices: Floats) -> Floats:
    return np.einsum("nij,nij->n", matrices, matrices)


@cache
def _coefficients() -> Floats:
    """Row j holds the polynomial that multiplies T8(x)**j, and the last row T8 itself."""
    t8 = np.array([1.0, 0, -32, 0, 160, 0, -256, 0, 128])
    x = np.cos(np.pi * (np.arange(_DEGREE**2) + 0.5) / _DEGREE**2)
    inner = np.vander(x, _DEGREE + 1, increasing=True)
    outer = np.vander(inner @ t8, _DEGREE, increasing=True)
    basis = (outer[:, :, None] * inner[:, None, :-1]).reshape(len(x), -1)
    eigenvalues = _LEAST_EIGENVALUE + (1 - _LEAST_EIGENVALUE) * (x + 1) / 2
    fitted = np.linalg.solve(basis, np.log(eigenvalues)).reshape(_DEGREE, _DEGREE)
    return np.vstack([np.pad(fitted, [(0, 0), (0, 1)]), t8])
