"""BciPy's raw_data.csv, whose markers are in triggers.txt: a symbol, a kind and a time a line."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.formats.row_times import RowTimes
from p300bench_datasets._files.messages import NoTrials, about
from p300bench_datasets._files.table import Table
from p300bench_datasets._files.text import read_text, to_number

COLUMNS = ("TRG", "TRG_device_stream")
SIGNAL, TRIGGERS = "raw_data.csv", "triggers.txt"
_SETTINGS = ("devices.json", "parameters.json")
_DEVICE = re.compile(r'^ *"?daq_type\W+([^,;\t"\n]*)', re.I | re.M)
_OLD_KINDS = {"first_pres_target": "prompt"}
_NO_EVENTS = ("offset", "offset_correction", "calib", "system")


class _Trigger(NamedTuple):
    symbol: str
    kind: str
    time_s: float


def wrote(table: Table) -> bool:
    return bool(_DEVICE.search(table.preamble))


def companions(path: Path) -> list[Path]:
    if not _DEVICE.search(read_text(path, 200)):
        return []
    return [file for name in (TRIGGERS, *_SETTINGS) if (file := beside(path, name))]


def events(path: Path, table: Table, timing: RowTimes, notes: list[str]) -> dict[str, pd.DataFrame]:
    if not (file := beside(path, TRIGGERS)):
        raise NoTrials(
            f"BciPy keeps its markers in {TRIGGERS}, which is not beside it. Put it there, or "
            "name a column of markers with --markers."
        )
    with about(file.name):
        triggers = _triggers(file)
    shift_s = _start_offset_s(triggers) + _static_offset_s(path, table, notes)
    shown = [trigger for trigger in triggers if trigger.kind not in _NO_EVENTS]
    names = [_OLD_KINDS.get(trigger.kind, trigger.kind) for trigger in shown]
    return {TRIGGERS: timing.markers(names, np.array([t.time_s for t in shown]) + shift_s)}


def _triggers(file: Path) -> list[_Trigger]:
    triggers = []
    for number, line in enumerate(read_text(file).split("\n"), 1):
        if not (cells := line.split()):
            continue
        time_s = to_number(cells[-1].replace(",", "."))
        if len(cells) < 2 or time_s is None or not abs(time_s) < 1e12:
            raise InputError(
                f"line {number} is {line.strip()[:40]!r}; expected a symbol, its kind and a time, "
                "as in 'A target 12.5'"
            )
        triggers.append(_Trigger(" ".join(cells[:-2]), cells[-2].casefold(), time_s))
    return triggers


def _start_offset_s(triggers: list[_Trigger]) -> float:
    """What turns a trigger's time into seconds from the first sample."""
    for symbol, kind, time_s in triggers:
        # With a device's name after it, an offset is that of an eye tracker or the like.
        if kind == "offset" and not re.match(r"starting_offset_(?!eeg)|daq_sample", symbol, re.I):
            return time_s
    # BciPy 1 gives the time of one calibration trigger on both clocks.
    first = {kind: time_s for _, kind, time_s in reversed(triggers)}
    if "offset_correction" in first and "calib" in first:
        return first["offset_correction"] - first["calib"]
    return 0.0


def _static_offset_s(path: Path, table: Table, notes: list[str]) -> float:
    """The delay of the lab's screen and amplifier, which BciPy's own analysis adds too."""
    device = match[1].strip() if (match := _DEVICE.search(table.preamble)) else ""
    for file in filter(None, (beside(path, name) for name in _SETTINGS)):
        try:
            offset_s = _stated_offset_s(json.loads(read_text(file)), device)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
            notes.append(f"{file.name} is damaged, so its static offset is not added to markers")
            continue
        if offset_s is not None:
            if offset_s:
                notes.append(f"markers are moved by {offset_s:g} s, the offset in {file.name}")
            return offset_s
    return 0.0


def _stated_offset_s(settings: Any, device: str) -> float | None:
    if isinstance(settings, list):
        value = next((d.get("static_offset") for d in settings if d.get("name") == device), None)
    else:
        value = settings.get("static_trigger_offset", {}).get("value")
    if value is not None and not abs(float(value)) < 60:
        raise ValueError(value)
    return None if value is None else float(value)
