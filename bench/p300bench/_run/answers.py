"""Check a detector's answers: their form, and that no test trial had a say in another's."""

import copy
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from p300bench._model.arrays import Ints
from p300bench._model.tracing import tracing
from p300bench._model.trials import Detections, Detector, Trials

_TOLERANCE = 1e-3  # of the scores' spread; single precision differs with the batch's size
_RULE = "detect must not use the other test trials, earlier ones, or random numbers"


def checked(answer: object, n_trials: int) -> Detections:
    if not isinstance(answer, Detections):
        raise TypeError(f"detect returned {type(answer).__name__}; expected Detections")
    answer = Detections(answer.score, answer.detected, answer.interval_s)  # arrays can be changed
    if len(answer.score) != n_trials:
        raise ValueError(f"detect returned {len(answer.score)} scores for {n_trials} trials")
    return answer


class AloneCheck:
    """A detector that looks at other test trials has an advantage that no live system has.

    Make this after `fit` and before `detect`: it asks a copy, which cannot remember the batch.
    """

    def __init__(self, detector: Detector) -> None:
        self._detector = detector
        self._for_trials, self._for_batch = _copied(detector), _copied(detector)

    def require_same(self, test: Trials, found: Detections, rows: Ints) -> None:
        """Raise ValueError unless these rows, and the most telling others, answer alike alone."""
        try:
            _compare(self._for_trials, test, found, rows)
        except ValueError:
            if _is_faithful(self._for_batch, test, found):
                raise
            _compare(self._detector, test, found, rows)  # copying lost a part of it


def _copied(value: Any) -> Any:
    """Pickling also copies what closures hold. What cannot be copied, such as a file, is shared."""
    with suppress(Exception):
        return cloudpickle.loads(cloudpickle.dumps(value))
    with suppress(Exception):
        return copy.deepcopy(value)
    with suppress(Exception):
        twin = copy.copy(value)
        for name, part in vars(value).items():
            with suppress(Exception):
                vars(twin)[name] = copy.deepcopy(part)
        return twin
    return value


def _is_faithful(twin: Detector, test: Trials, found: Detections) -> bool:
    with suppress(Exception), tracing():
        again = checked(twin.detect(test.take(np.arange(len(test)))), len(test))
        return bool(np.abs(again.score - found.score).max() <= _tolerance(found))
    return False


def _compare(detector: Detector, test: Trials, found: Detections, rows: Ints) -> None:
    tolerance = _tolerance(found)
    for row in dict.fromkeys([*rows.tolist(), *_telling_rows(found, tolerance)]):
        try:
            with tracing():
                alone = checked(detector.detect(test.take(np.array([row]))), 1)
        except Exception as error:
            raise ValueError(f"cannot score a trial alone: {error!r}") from error
        score, said_yes = found.score[row], found.detected[row]
        if abs(alone.score[0] - score) > tolerance:
            raise ValueError(
                f"a trial scores {alone.score[0]:.6g} alone and {score:.6g} in a batch; {_RULE}"
            )
        by_rounding = alone.score[0] != score and _margins(found)[row] <= tolerance
        if alone.detected[0] != said_yes and not by_rounding:
            first, second = ("no", "yes") if said_yes else ("yes", "no")
            raise ValueError(f"a trial gets a {first} alone and a {second} in a batch; {_RULE}")


def _tolerance(found: Detections) -> float:
    return float(_TOLERANCE * np.ptp(found.score) + 1e-6 * np.abs(found.score).max())


def _margins(found: Detections) -> Any:
    """How far each score is from the lowest that got a yes, or from the highest that got a no."""
    score, yes = found.score, found.detected
    lowest_yes, highest_no = score[yes].min(initial=np.inf), score[~yes].max(initial=-np.inf)
    return np.where(yes, score - lowest_yes, highest_no - score)


def _telling_rows(found: Detections, tolerance: float) -> list[int]:
    """A threshold that moves with the batch shows in the trials just either side of it."""
    margins, rows = _margins(found), []
    for side in (found.detected, ~found.detected):
        members = np.flatnonzero(side)[np.argsort(margins[side], kind="stable")]
        rows += [*members[:1], *members[margins[members] > tolerance][:1]]
    return [int(row) for row in rows]
