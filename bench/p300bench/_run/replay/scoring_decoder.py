"""Make a decoder of any detector: its scores become likelihood ratios, which add up."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from p300bench._model.arrays import Bools, Floats
from p300bench._model.decoding import Flashes
from p300bench._model.errors import InputError, Skip
from p300bench._model.tracing import stage, tracing
from p300bench._model.trials import Detector, Trials
from p300bench._plugins.recipes import recipe_of
from p300bench._run.answers import checked
from p300bench._run.folds import blind_trials, seed_globals, training_trials

N_PARTS = 3
_TAIL = 0.005  # of the held-out scores; one beyond these counts as if it lay at their edge
_LEAST_SEPARATION = 1e-3  # in standard deviations: a useless detector still picks, and never stops

Sessions = Sequence[Flashes]


@dataclass(frozen=True)
class LogRatio:
    """The log likelihood ratio of a score, if both classes are normal with one variance."""

    low: float
    high: float
    middle: float
    slope: float

    @classmethod
    def of(cls, score: Floats, y: Bools) -> "LogRatio":
        low, high = np.quantile(score, [_TAIL, 1 - _TAIL]).tolist()
        score = np.clip(score, low, high)
        target, other = float(score[y].mean()), float(score[~y].mean())
        spread = float(np.sqrt((score[y].var() + score[~y].var()) / 2))
        spread = max(spread, 0.1 * abs(target - other)) or 1.0
        separation = max((target - other) / spread, _LEAST_SEPARATION)
        return cls(low, high, (target + other) / 2, separation / spread)

    def __call__(self, score: Floats) -> Floats:
        return self.slope * (np.clip(score, self.low, self.high) - self.middle)


class ScoringDecoder:
    def __init__(self, build: Callable[[], Detector], seed: int) -> None:
        self._build, self._seed = build, seed
        self.recipe = recipe_of(build())
        self._detector: Detector | None = None
        self._evidence: Floats = np.zeros(1)

    @property
    def n_channels(self) -> int:
        return getattr(self._detector, "n_channels", None) or len(self._channels)

    def fit(self, calibration: Sessions) -> None:
        if not any(len(session) for session in calibration):
            raise Skip("a detector needs training: set calibration=1 or more, or others=true")
        self._detector, self._channels = self._fitted(calibration)
        with stage("likelihood ratios"), tracing():  # the inner fits' notes go nowhere
            self._log_ratio = LogRatio.of(*self._held_out_scores(calibration))
        self.finish()

    def decode(self, flashes: Flashes) -> Floats:
        if self._detector is None:
            raise InputError("call fit before decode")
        score = _scores(self._detector, self._channels, flashes.trials)
        self._evidence = self._evidence + self._log_ratio(score) @ flashes.lit
        odds = np.exp(self._evidence - self._evidence.max())
        return odds / odds.sum()

    def finish(self) -> None:
        self._evidence = np.zeros(1)

    def _fitted(self, sessions: Sessions) -> tuple[Detector, tuple[str, ...]]:
        train = _joined(sessions)
        seed_globals(self._seed)
        detector = self._build()
        detector.fit(train)
        return detector, train.channels

    def _held_out_scores(self, calibration: Sessions) -> tuple[Floats, Bools]:
        scores: list[Floats] = [np.zeros(0)]
        labels: list[Bools] = [np.zeros(0, bool)]
        for train, held_out in _parts(calibration):
            with suppress(Skip):
                detector, channels = self._fitted(train)
                found = [_scores(detector, channels, session.trials) for session in held_out]
                scores, labels = scores + found, labels + [s.trials.y for s in held_out]
        y = np.concatenate(labels)
        if min(y.sum(), (~y).sum()) < 2:
            raise Skip("the calibration has too few targets to tell what a score is worth")
        return np.concatenate(scores), y


def _scores(detector: Detector, channels: tuple[str, ...], trials: Trials) -> Floats:
    if lacking := [name for name in channels if name not in trials.channels]:
        raise Skip(f"the trials lack {', '.join(lacking)}, on which the detector was fitted")
    return checked(detector.detect(blind_trials(trials, channels)), len(trials)).score


def _is_own(session: Flashes) -> bool:
    return session.trials.own is None or bool(session.trials.own.all())


def _subject(session: Flashes, place: int) -> str:
    numbers = session.trials.subject
    known = numbers is not None and len(numbers)
    return (
        "own" if _is_own(session) else str(numbers[0] if numbers is not None and known else place)
    )


def _joined(sessions: Sessions) -> Trials:
    parts = [(_subject(session, n), session.trials) for n, session in enumerate(sessions)]
    none = sessions[-1].trials.take(slice(0))
    return training_trials([*parts, ("own", none)], none)[0]


def _parts(calibration: Sessions) -> Iterator[tuple[Sessions, Sessions]]:
    """Training and held-out sessions: parts of the user's own, or else whole other subjects."""
    *others, last = sessions = [session for session in calibration if len(session)]
    subjects = [_subject(session, place) for place, session in enumerate(sessions)]
    if _is_own(last) or len(set(subjects)) == 1:
        for held in _blocks(last):
            yield [*others, last.take(_clear_of(last, held))], [last.take(held)]
        return
    part = np.unique(subjects, return_inverse=True)[1] % N_PARTS
    for number in np.unique(part):
        numbered = list(zip(sessions, part, strict=True))
        yield [s for s, n in numbered if n != number], [s for s, n in numbered if n == number]


def _blocks(session: Flashes) -> list[Bools]:
    """Whole selections where there are several."""
    order = np.arange(len(session))
    if session.selection is not None and np.ptp(session.selection):
        order = np.cumsum(np.diff(session.selection, prepend=session.selection[0]) != 0)
    part = order * N_PARTS // (order[-1] + 1)
    return [part == number for number in np.unique(part)]


def _clear_of(session: Flashes, held: Bools) -> Bools:
    span_s = session.trials.data.shape[2] / session.trials.rate_hz
    first_s, last_s = session.onset_s[held][[0, -1]]
    return (session.onset_s <= first_s - span_s) | (session.onset_s >= last_s + span_s)
