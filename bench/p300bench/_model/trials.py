"""What a detector is given, and what it answers."""

import typing
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from p300bench._model.arrays import Bools, Floats, Ints, coerce
from p300bench._model.errors import InputError, NotFinite


@dataclass(frozen=True, eq=False)
class Trials:
    """Prepared epochs. Training trials come in time order, session by session.

    Test trials come shuffled and have no `labels`, `marks_s`, `subject` or `own`.

    Attributes:
        data: (trials, channels, samples), float64.
        start_s: The time of the first sample after the stimulus.
        microvolts: False if the recording's unit is unknown.
        marks_s: (trials, 2), a marked wave's start and end; NaN where unmarked. None if the
            recording has no marks.
        subject: A number for each trial's subject.
        own: True for the trials of the subject who is to be tested.
    """

    data: Floats
    rate_hz: float
    channels: tuple[str, ...]
    _: KW_ONLY
    start_s: float = 0.0
    microvolts: bool = True
    labels: Bools | None = None
    marks_s: Floats | None = None
    subject: Ints | None = None
    own: Bools | None = None

    def __post_init__(self) -> None:
        shape = np.shape(self.data)
        if len(shape) != 3 or shape[1] != len(self.channels):
            expected = f"(trials, {len(self.channels)}, samples)"
            raise InputError(f"Trials.data has the shape {shape}; expected {expected}")
        coerce(self, "data", np.float64, shape)
        coerce(self, "labels", bool, shape[:1])
        coerce(self, "marks_s", np.float64, (shape[0], 2))
        coerce(self, "subject", np.int64, shape[:1])
        coerce(self, "own", bool, shape[:1])

    def __len__(self) -> int:
        return len(self.data)

    @property
    def y(self) -> Bools:
        """The labels, where they must be present, as in `fit`."""
        if self.labels is None:
            raise AttributeError("test trials have no labels")
        return self.labels

    @property
    def times_s(self) -> Floats:
        """Each sample's time from the stimulus."""
        return self.start_s + np.arange(self.data.shape[2]) / self.rate_hz

    def take(self, rows: Ints | Bools | slice) -> "Trials":
        """The trials of these rows."""
        names = ("data", "labels", "marks_s", "subject", "own")
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{k: v[rows] for k, v in columns.items() if v is not None})

    def blind(self) -> "Trials":
        """These trials as a detector sees them in a test."""
        return replace(self, labels=None, marks_s=None, subject=None, own=None)


class CompactTrials(Trials):
    """Trials in single precision, as the harness holds them until a detector needs them."""

    def __post_init__(self) -> None:
        """Nothing is coerced."""

    def widened(self) -> Trials:
        return Trials(**vars(self))


@dataclass(frozen=True, eq=False)
class Detections:
    """A detector's answer for each trial.

    Attributes:
        score: Finite, and higher where a P300 is more likely.
        detected: The yes or no.
        interval_s: (trials, 2), the wave's start and end; NaN where none was found.
    """

    score: Floats
    detected: Bools
    interval_s: Floats | None = None

    def __post_init__(self) -> None:
        if self.score is None or self.detected is None:
            raise InputError("Detections need both a score and a yes or no for each trial")
        n = len(np.atleast_1d(self.score))
        coerce(self, "score", np.float64, (n,))
        if bad := np.count_nonzero(~np.isfinite(self.score)):
            raise NotFinite(f"{bad} of {n} scores are NaN or infinite")
        coerce(self, "detected", bool, (n,))
        coerce(self, "interval_s", np.float64, (n, 2))


class Detector(typing.Protocol):
    """Anything with these two methods. A new one is made for each fold.

    An attribute `recipe` says how to prepare its trials; without one it gets `Recipe()`. Its
    parameters are its constructor's keyword arguments, and one named `seed` gets the run's seed.
    One that uses only some of its channels says how many in `n_channels`, once it is fitted.
    """

    def fit(self, trials: Trials) -> object:
        """Learn from labelled trials. Raise `Skip` if the method cannot work on them."""

    def detect(self, trials: Trials) -> Detections:
        """Give each unlabelled trial a score and a yes or no, whatever the other trials hold."""
