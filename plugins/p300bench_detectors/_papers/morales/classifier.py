"""Stages d and e: the map with its ranked neuron classes, and the context filter."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from p300bench_detectors._papers.morales.candidates import Candidates, time_coincidence
from p300bench_detectors._shared.arrays import Bools, Floats, Ints
from p300bench_detectors._shared.som import BatchSom

_LEAST_STAND_IN = 0.5
_MAP_EXAMPLES = 15_000  # about as many as the paper had


@dataclass(frozen=True, eq=False)
class SomClassifier:
    """A trained map.

    Attributes:
        mean: Of each input over the training candidates; `spread` is its standard deviation.
        p3_share: For each neuron, its share of all P3 examples.
        nop3_share: The same for noP3.
    """

    mean: Floats
    spread: Floats
    som: BatchSom
    p3_share: Floats
    nop3_share: Floats

    @property
    def margin(self) -> Floats:
        """From -1 to 1, for each neuron. Above 0 its class is P3."""
        return (ranked_sum(self.p3_share) - ranked_sum(self.nop3_share)).round(12)

    def neurons(self, candidates: Candidates) -> Ints:
        return self.som.winners((candidates.map_inputs - self.mean) / self.spread)


def p3_by_marks(candidates: Candidates, marks_s: Floats, coincidence: float) -> Bools:
    """The candidates that coincide with their trial's mark, and the mark itself.

    The paper's marks lie on minima, so each is a candidate. For one that does not, the closest
    candidate stands in, if they coincide by half.
    """
    shared = time_coincidence(candidates.interval_s, marks_s[candidates.trial])
    return (shared >= coincidence) | (candidates.is_best(shared) & (shared >= _LEAST_STAND_IN))


def som_classifier(
    candidates: Candidates, is_p3: Bools, shape: tuple[int, int], n_epochs: int, smoothing: float
) -> SomClassifier:
    """Stage d: train the map without labels, then count each neuron's examples of either class.

    With `smoothing`, a radius in neurons, an example counts for its neuron's neighbours too.
    """
    inputs = candidates.map_inputs
    mean, spread = inputs.mean(axis=0), np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1)
    inputs = (inputs - mean) / spread
    sample = inputs[:: math.ceil(len(inputs) / _MAP_EXAMPLES)]
    som = BatchSom(shape, sample)
    som.train_phase(sample, np.geomspace(max(*shape, 4) / 4, 1, n_epochs))
    neuron = som.winners(inputs)

    def shares(members: Bools) -> Floats:
        counts = np.bincount(neuron[members], minlength=len(som.codebook)).reshape(shape)
        return gaussian_filter(counts / max(members.sum(), 1), smoothing).ravel()

    return SomClassifier(mean, spread, som, shares(is_p3), shares(~is_p3))


def ranked_sum(shares: Floats) -> Floats:
    """For each neuron, the sum of all shares that are at most its own."""
    ranked = np.sort(shares)
    return np.cumsum(ranked)[np.searchsorted(ranked, shares, side="right") - 1]


def context_filter(
    candidates: Candidates, rank: Floats, n_trials: int, tie_coincidence: float
) -> Floats:
    """Stage e: each trial's wave as (trials, 2), NaN for none, from its candidates of class P3.

    The highest rank wins. Among equals the first to start wins, and then the first to end, but if
    two of them coincide by less than `tie_coincidence`, the trial has no P300.
    """
    best = candidates.take(candidates.is_best(rank))
    interval_s = np.full((n_trials, 2), np.nan)
    trials, earliest, n_tied = np.unique(best.trial, return_index=True, return_counts=True)
    interval_s[trials] = best.interval_s[earliest]
    for lag in range(1, n_tied.max(initial=0)):
        apart = time_coincidence(best.interval_s[lag:], best.interval_s[:-lag]) < tie_coincidence
        interval_s[best.trial[lag:][apart & (best.trial[lag:] == best.trial[:-lag])]] = np.nan
    return interval_s
