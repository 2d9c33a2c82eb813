"""Jobs as sessions × detectors, and the way to average them: sessions, subjects, datasets."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from p300bench._evaluate.paired import Pair, compare_pairs
from p300bench._evaluate.statistics import Estimate, estimates, group_means, weighted_mean
from p300bench._model.arrays import Floats, Ints
from p300bench._report.summary import Summary

Curve = tuple[list[Any], dict[str, list[float]]]  # x, and each detector's y
Curves = dict[str, Curve]


class Grid:
    def __init__(self, jobs: Sequence[Summary]) -> None:
        sessions = sorted({job.name[:3] for job in jobs})
        self.jobs = jobs
        self.detectors = list(dict.fromkeys(job.name.detector for job in jobs))
        self.subjects = list(dict.fromkeys(session[:2] for session in sessions))
        self._subject = _numbered([session[:2] for session in sessions])
        self._dataset = _numbered([subject[0] for subject in self.subjects])
        row = {session: index for index, session in enumerate(sessions)}
        self._rows = [row[job.name[:3]] for job in jobs]
        self._columns = _numbered([job.name.detector for job in jobs])

    def values(self, of: Callable[[Summary], Any]) -> Floats:
        """(sessions, detectors, ...), NaN where no job was run."""
        found = np.array([of(job) for job in self.jobs], dtype=float)
        values = np.full((len(self._subject), len(self.detectors), *found.shape[1:]), np.nan)
        values[self._rows, self._columns] = found
        return values

    def by_subject(self, values: Floats) -> Floats:
        return group_means(values, self._subject)

    def mean(self, values: Floats) -> Floats:
        return weighted_mean(self.by_subject(values), self._dataset)

    def by_detector(self, values: Floats) -> dict[str, list[float]]:
        """The mean of (sessions, detectors, points), for the detectors that have any."""
        means = zip(self.detectors, self.mean(values), strict=True)
        return {detector: y.tolist() for detector, y in means if not np.isnan(y).all()}

    def dataset_mean(self, values: Floats) -> Floats:
        """The mean in which every dataset weighs the same."""
        by_dataset = group_means(self.by_subject(values), self._dataset)
        return group_means(by_dataset, np.zeros(len(by_dataset), dtype=int))[0]

    def estimates(self, values: Floats) -> list[Estimate]:
        return estimates(self.by_subject(values), self._dataset)

    def pairs(self, values: Floats, order: Sequence[int]) -> list[Pair]:
        """Each of these detectors against each later one, on the sessions that both finished."""
        differences = [
            self.by_subject(values[:, [first]] - values[:, order[place:]])
            for place, first in enumerate(order[:-1], start=1)
        ]
        return compare_pairs(np.hstack(differences), self._dataset) if differences else []


def _numbered(keys: Sequence[Any]) -> Ints:
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys])
