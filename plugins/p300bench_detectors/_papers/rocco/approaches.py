"""Who trains and who is tested: the paper's two approaches, and true cross-subject."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from p300bench import Events, Skip, Trials
from p300bench_detectors._shared.studies.data import pool
from p300bench_detectors._shared.studies.report import attempt
from p300bench_detectors._shared.studies.split import split

DEPENDENT_SHARE = 0.75
POOLED_TRIALS, POOLED_SHARE = 100, 200 / 324

Subjects = dict[str, tuple[Trials, Events]]
Splits = Iterator[tuple[Trials, Trials]]


def subject_dependent(subjects: Subjects) -> Splits:
    """As in the paper, the first subject alone."""
    yield split(*next(iter(subjects.values())), DEPENDENT_SHARE)


def pooled(subjects: Subjects) -> Splits:
    """Each subject's first 100 trials train. Of 120 or fewer, the paper's overall share does."""
    _require_two(subjects)
    halves = [
        attempt(lambda: split(trials, events, _pooled_share(len(trials))))  # noqa: B023
        for trials, events in subjects.values()
    ]
    usable = [pair for pair in halves if not isinstance(pair, Skip)]
    _require_two(usable)
    trains, tests = zip(*usable, strict=True)
    # Early stopping holds out the last trials, which should come from every subject.
    progress = np.concatenate([np.linspace(0, 1, len(train)) for train in trains])
    yield pool(trains).take(progress.argsort(kind="stable")), pool(tests)


def cross_subject(subjects: Subjects) -> Splits:
    _require_two(subjects)
    everyone = pool(trials for trials, _ in subjects.values())
    for number in range(len(subjects)):
        tested = np.asarray(everyone.subject == number)
        yield everyone.take(~tested), everyone.take(tested)


APPROACHES: dict[str, Callable[[Subjects], Splits]] = {
    "subject-dependent": subject_dependent,
    "pooled": pooled,
    "cross-subject": cross_subject,
}


def _pooled_share(n_trials: int) -> float:
    return POOLED_TRIALS / n_trials if n_trials > 1.2 * POOLED_TRIALS else POOLED_SHARE


def _require_two(subjects: Subjects | list[Any]) -> None:
    if len(subjects) < 2:
        raise Skip("this takes two subjects or more, each with enough trials of both classes")
