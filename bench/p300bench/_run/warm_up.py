"""Pay a library's one-off costs before the clock runs, so that no job is charged for being first.

These are imports inside `fit`, compilation, and kernels that are set up for a shape of trial. Only
running the detector's own code reaches them all.
"""

import gc
import math
from collections.abc import Callable

import numpy as np

from p300bench._model.arrays import Ints
from p300bench._model.tracing import tracing
from p300bench._model.trials import Detector, Trials

_TRIALS_A_CLASS = 100


def warm_up(build: Callable[[], Detector], train: Trials, restart: Callable[[], None]) -> bool:
    """Let a throw-away detector fit and answer on training trials. False if it could not.

    One that refuses a few trials gets them all. `restart` is called before each attempt, to
    renew the time limit.
    """
    few = _few(train)
    attempts = [few] if len(few) == len(train) else [few, np.arange(len(train))]
    for rows in attempts:
        restart()
        if _completes(build, train.take(rows), train.take(few).blind()):
            freeze_imports()
            return True
    return False


def freeze_imports() -> None:
    """Otherwise a later job pays whenever the collector walks all that was just imported."""
    gc.collect()
    gc.freeze()


def _few(train: Trials) -> Ints:
    """Rows spread evenly over each class, of the tested subject and of the others."""
    group = train.y + 2 * (0 if train.own is None else train.own)
    members = [np.flatnonzero(group == number) for number in np.unique(group)]
    spread = [rows[:: math.ceil(len(rows) / _TRIALS_A_CLASS)] for rows in members]
    return np.sort(np.concatenate(spread))


def _completes(build: Callable[[], Detector], train: Trials, test: Trials) -> bool:
    try:
        with tracing():  # its stages and notes go nowhere
            detector = build()
            detector.fit(train)
            detector.detect(test)
    except (Exception, SystemExit):  # if the fault is real, the timed fold will report it
        return False
    return True
