"""What every detector has to do, as checks that say how to mend a failure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from p300bench._authoring.signal import easy_recording
from p300bench._evaluate.metrics import auc
from p300bench._model.errors import NotFinite, Skip
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._plugins.recipes import recipe_of
from p300bench._prepare.epochs import prepare
from p300bench._run.answers import AloneCheck, checked
from p300bench._run.folds import seed_globals

_N_TRAIN = 160
_N_TEST = 160
_LEAST_AUC = 0.7  # guessing gets there once in ten thousand tries


class CheckResult(NamedTuple):
    check: str
    status: str  # passed, failed or skipped
    problem: str = ""
    advice: str = ""


class BrokenContract(Exception):
    """The contract is broken, as opposed to the detector raising."""


@dataclass
class _Fixture:
    build: Callable[[], Detector]
    seed: int

    @cached_property
    def _trials(self) -> Trials:
        trials = prepare(easy_recording(_N_TRAIN + _N_TEST), recipe_of(self.build()))
        return replace(trials, subject=np.zeros(len(trials), int), own=np.ones(len(trials), bool))

    def train(self) -> Trials:
        """A new copy, which a detector may spoil."""
        return self._trials.take(np.arange(_N_TRAIN))

    def test(self) -> Trials:
        return self._trials.take(_N_TRAIN + np.arange(_N_TEST))

    def answer(self, train: Trials, test: Trials, detector: Detector | None = None) -> Detections:
        seed_globals(self.seed)
        detector = self.build() if detector is None else detector
        detector.fit(train)
        return checked(detector.detect(test.blind()), len(test))

    @cached_property
    def first(self) -> Detections:
        return self.answer(self.train(), self.test())

    def require_as_first(self, found: Detections, when: str) -> None:
        first = self.first
        gap = np.abs(found.score - first.score).max()
        if gap > 1e-6 * np.ptp(first.score) or (found.detected != first.detected).any():
            raise BrokenContract(f"the answers differ {when}; scores by up to {gap:.3g}")


def _shapes(fixture: _Fixture) -> None:
    try:
        intervals_s = fixture.first.interval_s
    except NotFinite:
        return  # the next check's business
    if intervals_s is not None and (intervals_s[:, 0] > intervals_s[:, 1]).any():
        raise BrokenContract("a wave ends before it starts")


def _finite(fixture: _Fixture) -> None:
    try:
        _ = fixture.first
    except NotFinite as error:
        raise BrokenContract(str(error)) from None


def _same_seed(fixture: _Fixture) -> None:
    fixture.require_as_first(
        fixture.answer(fixture.train(), fixture.test()), "between two equal fits"
    )


def _alone(fixture: _Fixture) -> None:
    seed_globals(fixture.seed)
    detector = fixture.build()
    detector.fit(fixture.train())
    alone = AloneCheck(detector)
    found = checked(detector.detect(fixture.test().blind()), _N_TEST)
    try:
        alone.require_same(fixture.test().blind(), found, np.arange(0, _N_TEST, 10))
    except ValueError as error:
        raise BrokenContract(str(error)) from None


def _input_unchanged(fixture: _Fixture) -> None:
    train, test = fixture.train(), fixture.test()
    fixture.answer(train, test)
    for method, used, new in (("fit", train, fixture.train()), ("detect", test, fixture.test())):
        if not (np.array_equal(used.data, new.data) and np.array_equal(used.y, new.y)):
            raise BrokenContract(f"{method} changed the trials that it was given")


def _refit(fixture: _Fixture) -> None:
    seed_globals(fixture.seed)
    detector = fixture.build()
    other = fixture.test()
    detector.fit(replace(other, data=-other.data))
    fixture.require_as_first(
        fixture.answer(fixture.train(), fixture.test(), detector), "after a refit"
    )


def _flat_channels(fixture: _Fixture) -> None:
    train, test = fixture.train(), fixture.test()
    train.data[:, 0] = test.data[:, 0] = 0.0
    fixture.answer(train, test)


def _above_chance(fixture: _Fixture) -> None:
    if (value := auc(fixture.test().y, fixture.first.score)) < _LEAST_AUC:
        raise BrokenContract(f"its AUC on a large, clean wave is {value:.2f}, below {_LEAST_AUC}")


_CHECKS: dict[str, tuple[Callable[[_Fixture], None], str]] = {
    "shapes": (
        _shapes,
        "fit gets trials.data as (trials, channels, samples). detect must return "
        "Detections(score, detected), each with one value a trial.",
    ),
    "finite scores": (
        _finite,
        "Look for a division by zero or the logarithm of zero, and give hopeless trials a low, "
        "finite score.",
    ),
    "same seed, same result": (
        _same_seed,
        "Take a parameter named `seed`, and make the random generator from it in fit.",
    ),
    "same alone as in a batch": (
        _alone,
        "Learn every mean, scale and threshold in fit. In detect, use no statistic across trials "
        "and no random number, keep nothing for the next call, and put networks in "
        "evaluation mode.",
    ),
    "input left unchanged": (
        _input_unchanged,
        "Work on a copy: write `x = trials.data - mean`, not `trials.data -= mean`.",
    ),
    "refitting": (
        _refit,
        "Make all learned state, and the random generator, anew in fit and not in __init__.",
    ),
    "flat channels": (
        _flat_channels,
        "A dead electrode gives zeros. Add a small number to each variance before dividing, and "
        "shrink covariances before inverting them.",
    ),
    "above chance": (
        _above_chance,
        "A higher score must mean a target; see that the sign is right, and that the recipe's "
        "window includes 0.27 to 0.53 s.",
    ),
}


def verdicts(build: Callable[[], Detector], seed: int, guesses: bool) -> Iterator[CheckResult]:
    fixture = _Fixture(build, seed)
    obstacle = ""
    for name, (check, advice) in _CHECKS.items():
        if obstacle or (guesses and check is _above_chance):
            yield CheckResult(name, "skipped", obstacle or "excused: it is meant to guess")
            continue
        verdict = verdict_of(name, partial(check, fixture), advice, check is _flat_channels)
        if verdict.status == "failed" and check in (_shapes, _finite):
            obstacle = f"mend '{name}' first"
        yield verdict


def verdict_of(name: str, check: Callable[[], None], advice: str, may_decline: bool) -> CheckResult:
    try:
        check()
    except (Exception, SystemExit) as error:
        if isinstance(error, Skip) and may_decline:
            return CheckResult(name, "passed", f"it declines, with a reason: {error}")
        kind = "" if isinstance(error, BrokenContract) else f"{type(error).__name__}: "
        return CheckResult(name, "failed", f"{kind}{error}", advice)
    return CheckResult(name, "passed")
