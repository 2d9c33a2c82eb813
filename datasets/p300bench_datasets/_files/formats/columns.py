"""Sort a table's columns into EEG, time, counter and markers: by name, or else by content."""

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
from p300bench_datasets._files.table import Table

_MOST_CODES = 256
_RARE = 0.002


@dataclass
class Columns:
    eeg: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    markers: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)
    counter: int | None = None


def sort_columns(table: Table, wanted: tuple[str, ...], notes: list[str]) -> Columns:
    _complete_header(table)
    columns, unsure = Columns(), list[int]()
    asked = {usual_name(name).casefold() for name in wanted}
    for column, label in enumerate(table.header):
        name = split_unit(label)[0]
        if named_as_eeg(label) or usual_name(label).casefold() in asked:
            columns.eeg.append(column)
        elif table.cells[column].isna().all():
            continue
        elif MARKER.match(name):
            columns.markers.append(column)
        elif TIME.search(name):
            columns.times.append(column)
        elif COUNTER.search(name) and columns.counter is None and table.is_numeric(column):
            columns.counter = column
        else:
            (columns.others if named_as_other(label) else unsure).append(column)
    named = any(named_as_eeg(table.header[column]) for column in columns.eeg)
    _sort_by_content(table, unsure, columns, named, notes)
    if not columns.eeg:
        raise InputError(
            f"it has no column of EEG. Found: {listed(filter(None, table.header))}. Expected a row "
            "for each sample and a column for each channel; name the columns with --channels."
        )
    if columns.others and not wanted:
        names = (table.header[c] or f"column {c + 1}" for c in sorted(columns.others))
        notes.append(f"left out as not EEG: {listed(names)}")
    _check_row_lengths(table, columns)
    columns.eeg.sort()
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


def _sort_by_content(
    table: Table, unsure: list[int], columns: Columns, eeg_is_named: bool, notes: list[str]
) -> None:
    needs_markers = not any(_is_codes(table, column) for column in columns.markers)
    for column in unsure:
        name = table.header[column] or f"column {column + 1}"
        if _is_codes(table, column):
            (columns.markers if needs_markers else columns.others).append(column)
            notes += [f"{name} is taken for markers"] * needs_markers
        elif not table.is_numeric(column):
            is_time = ":" in str(table.cells[column].iloc[0])
            (columns.times if is_time else columns.others).append(column)
        elif _rises(table, column):
            values = table.numbers(column)
            if np.median(np.diff(values)) == 1 and columns.counter is None:
                columns.counter = column
            else:
                columns.times.append(column)
                notes.append(f"{name} is taken for times")
        else:
            (columns.others if eeg_is_named else columns.eeg).append(column)


def _check_row_lengths(table: Table, columns: Columns) -> None:
    """A cell too many or too few would move the rest of its row into the wrong columns."""
    for column in (*columns.eeg, *columns.others, *columns.times):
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


def _is_codes(table: Table, column: int) -> bool:
    """A few words or whole numbers, with stretches of nothing or of one code between them."""
    index, values = pd.factorize(table.cells[column])
    if len(values) > _MOST_CODES or not 2 < np.count_nonzero(np.diff(index)) < 0.5 * len(index):
        return False
    if not table.is_numeric(column):
        return True
    numbers = pd.to_numeric(pd.Series(values).astype(str).str.replace(",", "."), errors="coerce")
    return bool((numbers.dropna() % 1 == 0).all() and ((numbers == 0).any() or (index < 0).any()))


def _rises(table: Table, column: int) -> bool:
    """As times and counters do, and EEG does not even when it drifts."""
    values = table.numbers(column)
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 1 and (steps >= 0).mean() > 0.95 and (steps > 0).sum() > 2
