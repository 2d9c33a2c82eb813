"""When a table's rows were sampled: the rate and the gaps, from its times and its counter."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.clean.clock import (
    Clock,
    counter_gaps,
    fit_clock,
    real_rate,
    usual_step,
)
from p300bench_datasets._files.formats.columns import Columns
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array, marker_table
from p300bench_datasets._files.table import Table
from p300bench_datasets._files.text import decimal_mark, to_number

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bs(?:rate|freq)\b|\bfs\b)(?:\W*hz)?\W*(\d+(?:[.,]\d+)?)"
    r"[ \"]*(k?)(?:hz|\W*$)",
    re.I | re.M,
)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_LONGEST_EPOCH_S = 10.0


@dataclass(frozen=True, eq=False)
class RowTimes:
    """The rows in time.

    Attributes:
        samples: Each row's sample. A row that is none has that of the next.
        clock: Its times count from the first sample's stamp.
    """

    rate_hz: float
    gaps: list[int]
    samples: Array
    clock: Clock | None

    def markers(self, names: list[str], times_s: Array) -> pd.DataFrame:
        """Markers at these times after the first sample."""
        if self.clock is None:
            return marker_table(names, times_s * self.rate_hz)
        samples, lost = self.clock.locate(times_s)
        return marker_table(names, np.where(lost, times_s * self.rate_hz, samples), lost=lost)


def stated_rate(table: Table) -> float | None:
    if match := _RATE.search(table.preamble):
        rate_hz = to_number(match[1], decimal_mark([match[1]])) or 0.0
        return rate_hz * (1000 if match[2] else 1)
    match = re.search(r"time:(\d+)hz", " ".join(table.header), re.I)  # OpenViBE
    return float(match[1]) if match else None


def time_rows(
    table: Table,
    columns: Columns,
    is_sample: Array,
    stated_hz: float | None,
    asked_hz: float | None,
    notes: list[str],
) -> RowTimes:
    samples = np.cumsum(is_sample) - is_sample
    gaps = [int(is_sample[:row].sum()) for row in table.restarts]
    if columns.counter is not None:
        gaps += counter_gaps(table.numbers(columns.counter)[is_sample])
    for column in columns.times:
        stamps_s = _stamps_s(table, column, is_sample, asked_hz or stated_hz)
        if stamps_s is not None:
            clock = fit_clock(stamps_s, gaps)
            return RowTimes(real_rate(clock.rate_hz, stated_hz, notes), clock.gaps, samples, clock)
    if rate_hz := stated_hz or asked_hz:
        return RowTimes(rate_hz, gaps, samples, None)
    names = listed(map(table.name, columns.times))
    cause = f"the times in {names} do not tell" if columns.times else "it has no times that tell"
    raise InputError(f"{cause} the sampling rate; add --rate HZ")


def _stamps_s(table: Table, column: int, rows: Array, rate_hz: float | None) -> Array | None:
    """None unless the column rises at a credible pace."""
    stamps = _with_milliseconds(table, column)[rows]
    known = np.flatnonzero(np.abs(stamps) < 1e30)
    if len(known) < 0.5 * len(stamps):
        return None
    stamps = _completed(stamps - stamps[known[0]], known)
    _refuse_epochs(table.name(column), stamps)
    step = usual_step(stamps)
    words = re.split(r"[\W_]+", f"{table.header[column]} {table.units[column]}".casefold())
    stated = [seconds for unit, seconds in _SECONDS.items() if unit in words]
    if np.isclose(step, 1) and not stated and rate_hz != 1000:
        return None  # samples or milliseconds, and nothing tells which
    for seconds in [*stated, *_SECONDS.values()]:
        if step > 0 and 16 <= 1 / (step * seconds) < (100_000 if stated else 16_000):
            return stamps * seconds
    return None


def _refuse_epochs(name: str, stamps: Array) -> None:
    """Long pieces that each start anew are runs."""
    restarts = np.flatnonzero(np.diff(stamps) < 0) + 1
    if len(restarts) < 5 or stamps[restarts].any() or np.diff(restarts, 2).any():
        return
    in_seconds = stamps.max() / restarts[0] < 1 / 16
    if stamps.max() < _LONGEST_EPOCH_S * (1 if in_seconds else 1000):
        raise InputError(
            f"the times in {name} start again every {restarts[0]} samples, as in a table of "
            "epochs; expected a continuous signal. Save epochs as NPZ, MAT or FIF. "
            "If it is continuous, delete these times and give --rate."
        )


def _with_milliseconds(table: Table, column: int) -> Array:
    """Emotiv parts a time into TIME_STAMP_s and TIME_STAMP_ms."""
    stamps = _as_numbers(table, column)
    stem = re.fullmatch(r"(.+[ _])s", table.header[column], re.I)
    if stem and (other := table.find(f"{stem[1]}ms")) is not None:
        milliseconds = table.numbers(other)
        if (stamps == stamps.round()).mean() > 0.9 and not (milliseconds > 1000).any():
            return stamps + np.clip(milliseconds, 0, None) / 1000
    return stamps


def _completed(stamps: Array, known: Array) -> Array:
    """Missing stamps continue the line of the others, also before the first and after the last."""
    line = np.arange(len(stamps)) * usual_step(stamps[known]) / max(usual_step(known), 1)
    return line + np.interp(np.arange(len(stamps)), known, (stamps - line)[known])


def _as_numbers(table: Table, column: int) -> Array:
    """Dates and times of day become seconds. Only their differences matter, so dates are unread."""
    if table.is_numeric(column):
        return table.numbers(column)
    pattern = r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)"
    parts = pd.Series(table.words(column), dtype=str).str.replace(",", ".").str.extract(pattern)
    hours, minutes, seconds = parts.astype(float).to_numpy().T
    stamps_s = np.nan_to_num(hours) * 3600 + minutes * 60 + seconds
    known = np.isfinite(stamps_s)
    stamps_s[known] = np.unwrap(stamps_s[known], period=3600 if np.isnan(hours).all() else 43_200)
    return stamps_s
