"""The three ways to separate delta activity. Each maps (trials, samples) to the same shape."""

from typing import NamedTuple

import numpy as np
import pywt

from p300bench_detectors._papers.jansen.component import Limits
from p300bench_detectors._papers.jansen.prony import piecewise_prony
from p300bench_detectors._shared.arrays import Floats

_BLOCK = 128  # trials at a time, so that the work stays in the processor's cache


def low_pass(x: Floats, rate_hz: float, order: int, stop_hz: float, ripple_db: float) -> Floats:
    """A Chebyshev filter of type II, forward and backward."""
    from scipy import signal  # a second's import, which the other two decompositions are spared

    sections = signal.cheby2(order, ripple_db, stop_hz, fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sections, x, padlen=min(3 * (order + 1), x.shape[1] - 1))


def wavelet_transform(x: Floats, wavelet: str, level: int) -> Floats:
    """The approximation of a dyadic decomposition: the band below rate / 2 ** (level + 1)."""
    if level == 0:
        return x
    approximation, _ = pywt.dwt(np.array(x), wavelet)
    smooth = wavelet_transform(approximation, wavelet, level - 1)
    return pywt.idwt(smooth, None, wavelet)[:, : x.shape[1]]


class PronySettings(NamedTuple):
    components_per_s: float
    fit_rate_hz: float
    min_length_s: float
    max_rate_per_s: float


def prony_sum(x: Floats, rate_hz: float, below_hz: float, settings: PronySettings) -> Floats:
    """The sum of the piecewise Prony components whose frequency is below `below_hz`."""
    out = np.empty(x.shape)
    for first in range(0, len(x), _BLOCK):
        hz, waves = prony_components(x[first : first + _BLOCK], rate_hz, settings)
        out[first : first + _BLOCK] = waves.sum(axis=0, where=hz[..., None] < below_hz)
    return out


def prony_components(x: Floats, rate_hz: float, settings: PronySettings) -> tuple[Floats, Floats]:
    """Frequencies in Hz, (components, trials), and waves, (components, trials, samples)."""
    n_samples = x.shape[1]
    factor = int(np.clip(round(rate_hz / settings.fit_rate_hz), 1, n_samples // 2))
    # Means of blocks keep each component's pole and its sharp ends, which a filter would smear.
    blocks = np.pad(x, [(0, 0), (0, -n_samples % factor)], "edge").reshape(len(x), -1, factor)
    coarse, coarse_hz = blocks.mean(axis=-1), rate_hz / factor
    length = int(np.clip(round(settings.min_length_s * coarse_hz), 1, coarse.shape[1]))
    n_components = max(1, round(settings.components_per_s * n_samples / rate_hz))
    limits = Limits(length, settings.max_rate_per_s / coarse_hz)
    components = piecewise_prony(coarse, n_components, limits)
    times = (np.arange(n_samples) + 0.5) / factor - 0.5
    hz = np.array([component.pole.imag for component in components]) * coarse_hz / (2 * np.pi)
    return hz, np.array([component.wave(times) for component in components])
