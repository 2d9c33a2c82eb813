"""CSV and TSV, as recording tools and spreadsheets write them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.formats import bcipy, brainflow, channel_rows, emotiv, openvibe
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.formats.columns import Columns, sort_columns
from p300bench_datasets._files.formats.row_times import stated_rate, time_rows
from p300bench_datasets._files.messages import counted, listed
from p300bench_datasets._files.names import named_as_eeg, split_unit
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table
from p300bench_datasets._files.table import Table, parse_table
from p300bench_datasets._files.text import folded, read_text

# Tools with their own way to list events. Each tells whether it `wrote` a table, and gives the
# `events` that take the place of its `COLUMNS`.
_TOOLS = (openvibe, emotiv, bcipy)
_FEWEST_ROWS = 200
_SNIFFED_BYTES = 400_000


def companions(path: Path) -> list[Path]:
    return [*bcipy.companions(path), *emotiv.companions(path)]


def main_file(path: Path) -> Path:
    """The signal, for someone who named BciPy's markers."""
    return (path.name.casefold() == bcipy.TRIGGERS and beside(path, bcipy.SIGNAL)) or path


def likelihood(path: Path) -> int:
    if re.search(r"(^|_)(events|channels|electrodes|scans|participants)\.", path.name, re.I):
        return 0
    is_whole = path.stat().st_size <= _SNIFFED_BYTES
    try:
        lines = read_text(path, _SNIFFED_BYTES).split("\n")
        if is_whole or channel_rows.delimiter_of(lines):
            table = _table(path, [])
        else:
            table = parse_table(lines[:-1])
        emotiv.name_columns(table)
    except InputError:
        return 0
    if len(table.cells) < _FEWEST_ROWS and is_whole:
        return 0
    numeric = [name for column, name in enumerate(table.header) if table.is_numeric(column)]
    if any(map(named_as_eeg, numeric)) or "OpenBCI" in table.preamble:
        return 2
    return int(2 * len(numeric) > len(table.header))


def read(path: Path, reading: ReadOptions) -> Signal:
    notes = list[str]()
    table = _table(path, notes)
    stated_hz = (
        emotiv.name_columns(table)
        or brainflow.name_columns(table, reading.channels, notes)
        or stated_rate(table)
    )
    tool = next((tool for tool in _TOOLS if tool.wrote(table)), None)
    if tool is bcipy and reading.markers and bcipy.TRIGGERS not in map(folded, reading.markers):
        tool = None
    columns = sort_columns(table, reading, tool.COLUMNS if tool else (), notes)
    data = np.array([table.numbers(column) for column in columns.signals])
    codes = {table.name(column): _codes(table, column) for column in columns.lines}
    is_eeg = np.isin(columns.signals, columns.eeg)
    is_sample = _sample_rows(table, columns, data[is_eeg] if columns.eeg else data, codes, notes)
    timing = time_rows(table, columns, is_sample, stated_hz, reading.rate_hz, notes)
    streams = tool.events(path, table, timing, notes) if tool else {}
    names = [table.name(c) if c in columns.others else table.header[c] for c in columns.signals]
    return Signal(
        data if is_sample.all() else data[:, is_sample],
        timing.rate_hz,
        names if any(names) else [],
        marker_table(),
        lines={
            name: Line(values, timing.samples)
            for name, values in codes.items()
            if folded(name) not in map(folded, streams)
        },
        streams=streams,
        units=[split_unit(table.header[c])[1] or table.units[c] for c in columns.signals],
        not_eeg=set(np.flatnonzero(~is_eeg).tolist()),
        gaps=timing.gaps,
        left_out=[table.name(column) for column in columns.unread],
        notes=notes,
    )


def _table(path: Path, notes: list[str]) -> Table:
    lines = read_text(path).split("\n")
    if delimiter := channel_rows.delimiter_of(lines):
        notes.append("it is read as a row for each channel")
        return channel_rows.turned(lines, delimiter)
    table = parse_table(lines)
    if len(table.cells) < max(2, len(table.header)):
        raise InputError(
            f"it has only {counted(len(table.cells), 'row')} of {len(table.header)} cells, too "
            "few for a recording; expected a row for each sample, or a long row for each channel"
        )
    if table.remarks:
        notes.append(f"ignored text that is no row, in line {listed(table.remarks, 5)}")
    return table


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
        notes.append(f"{table.place(-1)}, the last, is cut short and left out")
    if is_sample.sum() < 2:
        names = listed(
            table.header[column] or column + 1 for column in columns.eeg or columns.signals
        )
        raise InputError(f"it has no rows with numbers in the columns {names}")
    return is_sample
