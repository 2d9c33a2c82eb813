"""CSV and TSV with a row for each sample, as Muse and OpenBCI tools and spreadsheets write them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.clean.clock import counter_gaps, fit_clock, real_rate, usual_step
from p300bench_datasets._files.formats.columns import Columns, sort_columns
from p300bench_datasets._files.messages import counted, listed
from p300bench_datasets._files.names import named_as_eeg, split_unit
from p300bench_datasets._files.options import Reading
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table
from p300bench_datasets._files.table import Table, read_table
from p300bench_datasets._files.text import decimal_mark, to_number

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bs(?:rate|freq)\b|\bfs\b)(?:\W*hz)?\W*(\d+(?:[.,]\d+)?)"
    r"[ \"]*(k?)(?:hz|\W*$)",
    re.I | re.M,
)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_FEWEST_ROWS = 200
_SNIFFED_BYTES = 400_000


def likelihood(path: Path) -> int:
    if re.search(r"(^|_)(events|channels|electrodes|scans|participants)\.", path.name, re.I):
        return 0
    try:
        table = read_table(path, _SNIFFED_BYTES)
    except InputError:
        return 0
    if len(table.cells) < _FEWEST_ROWS and path.stat().st_size < _SNIFFED_BYTES:
        return 0
    numeric = [name for column, name in enumerate(table.header) if table.is_numeric(column)]
    if any(map(named_as_eeg, numeric)) or "OpenBCI" in table.preamble:
        return 2
    return int(2 * len(numeric) > len(table.header))


def read(path: Path, reading: Reading) -> Signal:
    table, notes = read_table(path), list[str]()
    if len(table.cells) < max(2, len(table.header)):
        raise InputError(
            f"it has {counted(len(table.cells), 'row')} of {len(table.header)} cells; "
            "expected a row for each sample and a column for each channel"
        )
    columns = sort_columns(table, reading.channels, notes)
    if table.remarks:
        notes.append(f"ignored text that is no row, in line {listed(table.remarks, 5)}")
    data = np.array([table.numbers(column) for column in columns.eeg])
    codes = {
        table.header[column] or f"column {column + 1}": _codes(table, column)
        for column in columns.markers
    }
    is_sample = _sample_rows(table, columns, data, codes, notes)
    sample_of_row = np.cumsum(is_sample) - is_sample
    gaps = [int(is_sample[:row].sum()) for row in table.restarts]
    if columns.counter is not None:
        gaps += counter_gaps(table.numbers(columns.counter)[is_sample])
    rate_hz = _stated_rate(table)
    stamps_s = _stamps_s(table, columns, is_sample, reading.rate_hz or rate_hz)
    if stamps_s is not None:
        clock = fit_clock(stamps_s, gaps)
        rate_hz, gaps = real_rate(clock.rate_hz, rate_hz, notes), clock.gaps
    if not (rate_hz := rate_hz or reading.rate_hz):
        raise InputError("it has no column of times that gives the sampling rate; add --rate HZ")
    names = [table.header[column] for column in columns.eeg]
    units = [split_unit(table.header[c])[1] or table.units[c] for c in columns.eeg]
    return Signal(
        data if is_sample.all() else data[:, is_sample],
        rate_hz,
        names if any(names) else [],
        marker_table(),
        lines={name: Line(values, sample_of_row) for name, values in codes.items()},
        units=units,
        gaps=gaps,
        left_out=[table.header[column] for column in columns.others],
        notes=notes,
    )


def _codes(table: Table, column: int) -> Array:
    """Numbers where all are numbers, so that 2, 2.0 and 2,0 are one code."""
    try:
        return table.numbers(column)
    except InputError:
        return table.words(column)


def _sample_rows(
    table: Table, columns: Columns, data: Array, codes: dict[str, Array], notes: list[str]
) -> Array:
    """Not a last row that is cut short, nor the rows of their own that some tools give markers."""
    is_sample = np.ones(data.shape[1], bool)
    blank = np.asarray(np.isnan(data).all(axis=0))
    for values in codes.values():
        filled = pd.notna(values) & (values != "")
        if filled.any() and blank[filled].all():
            is_sample &= ~filled
    if (
        len(is_sample) > 1
        and is_sample[-1]
        and np.isnan(data[:, -1]).sum() > np.isnan(data[:, -2]).sum()
    ):
        is_sample[-1] = False
        notes.append(f"line {table.line_numbers[-1]}, the last, is cut short and left out")
    if is_sample.sum() < 2:
        names = listed(table.header[column] or column + 1 for column in columns.eeg)
        raise InputError(f"it has no rows with numbers in the columns {names}")
    return is_sample


def _stated_rate(table: Table) -> float | None:
    if match := _RATE.search(table.preamble):
        rate_hz = to_number(match[1], decimal_mark([match[1]])) or 0.0
        return rate_hz * (1000 if match[2] else 1)
    match = re.search(r"time:(\d+)hz", " ".join(table.header), re.I)  # OpenViBE
    return float(match[1]) if match else None


def _stamps_s(table: Table, columns: Columns, rows: Array, rate_hz: float | None) -> Array | None:
    """From the first column of times that rises at a credible pace."""
    for column in columns.times:
        stamps = _as_numbers(table, column)[rows]
        known = np.flatnonzero(np.isfinite(stamps))
        if len(known) < 0.5 * len(stamps):
            continue
        stamps = _completed(stamps - stamps[known[0]], known)
        restarts = np.flatnonzero(np.diff(stamps) < 0) + 1
        if len(restarts) > 4 and not stamps[restarts].any() and not np.diff(restarts, 2).any():
            raise InputError(
                "its times start again and again, as in a table of epochs; "
                "expected a continuous signal. Save epochs as NPZ, MAT or FIF."
            )
        step = usual_step(stamps)
        words = re.split(r"[\W_]+", f"{table.header[column]} {table.units[column]}".casefold())
        stated = [seconds for unit, seconds in _SECONDS.items() if unit in words]
        if np.isclose(step, 1) and not stated and rate_hz != 1000:
            continue  # samples or milliseconds, and nothing tells which
        for seconds in [*stated, *_SECONDS.values()]:
            if step > 0 and 16 <= 1 / (step * seconds) < (100_000 if stated else 16_000):
                return stamps * seconds
    return None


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
