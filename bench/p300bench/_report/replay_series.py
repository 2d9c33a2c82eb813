"""The curves of a replay: accuracy by time and along the sitting, and honesty of probabilities."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.results import Replayed
from p300bench._report.grid import Curves, Grid

# The upper ends of the bins. They narrow toward 1, where a speller decides to stop.
_PROBABILITIES = [0.2, 0.4, 0.6, 0.8, 0.95, 1.0]
_LEAST_IN_A_BIN = 5
_MOST_STRETCHES = 12


def replay_curves(grid: Grid) -> Curves:
    replays = [job.replayed for job in grid.jobs if job.replayed]
    limits = list(range(1, max(int(one.n_rounds.max()) for one in replays) + 1))
    stretches = _stretches(replays)
    stated, right = _honesty(grid)
    return {
        "seconds_by_round_limit": (limits, _means(grid, _seconds_within, limits)),
        "right_by_round_limit": (limits, _means(grid, _right_within, limits)),
        "right_by_selection": (
            [(first + last) / 2 for first, last in stretches],
            _means(grid, _right_among, stretches),
        ),
        "stated_by_probability": (_PROBABILITIES, stated),
        "right_by_probability": (_PROBABILITIES, right),
    }


def _means(
    grid: Grid, point: Callable[[Replayed, Any], float], xs: list[Any]
) -> dict[str, list[float]]:
    absent = [math.nan] * len(xs)
    return grid.by_detector(
        grid.values(lambda j: list(map(partial(point, j.replayed), xs)) if j.replayed else absent)
    )


def _seconds_within(replayed: Replayed, n_rounds: int) -> float:
    """A selection's mean time, had none been allowed more rounds than this."""
    n_flashes = np.minimum(replayed.n_flashes, n_rounds * replayed.n_codes)
    return float(n_flashes.mean()) * replayed.flash_s + replayed.pause_s


def _right_within(replayed: Replayed, n_rounds: int) -> float:
    last = np.minimum(replayed.n_rounds, n_rounds) - 1
    return float(np.mean(replayed.leading[np.arange(len(last)), last] == replayed.attended))


def _stretches(replays: list[Replayed]) -> list[tuple[int, int]]:
    """The first and last selection of each, as far as half of the jobs go."""
    start = min(int(one.selection[0]) for one in replays)
    end = sorted(int(one.selection[-1]) for one in replays)[len(replays) // 2]
    step = math.ceil((end - start + 1) / _MOST_STRETCHES)
    return [(first, min(first + step - 1, end)) for first in range(start, end + 1, step)]


def _right_among(replayed: Replayed, stretch: tuple[int, int]) -> float:
    inside = (stretch[0] <= replayed.selection) & (replayed.selection <= stretch[1])
    return float(replayed.right[inside].mean()) if inside.any() else math.nan


def _honesty(grid: Grid) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Each bin's mean probability and share right. Rounds are pooled: a subject has too few."""
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros((3, len(_PROBABILITIES))))
    for job in grid.jobs:
        if job.replayed:
            totals[job.name.detector] += _binned(job.replayed)
    stated, right = {}, {}
    for detector, (counts, *sums) in totals.items():
        means = sums / np.where(counts >= _LEAST_IN_A_BIN, counts, np.nan)
        stated[detector], right[detector] = means.tolist()
    return stated, right


def _binned(replayed: Replayed) -> Floats:
    """By bin: the rounds, their summed probability, and those whose leading symbol was right."""
    decoded = replayed.leading >= 0
    probability = replayed.probability[decoded]
    right = (replayed.leading == replayed.attended[:, None])[decoded]
    bins = np.digitize(probability, _PROBABILITIES[:-1])
    return np.array([np.bincount(bins, w, len(_PROBABILITIES)) for w in (None, probability, right)])
