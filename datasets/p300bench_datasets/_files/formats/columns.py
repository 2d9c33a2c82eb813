"""Sort a table's columns into signals, times, a counter, and lines of codes or words."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.names import (
    COUNTER,
    MARKER,
    TIME,
    named_as_eeg,
    named_as_other,
    split_unit,
    usual_name,
)
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.table import Table
from p300bench_datasets._files.text import folded

_MOST_CODES = 256
_RARE = 0.002


@dataclass
class Columns:
    """Columns by what they hold.

    Attributes:
        eeg: Numbers that may be EEG. Their content is checked later, as in every format.
        others: Numbers that the table shows to be something else.
        lines: Codes or words that may be markers.
        unread: Neither of these, and not asked for.
    """

    eeg: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    counter: int | None = None

    @property
    def signals(self) -> list[int]:
        return sorted(self.eeg + self.others)


def sort_columns(
    table: Table, reading: ReadOptions, taken: tuple[str, ...], notes: list[str]
) -> Columns:
    """`taken` names the columns that a tool's own reader turns into events."""
    _complete_header(table)
    columns, unsure = Columns(), list[int]()
    own = set(map(table.find, taken))
    asked = {usual_name(name).casefold() for name in reading.channels}
    for column, label in enumerate(table.header):
        name = split_unit(label)[0]
        if named_as_eeg(label) or usual_name(label).casefold() in asked:
            columns.eeg.append(column)
        elif folded(table.name(column)) in map(folded, reading.markers):
            columns.lines.append(column)
        elif column in own:
            continue
        elif MARKER.match(name):
            columns.lines.append(column)
        elif table.cells[column].isna().all():
            continue
        elif TIME.search(name):
            columns.times.append(column)
        elif COUNTER.search(name) and columns.counter is None and table.is_numeric(column):
            columns.counter = column
        else:
            unsure.append(column)
    n_named = len(columns.lines)
    _sort_the_rest(table, unsure, columns, notes)
    if taken:  # the tool says where its markers are
        columns.unread += columns.lines[n_named:]
        del columns.lines[n_named:]
    if columns.unread and not reading.channels:
        notes.append(f"left out as not EEG: {listed(map(table.name, sorted(columns.unread)))}")
    if not columns.signals:
        raise InputError(
            "it has no column of EEG; expected numbers beside the times and markers. "
            f"Found: {listed(map(table.name, range(len(table.header))))}"
        )
    _check_row_lengths(table, columns)
    return columns


def _complete_header(table: Table) -> None:
    header = table.header
    n_channels = re.search(r"Number of channels\s*=\s*(\d{1,3})\b", table.preamble)
    if not any(header) and n_channels:  # older OpenBCI files
        names = ["index", *(f"ch{n + 1}" for n in range(int(n_channels[1])))]
        header[:] = [*names, *header[len(names) :]][: len(header)]
    elif _has_row_names(table):
        header[:] = ["index", *header[:-1]]
        table.n_named += 1
    header[:] = [re.sub(r"^Unnamed: \d+$", "", name) for name in header]


def _has_row_names(table: Table) -> bool:
    """R writes a first column 1, 2, ... and leaves it out of the header."""
    first, last = table.header[0], table.cells[len(table.header) - 1]
    if not first or table.header[-1] or COUNTER.search(first) or last.isna().all():
        return False
    counts = pd.to_numeric(table.cells[0], errors="coerce") == np.arange(1, len(last) + 1)
    return bool(counts.all())


def _sort_the_rest(table: Table, unsure: list[int], columns: Columns, notes: list[str]) -> None:
    eeg_is_named = any(named_as_eeg(table.header[column]) for column in columns.eeg)
    for column in unsure:
        is_other = named_as_other(table.header[column])
        if not table.is_numeric(column):
            is_time = re.search(r"\d:\d\d", str(table.cells[column].iloc[0]))
            is_line = not is_other and table.cells[column].nunique() <= _MOST_CODES
            words = columns.lines if is_line else columns.unread
            (columns.times if is_time else words).append(column)
        elif not is_other and _is_line(table, column):
            columns.lines.append(column)
        elif (is_other or eeg_is_named) and not _is_signal(table, column):
            columns.unread.append(column)
        elif not is_other and _rises(table, column):
            if np.median(np.diff(table.numbers(column))) == 1 and columns.counter is None:
                columns.counter = column
            else:
                columns.times.append(column)
                notes.append(f"{table.name(column)} is taken for times")
        else:
            (columns.others if is_other or eeg_is_named else columns.eeg).append(column)


def _is_signal(table: Table, column: int) -> bool:
    """Not if it is mostly empty. Nor if it has a slip, which only in EEG stops the reading."""
    try:
        return bool(np.isfinite(table.numbers(column)).mean() > 0.5)
    except InputError:
        return False


def _is_line(table: Table, column: int) -> bool:
    """A few whole numbers between empty cells; in a column without a name, also between zeros.

    Such a column must not count as a channel when --channels names them all.
    """
    index, values = pd.factorize(table.cells[column])
    if len(values) > _MOST_CODES or not 2 < np.count_nonzero(np.diff(index)) < 0.5 * len(index):
        return False
    numbers = pd.to_numeric(pd.Series(values).astype(str).str.replace(",", "."), errors="coerce")
    rests = (index < 0).mean() > 0.5 or (not table.header[column] and (numbers == 0).any())
    return bool(rests and (numbers.dropna() % 1 == 0).all())


def _check_row_lengths(table: Table, columns: Columns) -> None:
    """A cell too many or too few would move the rest of its row into the wrong columns."""
    for column in (*columns.signals, *columns.times, *columns.unread):
        if 0 < table.n_named <= column and table.is_numeric(column):
            line = table.line_numbers[table.cells[column].notna().argmax()]
            raise InputError(
                f"line {line} has more cells than its header has names. Name every column; "
                "with decimal commas, part the cells by semicolons."
            )
    full = table.n_delimiters >= np.median(table.n_delimiters)
    short = np.flatnonzero(np.maximum.accumulate(full)[:-1] & ~full[:-1])
    if 0 < len(short) < _RARE * len(full):
        line = table.line_numbers[short[0]]
        raise InputError(f"line {line} has fewer cells than the others; mend or delete it")


def _rises(table: Table, column: int) -> bool:
    """As times and counters do, and EEG does not even when it drifts."""
    values = table.numbers(column)
    steps = np.diff(values[np.isfinite(values)])
    if (steps > 0).sum() < 3 + 5 * (steps < 0).sum() or (steps >= 0).mean() <= 0.95:
        return False
    # Times in whole seconds are dates. Small numbers that rise now and then count trials.
    return bool(
        (steps > 0).mean() > 0.25 or np.nanmax(values) > 1e6 or (steps > 0).any(where=steps < 1)
    )
