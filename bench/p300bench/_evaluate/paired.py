"""Compare detectors in pairs: Wilcoxon's signed ranks with weights, and Holm's correction."""

import math
from typing import NamedTuple

import numpy as np

from p300bench._evaluate.statistics import ALPHA, Estimate, estimates, subject_weights
from p300bench._model.arrays import Floats, Ints

MIN_SUBJECTS_FOR_P = 5
_MOST_EXACT = 50
_MOST_EXACT_WITH_TIES = 13
_STEPS_OF_A_WEIGHT = 16  # for each rank of the lightest subject; exact sums need whole numbers
_DIGITS = 12  # differences that agree this far are equal


class Pair(NamedTuple):
    """One detector's score less another's, on the subjects that both finished.

    Attributes:
        p_holm: NaN with too few subjects.
        wins: The subjects on whom the first scored higher.
        parted: The test is significant, and the mean points the same way as the ranks.
    """

    difference: Estimate
    p_holm: float
    wins: int
    losses: int
    parted: bool

    @property
    def ahead(self) -> bool:
        """The first is significantly better."""
        return self.parted and self.difference.mean > 0

    def reversed(self) -> "Pair":
        difference = self.difference._replace(mean=-self.difference.mean)
        return Pair(difference, self.p_holm, self.losses, self.wins, self.parted)


def compare_pairs(differences: Floats, datasets: Ints) -> list[Pair]:
    """Test each column of (subjects, pairs), as one family. NaN is absent."""
    differences = differences.round(_DIGITS)
    weights = subject_weights(differences, datasets)
    tests = [
        signed_ranks(column[weight > 0], weight[weight > 0])
        for column, weight in zip(differences.T, weights.T, strict=True)
    ]
    rows = zip(
        estimates(differences, datasets),
        holm(np.array([p for _, p in tests])).tolist(),
        np.sum(differences > 0, axis=0).tolist(),
        np.sum(differences < 0, axis=0).tolist(),
        strict=True,
    )
    return [
        Pair(gap, p, wins, losses, p < ALPHA and statistic * gap.mean > 0)
        for (gap, p, wins, losses), (statistic, _) in zip(rows, tests, strict=True)
    ]


def subjects_needed(n_pairs: int) -> int:
    """With fewer, not even a win on every subject is significant after Holm's correction."""
    return math.floor(math.log2(2 * max(n_pairs, 1) / ALPHA)) + 1


def signed_ranks(differences: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted sum of signed ranks, and its two-sided p-value. Zeros are dropped.

    If two detectors are alike, each difference could as well have had the other sign, whatever
    its size or its dataset. With equal weights this is `scipy.stats.wilcoxon`, which has no
    weights, and the normal approximation takes over where it does there.
    """
    if len(differences) < MIN_SUBJECTS_FOR_P:
        return math.nan, math.nan
    n, equal = len(differences), np.ptp(weights) == 0
    weights, differences = weights[differences != 0], differences[differences != 0]
    if not len(differences):
        return 0.0, 1.0
    _, level, n_tied = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    ranks = (n_tied.cumsum() - (n_tied - 1) / 2)[level]
    steps = 2 if equal else _STEPS_OF_A_WEIGHT
    scores = np.round(ranks * steps * weights / weights.min()).astype(np.int64)
    statistic = int(scores @ np.sign(differences))
    if n <= (_MOST_EXACT_WITH_TIES if equal and len(n_tied) < n else _MOST_EXACT):
        return statistic, _exact_p(scores, (int(scores.sum()) - abs(statistic)) // 2)
    return statistic, math.erfc(abs(statistic) / np.linalg.norm(scores) / math.sqrt(2))


def _exact_p(scores: Ints, smaller_sum: int) -> float:
    """Count the ways to choose the signs so that those of one sign add up to no more than this."""
    ways = np.zeros(smaller_sum + 1)
    ways[0] = 1
    for score in scores[scores <= smaller_sum].tolist():
        ways[score:] += ways[:-score].copy()
    return min(1.0, 2 * float(ways.sum()) / 2 ** len(scores))


def holm(p_values: Floats) -> Floats:
    """Holm's correction for many comparisons. NaN is no comparison, and stays NaN."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    corrected = np.full(len(p_values), np.nan)
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)
