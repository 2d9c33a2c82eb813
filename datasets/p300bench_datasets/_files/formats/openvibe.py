"""OpenViBE's CSV. Events that share a row are joined by colons, each with its own time."""

from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.formats.row_times import RowTimes
from p300bench_datasets._files.signal import marker_table
from p300bench_datasets._files.table import Table
from p300bench_datasets._files.text import to_number

COLUMNS = ("Event Id", "Event Date", "Event Duration")
_NAMES = {33285: "Target/33285", 33286: "NonTarget/33286"}
_FARTHEST_S = 5.0  # a date farther from its row is on another clock


def wrote(table: Table) -> bool:
    if table.header[0].startswith("Time:") and table.find("End Time") == 1:
        raise InputError(
            "it holds OpenViBE's features, spectra or matrices; expected a signal. "
            "Set the input of the CSV File Writer to Signal."
        )
    return table.find("Event Id") is not None and table.find("Event Date") is not None


def events(path: Path, table: Table, timing: RowTimes, notes: list[str]) -> dict[str, pd.DataFrame]:
    ids, dates = (table.words(table.find(name) or 0) for name in COLUMNS[:2])
    times = (c for c, name in enumerate(table.header) if name.casefold().startswith("time"))
    row_times_s = next(
        map(table.numbers, filter(table.is_numeric, times)), np.full(len(ids), np.nan)
    )
    names, samples = [], []
    for row in np.flatnonzero(ids != ""):
        codes = ids[row].split(":")
        dates_s = [_number(date, table) for date in dates[row].split(":")]
        if len(dates_s) != len(codes):
            dates_s = [np.nan] * len(codes)
        for code, date_s in zip(codes, dates_s, strict=True):
            after_s = date_s - float(row_times_s[row])
            shift = after_s * timing.rate_hz if abs(after_s) < _FARTHEST_S else 0
            samples.append(timing.samples[row] + shift)
            number = _number(code, table)
            names.append(_NAMES.get(int(number), int(number)) if number.is_integer() else code)
    return {COLUMNS[0]: marker_table(names, samples)}


def _number(cell: str, table: Table) -> float:
    """A spreadsheet leaves the points in joined cells when it gives the others commas."""
    number = to_number(cell.replace(table.decimal, "."))
    return np.nan if number is None else number
