"""What every reader delivers, and the limits on its size."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from p300bench import InputError

MAX_CHANNELS = 2048
MAX_SAMPLES = 200_000_000
MAX_VALUES = 2_000_000_000
MAX_MARKERS = 1_000_000
MAX_EPOCH_S = 60.0
MIN_RATE_HZ, MAX_RATE_HZ = 5.0, 100_000.0

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Line:
    """A channel or column that may hold a code at every moment, as the file stores it.

    Attributes:
        values: Whole numbers before any scaling, or words.
        samples: The sample of the EEG at which each value stands. None if they are evenly spread.
    """

    values: Array
    samples: Array | None = None


@dataclass
class Signal:
    """One file's content, in the file's own names and units.

    Attributes:
        data: (channels, samples), or (trials, channels, samples) with a marker for each trial.
        channels: Empty if the file names none.
        markers: Its annotations or events: see `marker_table`. Those of `lines`, `streams` and
            `triggers` are added in one place for all formats.
        lines: Possible sources of markers that are not in `data`, by name.
        streams: Likewise, but each a table of markers, such as a channel of an XDF marker stream.
        triggers: Rows that the file itself types as triggers.
        overridden: `markers` come from a table that replaces all of the recording's own.
        units: One for each channel, or none. "" where it is not stated.
        not_eeg: Rows that the file itself types as something else.
        bad: Rows that the file marks as bad.
        gaps: The samples at which the signal starts anew.
        jumps: Likewise, but no new run begins.
        spoiled: Stretches of samples, start and stop, whose trials must not train.
        left_out: Channels that are not in `data`.
    """

    data: Array
    rate_hz: float
    channels: list[str]
    markers: pd.DataFrame
    _: KW_ONLY
    lines: dict[str, Line] = field(default_factory=dict)
    streams: dict[str, pd.DataFrame] = field(default_factory=dict)
    triggers: set[int] = field(default_factory=set)
    overridden: bool = False
    units: list[str] = field(default_factory=list)
    not_eeg: set[int] = field(default_factory=set)
    bad: set[int] = field(default_factory=set)
    gaps: list[int] = field(default_factory=list)
    jumps: list[int] = field(default_factory=list)
    spoiled: list[tuple[int, int]] = field(default_factory=list)
    start_s: float = 0.0
    grid: tuple[int, int] | None = None
    symbols: tuple[str, ...] | None = None
    microvolts: bool = True
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def epoched(self) -> bool:
        return self.data.ndim == 3

    def keep(self, rows: list[int]) -> None:
        """Leave out all channels but these."""
        self.left_out += [name for row, name in enumerate(self.channels) if row not in rows]
        if rows != list(range(len(self.channels))):
            self.data = self.data[..., rows, :]
        self.channels = [self.channels[row] for row in rows]
        self.units = [self.units[row] for row in rows] if self.units else []


def marker_table(names: Any = (), samples: ArrayLike = (), **columns: Any) -> pd.DataFrame:
    """A row for each marker: its `name`, its `sample` (NaN if unknown), and whether it is `lost`.

    A lost marker has no signal. It stays in the table until the trials have their numbers.
    """
    if len(names) > MAX_MARKERS:
        raise InputError(f"it has {len(names):,} markers, and the limit is {MAX_MARKERS:,}")
    texts = pd.Series([str(name).strip() for name in names], dtype=object)
    table = {"name": texts, "sample": np.asarray(samples, float), "lost": False}
    return pd.DataFrame(table | columns)


def merged(tables: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else marker_table()


def check_size(n_channels: int, n_samples: int, n_trials: int = 1) -> None:
    """To be called with a header's numbers, before any memory is taken for the signal."""
    sizes = (int(n_channels), int(n_samples), int(n_trials))
    for count, what, limit in (
        (sizes[0], "channels", MAX_CHANNELS),
        (sizes[1], "samples a channel", MAX_SAMPLES),
        (sizes[2], "epochs", MAX_MARKERS),
        (math.prod(sizes), "values", MAX_VALUES),
    ):
        if count < 1:
            raise InputError(f"it holds no signal: it has {count} {what}")
        if count > limit:
            raise InputError(
                f"it has {count:,} {what}, and the limit is {limit:,}. "
                "If it is not damaged, split it or export a part of it."
            )


def check_rate(rate_hz: float) -> float:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"the sampling rate is {rate_hz:g} Hz; expected {MIN_RATE_HZ:g} to {MAX_RATE_HZ:,.0f} "
            "Hz. Give the right one with --rate."
        )
    return float(rate_hz)


def stretches(mask: Array) -> Array:
    """(n, 2): the start and the stop of each unbroken stretch of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
