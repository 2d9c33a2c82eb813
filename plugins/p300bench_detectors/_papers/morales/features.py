"""Stage b: six features of each candidate wave.

Waves differ in length, so their samples lie end to end in flat arrays, with no loop over them.
"""

import numpy as np
from scipy.linalg import solve_banded

from p300bench_detectors._papers.morales.candidates import Candidates
from p300bench_detectors._shared.arrays import Bools, Floats, Ints


def extract_features(signal: Floats, times_s: Floats, minima: Bools, pairs: Ints) -> Candidates:
    """Measure the waves that `basic_candidates` found."""
    trial, first, last = pairs.T
    if not len(pairs):
        return Candidates(trial, np.empty((0, 6)))
    lengths = last - first + 1
    starts = np.cumsum(lengths) - lengths
    ends = starts + lengths - 1
    wave = np.repeat(np.arange(len(pairs)), lengths)
    step = np.arange(len(wave)) - starts[wave]
    source = (trial * signal.shape[1] + first)[wave] + step
    voltage, is_knot = signal.ravel()[source], minima.ravel()[source]

    peak = np.maximum.reduceat(voltage, starts)
    amplitude = peak - np.minimum(voltage[starts], voltage[ends])
    inner_minima = np.where(is_knot, voltage, np.inf)
    inner_minima[starts] = inner_minima[ends] = np.inf
    incision = _ratio(np.maximum(peak - np.minimum.reduceat(inner_minima, starts), 0), amplitude)

    slope = (voltage[ends] - voltage[starts]) / (lengths - 1)
    above_line = voltage - voltage[starts][wave] - slope[wave] * step
    above_line[ends] = 0.0
    inner_wave = spline_through(above_line, is_knot, wave)
    area_ratio = _ratio(*(np.add.reduceat(np.abs(y), starts) for y in (inner_wave, above_line)))

    start_s, end_s = times_s[first], times_s[last]
    features = [start_s, end_s, 1 / (end_s - start_s), amplitude, incision, area_ratio]
    return Candidates(trial, np.column_stack(features))


def spline_through(values: Floats, is_knot: Bools, wave: Ints) -> Floats:
    """Each wave's not-a-knot cubic spline through its knots, at all of its samples.

    The first and the last sample of a wave must be knots.
    """
    at = np.flatnonzero(is_knot)
    width = np.diff(at, append=at[-1] + 1).astype(float)
    slope = np.diff(values[at], append=0.0) / width
    bend = _second_derivatives(width, slope, wave[at])
    next_bend = np.roll(bend, -1)
    linear, cubic = slope - width * (2 * bend + next_bend) / 6, (next_bend - bend) / (6 * width)
    knot = np.cumsum(is_knot) - 1
    x = np.arange(len(values)) - at[knot]
    return values[at][knot] + x * (linear[knot] + x * (bend[knot] / 2 + x * cubic[knot]))


def _second_derivatives(width: Floats, slope: Floats, wave: Ints) -> Floats:
    """At every knot, from one banded system in which each wave is a block of its own."""
    count = np.bincount(wave)
    last = np.cumsum(count) - 1
    first = last - count + 1
    before = np.roll(width, 1)
    # rows[k] weighs the knots k-2 to k+2. At an inner knot, the slope is continuous.
    rows = np.zeros((len(wave), 5))
    rows[:, 1], rows[:, 2], rows[:, 3] = before, 2 * (before + width), width
    turn = 6 * (slope - np.roll(slope, 1))
    # Two knots give a line, and three a parabola.
    turn[first] = turn[last] = 0
    rows[first] = rows[last] = (0, 0, 1, 0, 0)
    rows[first[count == 3], 3] = rows[last[count == 3], 1] = -1
    # With more, the two outermost pieces at either end are one cubic.
    k = first[count > 3]
    rows[k, 2:] = np.column_stack([width[k + 1], -width[k] - width[k + 1], width[k]])
    k = last[count > 3]
    rows[k, :3] = np.column_stack([width[k - 1], -width[k - 2] - width[k - 1], width[k - 2]])
    bands = [np.roll(rows[:, 2 + shift], shift) for shift in (2, 1, 0, -1, -2)]
    return solve_banded((2, 2), np.array(bands), turn, check_finite=False)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
