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
_BLOCK_S = 0.125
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
    stamps_s = _settled(stamps_s, step_s)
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
    lines = [_line(stamps_s[start:stop], step_s, width) for start, stop in pairwise(edges)]
    return Clock(edges, *np.transpose(lines))


def _settled(stamps_s: Array, step_s: float) -> Array:
    """The stamps as if the clock had been steady from the start.

    Some drivers, as the Muse's, fit their clock while they record. At first its stamps glide, or
    fall back. Lost samples do neither: they move the stamps ahead, and all at once.
    """
    size = max(4, round(_BLOCK_S / step_s))
    n_blocks = len(stamps_s) // size
    n_early = min(n_blocks // 2, round(_SETTLING_S / (size * step_s)))
    if n_early < 4 or (step_s := usual_step(stamps_s[n_early * size :])) <= 0:
        return stamps_s
    lateness_s = stamps_s - stamps_s[0] - step_s * np.arange(len(stamps_s))
    moves_s = np.diff(np.median(lateness_s[: n_blocks * size].reshape(-1, size), axis=1))
    early_s, noise_s = moves_s[:n_early], np.quantile(np.abs(moves_s[n_early:]), 0.95)
    excess_s = np.diff(lateness_s)
    lost = excess_s > _LEAST_PACKET * step_s + np.quantile(excess_s[n_early * size :], 0.99)
    gliding = np.zeros(len(excess_s), bool)
    for start, stop in stretches(np.abs(early_s) > max(2 * noise_s, step_s / 20)):
        span = slice(max(start - 1, 0) * size, (stop + 2) * size)
        is_gradual = stop - start > 2 or early_s[start:stop].sum() < 0
        gliding[span] |= is_gradual and abs(excess_s[span][~lost[span]].sum()) < _MOST_SETTLED_S
    settled_s: Array = stamps_s + np.r_[np.cumsum((excess_s * (gliding & ~lost))[::-1])[::-1], 0]
    return settled_s


def _line(stamps_s: Array, step_s: float, least: int) -> tuple[float, float]:
    samples, since_s = np.arange(len(stamps_s)), stamps_s - stamps_s[0]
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
