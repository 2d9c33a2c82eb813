"""What every reader delivers, and the limits on its size."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import psutil
from numpy.typing import ArrayLike, NDArray

from p300bench import InputError

MAX_CHANNELS = 2048
MAX_SAMPLES = 200_000_000
MAX_VALUES = 2_000_000_000
MAX_MARKERS = 1_000_000
MAX_EPOCH_S = 60.0
MIN_RATE_HZ, MAX_RATE_HZ = 5.0, 100_000.0

_ALWAYS_FITS_BYTES = 50_000_000
_BLOCK_VALUES = 2**17  # stays in the processor's cache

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
            Tidying changes it in place, unless it is read-only.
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
            self.data = _only(self.data, rows)
        self.channels = [self.channels[row] for row in rows]
        self.units = [self.units[row] for row in rows] if self.units else []


def _only(data: Array, rows: list[int]) -> Array:
    """In place where most rows stay in their order, since a copy would double the memory."""
    is_plain = data.ndim == 2 and data.flags.c_contiguous and data.flags.writeable
    if not is_plain or 2 * len(rows) <= len(data) or rows != sorted(set(rows)):
        return data[..., rows, :]
    for place, row in enumerate(rows):
        if place != row:
            data[place] = data[row]
    return data[: len(rows)]


def extremes_of(data: Array) -> Array:
    """(2, channels): the least and the greatest value, or NaN. One pass through memory."""
    if data.ndim == 3 or not data.flags.c_contiguous or data.size <= _BLOCK_VALUES:
        axes = (0, 2) if data.ndim == 3 else 1
        return np.array([data.min(axis=axes), data.max(axis=axes)], float)
    n_blocks = math.ceil(data.shape[1] / _BLOCK_VALUES)
    found = np.array([[(b.min(), b.max()) for b in np.array_split(row, n_blocks)] for row in data])
    return np.array([found[..., 0].min(axis=1), found[..., 1].max(axis=1)], float)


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
    _check_room(4 * math.prod(sizes))


def _check_room(n_bytes: int) -> None:
    if n_bytes > _ALWAYS_FITS_BYTES and n_bytes > (free := psutil.virtual_memory().available):
        raise InputError(
            f"reading it needs about {n_bytes / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB "
            "are free. Close other programs, use fewer workers (--jobs), or export it at a lower "
            "rate or with fewer channels."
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
