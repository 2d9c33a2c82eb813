"""The P300's amplitude as the paper measures it: from its peak to the trough just before."""

import numpy as np
from scipy.signal import find_peaks

from p300bench_detectors._papers.jansen.detector import JansenLowpass, peak
from p300bench_detectors._shared.arrays import Floats

MIN_DEPTH = 1 / 3  # of a trough, as a share of the range between the stimulus and the peak
LATEST_CREST_S = 0.6
_LOW_PASS = JansenLowpass()


def amplitude(x: Floats, times_s: Floats) -> float:
    """Of the low-passed average of `x`, which is (trials, samples), in the unit of `x`."""
    rate_hz = 1 / (times_s[1] - times_s[0])
    average = _LOW_PASS.decompose(x.mean(axis=0, keepdims=True), rate_hz)
    top = peak(average, times_s, _LOW_PASS.peak_window_s)[1][0]
    last = np.flatnonzero(times_s <= LATEST_CREST_S)[-1]
    while top < last and average[0, top + 1] > average[0, top]:
        top += 1  # the crest may lie past the window's end
    return last_rise(average[0, np.searchsorted(times_s, 0) : top + 1])


def last_rise(wave: Floats) -> float:
    """The largest rise after the last trough. A shallow dip is a wiggle, and no trough."""
    troughs, _ = find_peaks(-wave, prominence=MIN_DEPTH * np.ptp(wave))
    rest = wave[max(troughs, default=0) :]
    return float((rest - np.minimum.accumulate(rest)).max())
