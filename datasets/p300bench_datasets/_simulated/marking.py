"""A rule that marks planted waves as Morales et al. marked theirs: at local minima of Pz."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from p300bench import Recording

MARKS = ("minima", "planted")
# The trials of Morales et al.: -0.1 to 1.6 s at 200 Hz, low-passed at 50 Hz.
RATE_HZ, LOW_PASS_HZ = 200, 50
TIMES_S = np.arange(-20, 320) / RATE_HZ


def marked_at_minima(recording: Recording) -> Recording:
    """Move the marks from the planted extent to the troughs on either side of each wave."""
    events = recording.events
    assert events.marks_s is not None
    assert events.onset_s is not None
    signal = _low_passed_pz(recording)
    samples, marks_s = np.arange(len(signal)), events.marks_s.copy()
    for row in np.flatnonzero(events.labels):
        trace = np.interp((events.onset_s[row] + TIMES_S) * recording.rate_hz, samples, signal)
        start_s, end_s = marks_s[row]
        peak_s = (start_s + end_s) / 2
        marks_s[row] = trough_s(trace, peak_s, start_s), trough_s(trace, peak_s, end_s)
    return replace(recording, events=replace(events, marks_s=marks_s))


def trough_s(trace: NDArray[np.floating], peak_s: float, edge_s: float) -> float:
    """The lowest of the local minima from a wave's peak out to the first one beyond its edge.

    Taking the lowest passes over wiggles on the crest and the flank. A trace with no minimum
    beyond the edge, such as a flat one, keeps the edge.
    """
    minima = 1 + np.flatnonzero((trace[1:-1] < trace[:-2]) & (trace[1:-1] <= trace[2:]))
    outward = (TIMES_S[minima] - peak_s) / (edge_s - peak_s)  # 0 at the peak, 1 at the edge
    if not (outward >= 1).any():
        return edge_s
    near = minima[(outward > 0) & (outward <= outward[outward >= 1].min())]
    return float(TIMES_S[near[trace[near].argmin()]])


def _low_passed_pz(recording: Recording) -> NDArray[np.floating]:
    signal = recording.data[recording.channels.index("Pz")]
    if recording.rate_hz <= RATE_HZ:  # the simulated background ends at 50 Hz
        return np.asarray(signal)
    from scipy.signal import firwin

    taps = firwin(2 * round(0.1 * recording.rate_hz) + 1, LOW_PASS_HZ, fs=recording.rate_hz)
    return np.convolve(signal, taps, mode="same")
