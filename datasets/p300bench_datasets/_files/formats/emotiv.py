"""Emotiv's CSV: the older with the columns' names in its title line, and EmotivPRO's."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.formats.row_times import RowTimes
from p300bench_datasets._files.messages import about, counted
from p300bench_datasets._files.signal import Array, marker_table
from p300bench_datasets._files.table import Table, read_table

COLUMNS = ("MarkerValueInt", "MarkerIndex", "MarkerType")
_LABELS = re.compile(r'\blabels: *([^,;\t"\n]+)', re.I)
_RATE = re.compile(r"\bsampling(?: rate)?: *(?:[^,\n]*?eeg_)?(\d+)", re.I)
_STREAMS = re.compile(r"(\.(md|pm|bp|mc|fe))+$", re.I)  # what else was exported, in a file's name


def name_columns(table: Table) -> float | None:
    """Take the header from the title line if it is there, and return the rate that it states."""
    if not re.search(r"\btitle:", table.preamble, re.I):
        return None
    labels = _LABELS.search(table.preamble)
    if names := labels[1].split() if labels else []:
        if len(names) > len(table.header):
            raise InputError(
                f"its title line names {len(names)} columns, and its rows have only "
                f"{len(table.header)}; mend the list after 'labels:'"
            )
        table.header[:] = names + [""] * (len(table.header) - len(names))
        table.n_named = len(names)
    rate = _RATE.search(table.preamble)
    return float(rate[1]) if rate else None


def wrote(table: Table) -> bool:
    return table.find(COLUMNS[0]) is not None or table.find("EEG.Counter") is not None


def companions(path: Path) -> list[Path]:
    name = f"{_STREAMS.sub('', path.stem)}_intervalMarker.csv"
    return [path.with_name(name)] if path.with_name(name).is_file() else []


def events(path: Path, table: Table, timing: RowTimes, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Those in the rows, with their labels from the list of markers; or else that list."""
    rows, values = _in_rows(table)
    labels: dict[float, str] = {}
    for file in companions(path):
        with about(file.name):
            names, listed_values, times_s = _listed(file, notes)
        if not len(rows):
            return {COLUMNS[0]: timing.markers(names, times_s)}
        pairs = pd.Series(names, listed_values).groupby(level=0).unique()
        labels = {value: words[0] for value, words in pairs.items() if len(words) == 1}
    names = [labels.get(value, f"{value:.15g}") for value in values]
    return {COLUMNS[0]: marker_table(names, timing.samples[rows])}


def _in_rows(table: Table) -> tuple[Array, Array]:
    """The end of an interval, which repeats or negates the index of its start, is no stimulus."""
    values, index = (
        np.full(len(table.cells), np.nan) if column is None else table.numbers(column)
        for column in map(table.find, COLUMNS[:2])
    )
    indexed = np.nan_to_num(index) != 0
    rows = np.flatnonzero(np.isfinite(values) & (indexed | (values != 0)) & ~(index < 0))
    repeats = indexed[rows][1:] & (index[rows][1:] == index[rows][:-1])
    rows = np.delete(rows, np.flatnonzero(repeats) + 1)
    return rows, values[rows]


def _listed(file: Path, notes: list[str]) -> tuple[list[str], Array, Array]:
    """Names such as `target/2`, values, and seconds from the start."""
    if len(file.read_bytes().strip().splitlines()) < 2:
        return [], np.empty(0), np.empty(0)
    table = read_table(file)
    label, value, latency = map(table.find, ("type", "marker_value", "latency"))
    if label is None or value is None or latency is None:
        raise InputError("expected the columns latency, type and marker_value")
    times_s = table.numbers(latency)
    known = np.abs(times_s) < 1e9
    if not known.all():
        notes.append(f"{file.name}: ignored {counted((~known).sum(), 'marker')} without a latency")
    words, values = table.words(label)[known], table.words(value)[known]
    numbers = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float)
    codes = [v if np.isnan(n) else f"{n:.15g}" for v, n in zip(values, numbers, strict=True)]
    names = ["/".join(filter(None, pair)) for pair in zip(words, codes, strict=True)]
    return names, numbers, times_s[known]
