"""What a dataset delivers: a signal and its table of trials."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from p300bench._model.arrays import Bools, Floats, Ints, coerce
from p300bench._model.errors import InputError

COLUMNS = ("labels", "onset_s", "run", "character", "code", "marks_s", "lit", "test_only")


@dataclass(frozen=True, eq=False)
class Events:
    """The trial table: one row for each scored stimulus, in time order.

    Attributes:
        labels: True for a target.
        onset_s: Seconds from the first sample, never decreasing. None if the order is unknown.
        run: The run that a trial belongs to.
        character: Which spelled character a flash belongs to, counted through the session.
        code: Which flash of a round it is, from 1. In a grid the rows come first, then the columns.
        grid: A row and column speller's numbers of rows and columns.
        lit: (trials, symbols), True for the symbols that a flash lit. For any layout that `code`
            and `grid` do not describe, such as buttons that flash one at a time.
        symbols: The names of the symbols; in a grid, row by row.
        marks_s: (trials, 2), the wave's start and end after the stimulus; NaN where unmarked.
        test_only: True for trials that are scored but never train, as where an amplifier failed.
        conditions: Such as `isi_s` or `target_probability`: one value, or one for each trial.
    """

    labels: Bools
    onset_s: Floats | None = None
    _: KW_ONLY
    run: Ints | None = None
    character: Ints | None = None
    code: Ints | None = None
    grid: tuple[int, int] | None = None
    lit: Bools | None = None
    symbols: tuple[str, ...] | None = None
    marks_s: Floats | None = None
    test_only: Bools | None = None
    conditions: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        n = np.size(self.labels)
        coerce(self, "labels", bool, (n,))
        coerce(self, "test_only", bool, (n,))
        coerce(self, "onset_s", np.float64, (n,))
        coerce(self, "marks_s", np.float64, (n, 2))
        for name in ("run", "character", "code"):
            coerce(self, name, np.int64, (n,))
        onset_s = self.onset_s
        if onset_s is not None and not (np.isfinite(onset_s).all() and all(np.diff(onset_s) >= 0)):
            raise InputError("Events.onset_s must be finite and must never decrease")
        conditions = {name: _condition(name, v, n) for name, v in self.conditions.items()}
        object.__setattr__(self, "conditions", conditions)
        self._check_layout(n)

    def _check_layout(self, n: int) -> None:
        n_symbols = math.prod(self.grid) if self.grid else None
        if self.lit is not None:
            if np.ndim(self.lit) != 2:
                raise InputError("Events.lit needs a row for each trial and a column a symbol")
            n_symbols = np.shape(self.lit)[1]
            coerce(self, "lit", bool, (n, n_symbols))
        if self.symbols is not None:
            object.__setattr__(self, "symbols", tuple(map(str, self.symbols)))
            if n_symbols not in (None, len(self.symbols)):
                raise InputError(f"Events.symbols names {len(self.symbols)} of {n_symbols} symbols")

    def flashes(self) -> Bools | None:
        """(trials, symbols): `lit`, or what the codes of a grid light. None if neither is known."""
        if self.lit is not None or self.code is None or self.grid is None:
            return self.lit
        if ((self.code < 1) | (self.code > sum(self.grid))).any():
            return None
        row, column = np.divmod(np.arange(math.prod(self.grid)), self.grid[1])
        index = self.code[:, None] - 1
        return (index == row) | (index == self.grid[0] + column)

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, rows: Ints | Bools) -> "Events":
        """The table of these rows, which must stay in time order."""
        columns = {name: getattr(self, name) for name in COLUMNS}
        return replace(
            self,
            **{name: column[rows] for name, column in columns.items() if column is not None},
            conditions={name: column[rows] for name, column in self.conditions.items()},
        )


def _condition(name: str, value: Any, n: int) -> Any:
    column = np.asarray(value)
    if column.shape not in ((), (n,)):
        raise InputError(f"the condition {name!r} has {column.size} values for {n} trials")
    return np.broadcast_to(column if column.dtype.kind in "biuf" else column.astype(str), (n,))


@dataclass(frozen=True, eq=False)
class Recording:
    """One session's EEG in microvolts, continuous or already epoched.

    Attributes:
        data: (channels, samples), or (trials, channels, samples). Finite; float32 will do.
        start_s: In epochs, the time of the first sample after the stimulus.
        breaks: In continuous data, the samples at which the signal starts anew, as where runs
            were joined. No filter and no window reaches across one.
        filtered: The epochs are to be used as stored, whatever band a recipe asks for.
        microvolts: False if the unit is unknown, so that no amplitude limit can be applied.
        notes: Warnings about the recording, shown with every result on it. One that starts with
            "warning: " puts the scores in doubt, and is shown beside the rankings too.
    """

    data: Floats
    rate_hz: float
    channels: tuple[str, ...]
    events: Events
    _: KW_ONLY
    start_s: float = 0.0
    breaks: tuple[int, ...] = ()
    filtered: bool = False
    microvolts: bool = True
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        data = np.asarray(self.data)
        object.__setattr__(self, "data", data if data.dtype.kind == "f" else data.astype(float))
        object.__setattr__(self, "rate_hz", float(self.rate_hz))
        object.__setattr__(self, "channels", tuple(map(str, self.channels)))
        object.__setattr__(self, "breaks", tuple(sorted(set(map(int, self.breaks)))))
        if problem := self._problem():
            raise InputError(f"not a valid recording: {problem}")

    @property
    def epoched(self) -> bool:
        """Whether `data` is already cut into trials."""
        return self.data.ndim == 3

    def _problem(self) -> str | None:
        shape, onset_s = self.data.shape, self.events.onset_s
        if self.data.ndim not in (2, 3) or 0 in shape[-2:]:
            return f"expected (channels, samples) or (trials, channels, samples), found {shape}"
        if not 0 < self.rate_hz < np.inf:
            return f"the rate is {self.rate_hz} Hz"
        if shape[-2] != len(self.channels):
            return f"{len(self.channels)} channel names for data of the shape {shape}"
        if len(set(self.channels)) < len(self.channels):
            return f"a channel name occurs twice in {', '.join(self.channels)}"
        if not _is_finite(self.data):
            return "the signal holds NaN or infinite values"
        if self.epoched:
            n = len(self.events)
            return None if shape[0] == n else f"{n} labels for {shape[0]} epochs"
        if onset_s is None:
            return "a continuous signal needs the trials' onsets"
        if ((onset_s < 0) | (onset_s * self.rate_hz > shape[1])).any():
            return f"an onset lies outside the signal's {shape[1] / self.rate_hz:g} s"
        return None


def _is_finite(data: Floats) -> bool:
    """Without a mask of its size. A sum is finite only if all its terms are, but may overflow."""
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.einsum("...i->...", data)
    return bool(np.isfinite(sums).all() or np.isfinite([data.min(), data.max()]).all())
