"""Find the real rate and the gaps of a signal, from its time stamps or its packet counter."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.signal import Array, stretches

RATE_TOLERANCE = 0.005
_USUAL_RATES_HZ = (100, 125, 128, 200, 250, 256, 300, 500, 512, 600, 1000, 1024, 2000, 2048, 5000)
_JITTER_S = 1.2  # stamps come in bursts, or in whole seconds, but catch up within this time
_SETTLING_S = 20.0
_BLOCKS_S = (0.125, 0.5)  # a slow glide shows through jitter only in long blocks
_MOST_SETTLED_S = 2.0
_LEAST_PACKET = 9  # a Muse loses 12 samples at once, of which a settling clock hides a few


@dataclass(frozen=True, eq=False)
class Clock:
    """Steady stretches of signal.

    Attributes:
        edges: The first sample of each stretch, and then the number of samples.
        starts_s: The time of each stretch's first sample.
        steps_s: The time from sample to sample in each.
    """

    edges: Array
    starts_s: Array
    steps_s: Array

    @property
    def gaps(self) -> list[int]:
        return self.edges[1:-1].tolist()

    @property
    def rate_hz(self) -> float:
        return float(1 / np.average(self.steps_s, weights=np.diff(self.edges) ** 2.0))

    def locate(self, times_s: Array) -> tuple[Array, Array]:
        """The sample nearest to each time, and whether the time lies outside every stretch."""
        order = np.argsort(self.starts_s)
        after = np.searchsorted((self.starts_s - self.steps_s / 2)[order], times_s, side="right")
        stretch = order[np.maximum(after - 1, 0)]
        first, last = self.edges[stretch], self.edges[stretch + 1] - 1
        samples = first + np.round((times_s - self.starts_s[stretch]) / self.steps_s[stretch])
        return np.clip(samples, first, last), ~((first <= samples) & (samples <= last))


def usual_step(stamps: Array) -> float:
    """The time from sample to sample, undisturbed by jitter, rounding and a few gaps."""
    lag = int(np.clip(len(stamps) // 20, 1, 2048))
    return float(np.median(stamps[lag:] - stamps[:-lag]) / lag) if len(stamps) > lag else 0.0


def fit_clock(stamps_s: Array, known_gaps: list[int] | None = None) -> Clock:
    """A gap is a shift of the stamps that lasts and is larger than their jitter."""
    if not (np.abs(stamps_s).max() < 1e12 and 1e-7 < (step_s := usual_step(stamps_s)) < 1e3):
        raise InputError("its time stamps are damaged or do not rise, so they give no rate")
    stamps_s, n_settling = _settled(stamps_s, step_s)
    step_s = usual_step(stamps_s)
    steps_s, gaps = np.diff(stamps_s), list(known_gaps or ())
    median_s = np.median(steps_s)
    if np.quantile(steps_s, 0.001) > 0.4 * median_s > 0.25 * step_s:
        # Without jitter each long step is a gap, even if gaps are so many that they set the pace.
        long = steps_s > 2.5 * median_s
        step_s, gaps = steps_s[~long & (steps_s > 0)].mean(), [*gaps, *np.flatnonzero(long) + 1]
    lateness = pd.Series(stamps_s - stamps_s[0] - step_s * np.arange(len(stamps_s)))
    width = int(np.clip(_JITTER_S / step_s, 2, len(stamps_s)))
    before, after = lateness.rolling(width, 1), lateness[::-1].rolling(width, 1)
    low, high = before.min().to_numpy()[:-1], before.max().to_numpy()[:-1]
    next_low, next_high = after.min().to_numpy()[-2::-1], after.max().to_numpy()[-2::-1]
    shift_s = np.maximum(next_low - high, low - next_high)
    shifts = np.flatnonzero(shift_s > max(step_s / 2, np.quantile(high - low, 0.25))) + 1
    edges = np.unique([0, *gaps, *shifts, len(stamps_s)])
    lines = [
        _line(stamps_s[start:stop], step_s, width, max(n_settling - start, 0))
        for start, stop in pairwise(edges)
    ]
    return Clock(edges, *np.transpose(lines))


def _settled(stamps_s: Array, step_s: float) -> tuple[Array, int]:
    """The stamps as if the clock had been steady from the start, and how many were changed.

    Some drivers, as the Muse's, fit their clock while they record. At first its stamps glide, or
    fall back. Lost samples do neither: they move the stamps ahead, and all at once.
    """
    n_early = min(len(stamps_s) // 2, round(_SETTLING_S / step_s))
    if n_early < 16 or (step_s := usual_step(stamps_s[n_early:])) <= 0:
        return stamps_s, 0
    lateness_s = stamps_s - stamps_s[0] - step_s * np.arange(len(stamps_s))
    sizes = [max(4, round(block_s / step_s)) for block_s in _BLOCKS_S]
    end = max(_end_of_glide(lateness_s, n_early, size, step_s) for size in sizes)
    if not (end := min(2 * end, n_early)):  # its last part is too slow to be seen
        return stamps_s, 0
    excess_s = np.diff(lateness_s)
    jitter_s = np.quantile(excess_s[n_early:], 0.97)
    lost_s = np.where(excess_s > _LEAST_PACKET * step_s + jitter_s / 2, excess_s, 0)[:end]
    lost_s[: sizes[-1]] = 0  # the first fits leap
    steady_s = np.median(lateness_s[end : end + sizes[0]]) - np.cumsum(lost_s[::-1])[::-1]
    if np.abs(steady_s - lateness_s[:end]).max() > _MOST_SETTLED_S:
        return stamps_s, 0
    return np.concatenate([stamps_s[:end] - lateness_s[:end] + steady_s, stamps_s[end:]]), end


def _end_of_glide(lateness_s: Array, n_early: int, size: int, step_s: float) -> int:
    """Where blocks of `size` samples stop moving more than later ones do; 0 if they never did."""
    blocks = lateness_s[: len(lateness_s) // size * size].reshape(-1, size)
    if (n_blocks := n_early // size) < 4:
        return 0
    early_s, late_s = np.split(np.diff(np.median(blocks, axis=1)), [n_blocks])
    moving = np.abs(early_s) > max(2 * np.quantile(np.abs(late_s), 0.9), step_s / 20)
    ends = [
        int(stop + 1) * size
        for start, stop in stretches(moving)
        if (stop - start > 2 or early_s[start:stop].sum() < 0)
        and np.abs(early_s[start:stop]).sum() > step_s
    ]
    return max(ends, default=0)


def _line(stamps_s: Array, step_s: float, least: int, n_settling: int) -> tuple[float, float]:
    samples, since_s = np.arange(len(stamps_s)), stamps_s - stamps_s[0]
    if len(stamps_s) - n_settling > least:
        samples, since_s = samples[n_settling:], since_s[n_settling:]
    if len(stamps_s) > least and (slope := np.polyfit(samples, since_s, 1)[0]) > 0:
        step_s = slope
    return stamps_s[0] + np.mean(since_s - step_s * samples), step_s


def counter_gaps(counter: Array) -> list[int]:
    """Where a counter, which may wrap around, skips. Nowhere, if it does not count steadily."""
    if len(counter) < 3 or not np.isfinite(counter).all():
        return []
    steps = np.diff(counter)
    step = np.median(steps)
    steady = (steps == step) | ((counter[:-1] == counter.max()) & (counter[1:] == counter.min()))
    return (np.flatnonzero(~steady) + 1).tolist() if step > 0 and steady.mean() > 0.95 else []


def real_rate(measured_hz: float, stated_hz: float | None, notes: list[str]) -> float:
    """The stated rate unless the clock contradicts it. A round rate, if one is as good."""
    if stated_hz and abs(measured_hz / stated_hz - 1) <= RATE_TOLERANCE:
        return stated_hz
    near = [hz for hz in _USUAL_RATES_HZ if abs(measured_hz / hz - 1) < 0.002]
    rate_hz = float(near[0]) if near else round(measured_hz, 2)
    if stated_hz:
        notes.append(
            f"the stated rate is {stated_hz:g} Hz, but the time stamps give {rate_hz:g} Hz"
        )
    return rate_hz
