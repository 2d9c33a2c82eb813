"""Stages a and c: pairs of local minima that may enclose a P300."""

from dataclasses import dataclass

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats, Ints

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Candidates:
    """The candidate waves of many trials, sorted by trial, start and end.

    Attributes:
        trial: Each candidate's trial.
        features: (candidates, 6): start and end in seconds, frequency in Hz, peak-to-peak
            amplitude, wave incision and area ratio.
    """

    trial: Ints
    features: Floats

    def __len__(self) -> int:
        return len(self.trial)

    @property
    def interval_s(self) -> Floats:
        return self.features[:, :2]

    @property
    def amplitude(self) -> Floats:
        return self.features[:, 3]

    @property
    def map_inputs(self) -> Floats:
        """All features but the end time."""
        return np.delete(self.features, 1, axis=1)

    def take(self, rows: Ints | Bools) -> "Candidates":
        return Candidates(self.trial[rows], self.features[rows])

    def trial_maximum(self, values: Floats, n_trials: int, empty: float = -np.inf) -> Floats:
        """For each trial, the largest of its candidates' values, and at least `empty`."""
        largest = np.full(n_trials, empty, dtype=float)
        np.maximum.at(largest, self.trial, values)
        return largest

    def is_best(self, values: Floats) -> Bools:
        """Which candidates have the largest value of their trial."""
        n_trials = int(self.trial.max(initial=-1)) + 1
        return values == self.trial_maximum(values, n_trials)[self.trial]

    def largest(self) -> "Candidates":
        """Each trial's candidates of the largest amplitude: several can share a peak and a foot."""
        return self.take(self.is_best(self.amplitude))


def local_minima(signal: Floats, times_s: Floats, search_s: tuple[float, float]) -> Bools:
    """(trials, samples): the minima within the search window. A flat floor counts at its start."""
    minima = np.zeros(signal.shape, dtype=bool)
    minima[:, 1:-1] = (signal[:, 1:-1] < signal[:, :-2]) & (signal[:, 1:-1] <= signal[:, 2:])
    return minima & _within(times_s, *search_s)


def basic_candidates(signal: Floats, minima: Bools) -> Ints:
    """Stage a: the pairs of minima with no other minimum on or below the line between them.

    Returns (candidates, 3): the trial, the first sample and the last sample.
    """
    counts = minima.sum(axis=1)
    at = np.argsort(~minima, axis=1, kind="stable")[:, : counts.max(initial=0)]
    level = np.take_along_axis(signal, at, axis=1)
    rank = np.arange(at.shape[1])
    is_pair = (rank[:, None] < rank) & (rank < counts[:, None, None])
    slope = np.full(is_pair.shape, np.inf)
    rise, run = level[:, None] - level[..., None], at[:, None] - at[..., None]
    np.divide(rise, run, out=slope, where=is_pair)
    # Seen from the first minimum, the slope to the last must be below that to any between.
    clear = slope[..., 1:] < np.minimum.accumulate(slope, axis=-1)[..., :-1]
    trial, first, before_last = np.nonzero(clear)
    return np.column_stack([trial, at[trial, first], at[trial, before_last + 1]])


def advanced_candidates(candidates: Candidates, ranges: Floats) -> Candidates:
    """Stage c: the candidates within `ranges`, (3, 2): those of start, end and frequency."""
    start, end, frequency = _within(candidates.features[:, :3], *ranges.T).T
    return candidates.take(start & end & frequency)


def widened_ranges(ranges: Floats, waves: Candidates, coverage: float) -> Floats:
    """The ranges, each widened to take in this central share of the waves."""
    if not (len(waves) and coverage):
        return ranges
    low, high = np.quantile(waves.features[:, :3], [0.5 - coverage / 2, 0.5 + coverage / 2], axis=0)
    return np.column_stack([np.minimum(ranges[:, 0], low), np.maximum(ranges[:, 1], high)])


def time_coincidence(a_s: Floats, b_s: Floats) -> Floats:
    """Intersection over union of intervals, (..., 2); 0 where one of them is NaN."""
    inner, outer = np.minimum(a_s, b_s), np.maximum(a_s, b_s)
    shared = (inner[..., 1] - outer[..., 0]) / (outer[..., 1] - inner[..., 0])
    # Rounded, so that 18 samples of 20 are 90% wherever they lie.
    return np.fmax(shared, 0).round(9)


def _within(values: Floats, low: Floats | float, high: Floats | float) -> Bools:
    return (values >= low - _ROUNDING) & (values <= high + _ROUNDING)
