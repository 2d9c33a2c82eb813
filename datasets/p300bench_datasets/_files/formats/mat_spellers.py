"""Spellers in the MAT layouts of BCI Competitions II and III and of BNCI Horizon 2020."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.bci2000_states import STATES, STIMULUS_STATES, add_flashes
from p300bench_datasets._files.label.marker_names import spelled
from p300bench_datasets._files.messages import counted, library, listed
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, check_size, marker_table
from p300bench_datasets._real import guger, wadsworth
from p300bench_datasets._real.runs import onsets_of

Variables = Mapping[str, Any]
_BNCI_RATE_HZ = 256.0
_RATES = ("fs", "sfreq", "srate", "samplingrate")


@dataclass(frozen=True, eq=False)
class _Run:
    """(channels, samples), and BCI2000's states at each sample."""

    data: Array
    states: dict[str, Array]


def is_likely(names: Iterable[str]) -> bool:
    """Whether the names of a file's variables show one of the layouts, or a struct that may."""
    folded = {name.casefold() for name in names}
    numbered = any(re.fullmatch(r"s\d+", name) for name in folded)
    return numbered or "y_stim" in folded or _has_states(folded)


def _has_states(names: Iterable[str]) -> bool:
    states = {state.casefold() for state in STIMULUS_STATES}
    return "signal" in names and len(states.intersection(names)) > 1


def read(variables: Variables, reading: ReadOptions) -> Signal | None:
    """None if the variables are in none of these layouts."""
    top = _folded(variables)
    flat = top | _folded(top["states"]) if isinstance(top.get("states"), dict) else top
    with library("a speller's MAT file"):
        if _has_states(flat):
            return _competition(flat, reading)
        for structs in map(_structs, [top, *top.values()]):
            if structs and all({"x", "y", "y_stim"} <= struct.keys() for struct in structs):
                return _santa_lucia(structs, reading)
            if len(structs) == 1 and (tables := _guger_tables(structs[0])):
                return _guger(tables, reading)
    return None


def _folded(struct: Variables) -> dict[str, Any]:
    return {name.casefold(): value for name, value in struct.items()}


def _structs(value: Any) -> list[dict[str, Any]]:
    """Of a struct, a cell of structs, or an array of structs, which comes as a dict of lists."""
    if isinstance(value, dict) and isinstance(signals := _folded(value).get("x"), list):
        columns = {k: v for k, v in value.items() if isinstance(v, list) and len(v) == len(signals)}
        value = [{name: v[run] for name, v in columns.items()} for run in range(len(signals))]
    items = value if isinstance(value, list) else [value]
    return [_folded(item) for item in items if isinstance(item, dict)]


def _run(signal: Any, states: Variables) -> _Run:
    data = np.atleast_2d(np.asarray(signal, np.float32))
    columns = {name: np.nan_to_num(np.ravel(v)).astype(np.int64) for name, v in states.items()}
    lengths = {len(values) for values in columns.values()}
    if data.ndim != 2 or len(lengths) > 1 or not lengths <= set(data.shape):
        raise InputError(
            f"its signal has the shape {data.shape} and its states have {listed(sorted(lengths))} "
            "values; expected one for each sample"
        )
    return _Run(data.T if len(data) in lengths else data, columns)


def _stated_rate_hz(variables: Variables) -> float | None:
    return next((float(variables[name]) for name in _RATES if name in variables), None)


def _joined(
    runs: list[_Run], rate_hz: float, channels: Iterable[str], reading: ReadOptions, **layout: Any
) -> Signal:
    if len(counts := {len(run.data) for run in runs}) > 1:
        raise InputError(f"its runs have {listed(sorted(counts))} channels; expected one number")
    ends = np.cumsum([run.data.shape[1] for run in runs])
    check_size(len(runs[0].data), ends[-1])
    data = np.concatenate([run.data for run in runs], axis=1)
    signal = Signal(data, rate_hz, list(channels), marker_table(), gaps=ends[:-1].tolist())
    if signal.channels and len(signal.channels) != len(data):
        raise InputError(f"it has {len(signal.channels)} channel names for {len(data)} channels")
    shared = [name for name in runs[0].states if all(name in run.states for run in runs)]
    states = {name: np.concatenate([run.states[name] for run in runs]) for name in shared}
    if "character" in states:  # each run counts its own
        states["character"] += np.repeat(np.r_[0, ends[:-1]], np.diff(ends, prepend=0))
    add_flashes(signal, states, reading, **layout)
    signal.lines = {name: Line(states[name]) for name in STIMULUS_STATES if name in states}
    return signal


def _competition(variables: Variables, reading: ReadOptions) -> Signal:
    """II has one run. III has a block for each character: (blocks, samples, channels)."""
    signal, notes = np.asarray(variables["signal"]), list[str]()
    states = {name: variables[name.casefold()] for name in STATES if name.casefold() in variables}
    runs = _blocks(signal, states, notes) if signal.ndim == 3 else [_run(signal, states)]
    cap = wadsworth.CHANNELS.split()
    is_original = "Flashing" in states and len(runs[0].data) == len(cap)
    rate_hz = _stated_rate_hz(variables) or reading.rate_hz
    if not (rate_hz or is_original):
        raise InputError(
            "it does not give its sampling rate; add --rate HZ (rate_hz= in Python). "
            f"The BCI Competitions recorded at {wadsworth.RATE_HZ:g} Hz."
        )
    named = is_original and len(reading.channels) != len(cap)
    named &= not any(re.fullmatch(r"ch\d+", name) for name in reading.channels)
    rate_hz = rate_hz or wadsworth.RATE_HZ
    joined = _joined(runs, rate_hz, cap * named, reading, columns_first="Flashing" in states)
    joined.notes += notes
    return joined


def _blocks(signal: Array, states: Variables, notes: list[str]) -> list[_Run]:
    """Without the zeros that pad a block, and without blocks in which nothing was attended."""
    if shapes := {np.shape(values)[:1] for values in states.values()} - {signal.shape[:1]}:
        raise InputError(
            f"its signal has the shape {signal.shape}, but a state has {min(shapes)} rows; "
            "expected (characters, samples, channels) and (characters, samples)"
        )
    runs = []
    for block, samples in enumerate(signal):
        run = _run(samples, {name: values[block] for name, values in states.items()})
        end = np.flatnonzero(run.data.any(axis=0)).max(initial=-1) + 1
        runs.append(_Run(run.data[:, :end], {k: v[:end] for k, v in run.states.items()}))
    attended = [run for run in runs if np.any(run.states.get("StimulusType", 0))] or runs
    if n_idle := len(runs) - len(attended):
        notes.append(f"left out {counted(n_idle, 'block')} in which no flash is a target")
    return attended


def _guger_tables(struct: Variables) -> list[Array]:
    """BNCI 003-2015: the rows are time, eight of EEG, the code and the target flag."""
    tables = [struct[name] for name in ("train", "test") if name in struct]
    shapes = [getattr(table, "shape", ()) for table in tables]
    fit = all(len(shape) == 2 and shape[:1] == (guger.TARGET_ROW + 1,) for shape in shapes)
    return tables if fit else []


def _guger(tables: list[Array], reading: ReadOptions) -> Signal:
    runs = []
    for table in tables:
        states = {"StimulusCode": table[guger.CODE_ROW], "StimulusType": table[guger.TARGET_ROW]}
        runs.append(_run(table[guger.EEG_ROWS], states))
    step_s = float(np.median(np.diff(tables[0][0])))
    rate_hz = round(1 / step_s, 3) if step_s > 0 else guger.RATE_HZ
    layout = {"columns_first": True, "classes": ("NonTarget/0", "Target/1")}
    signal = _joined(runs, rate_hz, guger.CHANNELS, reading, **layout)
    signal.units = ["uV"] * len(guger.CHANNELS)
    return signal


def _santa_lucia(structs: list[dict[str, Any]], reading: ReadOptions) -> Signal:
    """BNCI 008-2014 and 009-2014: `y` is 1 during a non-target and 2 during a target."""
    first = structs[0]
    channels, groups = (
        [spelled(name) for name in np.ravel(np.asarray(first.get(key, ()), object))]
        for key in ("channels", "classes_stim")
    )
    return _joined(
        list(map(_santa_lucia_run, structs)),
        _stated_rate_hz(first) or reading.rate_hz or _BNCI_RATE_HZ,
        channels,
        reading,
        columns_first="".join(groups[:1]).casefold().startswith("col"),
        classes=("NonTarget/1", "Target/2"),
    )


def _santa_lucia_run(struct: Variables) -> _Run:
    labels, code = np.ravel(struct["y"]), np.ravel(struct["y_stim"])
    states = {"StimulusBegin": labels != 0, "StimulusType": labels == 2, "StimulusCode": code}
    starts = np.sort(np.ravel(struct.get("trial", ()))) - 1
    if 0 < len(starts) < len(onsets_of(code)) / 2:  # else they are flashes, not characters
        # A start may be given a sample late, so it counts from the sample before.
        states["character"] = np.searchsorted(starts - 1, np.arange(len(code)), "right")
    return _run(struct["x"], states)
