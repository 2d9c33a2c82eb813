"""Means and intervals over subjects. A dataset weighs the square root of its number of subjects."""

import math
from typing import Any, NamedTuple

import numpy as np

from p300bench._model.arrays import Floats, Ints

ALPHA = 0.05
MIN_SUBJECTS_FOR_INTERVAL = 3


class Estimate(NamedTuple):
    """A mean and its standard error.

    Attributes:
        df: The error's degrees of freedom.
        n_effective: The subjects, less one for each dataset after the first, since each
            dataset's own mean uses one up.
    """

    mean: float
    error: float
    df: float
    n_subjects: int
    n_effective: int

    def interval(self) -> tuple[float, float]:
        """Student's 95% interval, or NaN with too few subjects."""
        if self.n_effective < MIN_SUBJECTS_FOR_INTERVAL:
            return math.nan, math.nan
        from scipy.special import stdtrit

        half = self.error and self.error * float(stdtrit(self.df, 1 - ALPHA / 2))
        return self.mean - half, self.mean + half


def group_means(values: Floats, groups: Ints) -> Floats:
    """The mean of each group's rows, ignoring NaN. Groups are numbered 0, 1, ... in row order."""
    return _ratio(*_sums_and_counts(values, groups))


def weighted_mean(values: Floats, datasets: Ints) -> Floats:
    """The mean of (subjects, ...) over the subjects. NaN is absent."""
    sums, counts = _sums_and_counts(values, datasets)
    return _weighted(_ratio(sums, counts), _dataset_weights(counts))


def subject_weights(values: Floats, datasets: Ints) -> Floats:
    """Each value's weight in `weighted_mean`, or 0 where it is NaN."""
    _, counts = _sums_and_counts(values, datasets)
    return np.where(np.isnan(values), 0, _ratio(_dataset_weights(counts), counts)[datasets])


def estimates(values: Floats, datasets: Ints) -> list[Estimate]:
    """The weighted mean of each column of (subjects, columns), with its error.

    Datasets are taken as given and their subjects as a sample, so the variances add up as in
    Welch's test. A dataset of one subject gets the pooled variance of the others.
    """
    sums, counts = _sums_and_counts(values, datasets)
    means, weights = _ratio(sums, counts), _dataset_weights(counts)
    squares, _ = _sums_and_counts((values - means[datasets]) ** 2, datasets)
    pooled_df = counts.sum(axis=0) - np.count_nonzero(counts, axis=0)
    pooled_variance = _ratio(squares.sum(axis=0), pooled_df)
    of_several = weights**2 * np.nan_to_num(_ratio(squares, counts * (counts - 1)))
    of_singles = np.sum(weights**2 * (counts == 1), axis=0) * pooled_variance
    variance = of_several.sum(axis=0) + of_singles
    satterthwaite = np.nansum(_ratio(of_several**2, counts - 1), axis=0)
    satterthwaite += _ratio(of_singles**2, pooled_df)
    columns = (
        _weighted(means, weights),
        np.sqrt(variance),
        np.minimum(_ratio(variance**2, satterthwaite), pooled_df),
        counts.sum(axis=0),
        pooled_df + 1,
    )
    return [Estimate(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _dataset_weights(counts: Ints) -> Floats:
    roots = np.sqrt(counts)
    return _ratio(roots, roots.sum(axis=0))


def _weighted(means: Floats, weights: Floats) -> Floats:
    return np.sum(np.nan_to_num(means) * weights, axis=0)


def _sums_and_counts(values: Floats, groups: Ints) -> tuple[Floats, Ints]:
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    present = ~np.isnan(values)
    sums = np.add.reduceat(np.where(present, values, 0.0), starts)
    return sums, np.add.reduceat(present.astype(int), starts)


def _ratio(top: Any, bottom: Any) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
