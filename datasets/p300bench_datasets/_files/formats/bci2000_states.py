"""BCI2000's states as channels or columns of another format, as bigP3BCI has them in EDF.

A marker is `Target/StimulusType/1` or `NonTarget/StimulusType/0`; in free spelling,
`StimulusCode/CODE`.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from p300bench import Events
from p300bench_datasets import _paradigms as paradigms
from p300bench_datasets._bci2000 import characters_of, onsets_among
from p300bench_datasets._files.label.marker_names import matching
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table

STIMULUS_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "Flashing")
STATES = (*STIMULUS_STATES, "PhaseInSequence", "CurrentTarget")
CLASSES = ("NonTarget/StimulusType/0", "Target/StimulusType/1")
_OTHER_STATES = re.compile(
    r"Selected(Target|Row|Column|Stimulus)|Stimulus(Time|CodeRes|TypeRes)|SourceTime|Running"
    r"|Recording|(Run)?Active|IntCompute|DisplayResults|FakeFeedback",
    re.I,
)
_SYMBOL = re.compile(r"(?!EEG)(.+)_(\d{1,2})_(\d{1,2})")  # its name, row and column


def apply(signal: Signal, reading: ReadOptions) -> None:
    """If the signal has the states, take its markers from them, and type them as not EEG."""
    if signal.epoched or signal.overridden:
        return
    names = [*signal.channels, *signal.lines]
    found = {state: name for state in STATES for name in names if name.lower() == state.lower()}
    if len(found.keys() & STIMULUS_STATES) < 2:
        return
    states = {state: _values(signal, name) for state, name in found.items()}
    cells = {name: _values(signal, name) for name in names if _SYMBOL.fullmatch(name)}
    cells = {name: values for name, values in cells.items() if np.isin(values, (0, 1)).all()}
    taken = {*found.values(), *cells, *filter(_OTHER_STATES.fullmatch, names)}
    signal.not_eeg |= {row for row, name in enumerate(signal.channels) if name in taken}
    if not _asks_for_other_markers(signal, reading):
        add_flashes(signal, states, reading, cells=cells)


def _asks_for_other_markers(signal: Signal, reading: ReadOptions) -> bool:
    """A file may have annotations or a trigger channel beside the states."""
    own = set(signal.markers["name"])
    return bool(reading.markers) or any(
        matching(spoken, own) or not (matching(spoken, CLASSES) or _names_a_code(spoken))
        for spoken in reading.target
    )


def _names_a_code(spoken: str) -> bool:
    return "stimuluscode" in spoken.casefold()


def _values(signal: Signal, name: str) -> Array:
    """A whole number for each sample of the EEG; 0 for what is no number."""
    n_samples = signal.data.shape[1]
    line = signal.lines.get(name) or Line(signal.data[signal.channels.index(name)])
    if line.values.dtype.kind not in "biuf" or not len(line.values):
        return np.zeros(n_samples, np.int32)
    if line.samples is None:
        rows = np.arange(n_samples) * len(line.values) // n_samples
    else:
        rows = (np.searchsorted(line.samples, np.arange(n_samples), "right") - 1).clip(0)
    values = np.nan_to_num(line.values[rows].astype(float)).clip(-1e9, 1e9)
    values *= 1e6 if np.abs(values).max() < 1e-3 else 1  # states that were taken for microvolts
    return values.round().astype(np.int32)


def add_flashes(
    signal: Signal,
    states: Mapping[str, Array],
    reading: ReadOptions,
    *,
    cells: Mapping[str, Array] | None = None,
    columns_first: bool = False,
    classes: tuple[str, str] = CLASSES,
) -> None:
    """Set the markers and the speller's layout.

    Args:
        states: Some of STATES, with a value for each sample. `character` may number the characters.
        cells: By names such as `A_1_1`, whether that symbol is lit at each sample.
        columns_first: Of twelve codes, the first six are the columns.
        classes: The markers of a non-target and of a target.
    """
    onsets = onsets_among(states)
    if not len(onsets):
        return
    at = {name: values[onsets] for name, values in states.items()}
    stored, attended = (at.get(name, 0 * onsets) for name in ("StimulusCode", "StimulusType"))
    run = np.searchsorted(signal.gaps, onsets, "right")
    events = Events(attended != 0, onsets.astype(float), run=run)
    character = at.get("character", characters_of(states, onsets))
    if character is None:
        character = _characters(events, at.get("CurrentTarget", 0 * onsets))
    columns = _lit_layout(signal, cells or {}, onsets, character)
    columns = columns or _coded_layout(signal, events, stored, character, reading, columns_first)
    by_code = any(map(_names_a_code, (*reading.target, *reading.nontarget)))
    if attended.any() and not by_code:
        names = np.where(attended, classes[1], classes[0]).tolist()
    else:
        names = [f"StimulusCode/{code}" for code in stored]
    if columns and not (attended.any() or reading.text or reading.target):
        signal.notes.append(
            "no marker says which flashes are targets; give the spelled `text` in a study file"
        )
    signal.markers = marker_table(names, onsets, **columns, character=character)
    signal.overridden = True


def _characters(events: Events, wanted: Array) -> Array:
    """A new one begins after a pause, or where the symbol to be spelled changes."""
    paused = paradigms.characters_from_pauses(events)
    changed = np.cumsum(np.r_[False, wanted[1:] != wanted[:-1]])
    return changed if paused is None else np.unique(changed + paused, return_inverse=True)[1]


def _coded_layout(
    signal: Signal,
    events: Events,
    code: Array,
    character: Array,
    reading: ReadOptions,
    columns_first: bool,
) -> dict[str, Any]:
    """Single symbols, the study's matrix, or for twelve codes the usual one. Else it is unknown."""
    seen = np.unique(code).tolist()
    if seen[0] < 1:
        return {}
    if paradigms.flashed_singly(Events(events.labels, character=character), code):
        signal.symbols = tuple(map(str, seen))
        return {"code": code}
    matrix = reading.matrix or paradigms.MATRIX
    grid = len(matrix), len(matrix[0])
    if seen != list(range(1, sum(grid) + 1)):
        return {}
    signal.grid = grid
    return {"code": paradigms.rows_first(code) if columns_first and grid == (6, 6) else code}


def _lit_layout(
    signal: Signal, cells: Mapping[str, Array], onsets: Array, character: Array
) -> dict[str, Any]:
    """Rows and columns get their codes. Other groups get `lit`, the names of their symbols."""
    matches = [match for match in map(_SYMBOL.fullmatch, cells) if match]
    matches.sort(key=lambda match: (int(match[2]), int(match[3])))
    lit = np.array([cells[match[0]][onsets] != 0 for match in matches]).T
    if len(matches) < 2 or not lit.any():
        return {}
    distinct = len({match[1] for match in matches}) == len(matches)
    signal.symbols = symbols = tuple(match[1 if distinct else 0] for match in matches)
    grid = len({match[2] for match in matches}), len({match[3] for match in matches})
    if grid[0] * grid[1] == len(symbols):
        signal.grid, codes = grid, np.arange(1, sum(grid) + 1)
        lines = Events(codes == 0, code=codes, grid=grid).flashes()
        same = (lit[:, None] == lines).all(axis=2)
        if same.any(axis=1).all():
            return {"code": codes[same.argmax(axis=1)]}
    groups = [tuple(symbols[column] for column in np.flatnonzero(row)) for row in lit]
    places = _places_in_rounds(lit, character)
    return {"lit": groups} if places is None else {"lit": groups, "code": places}


def _places_in_rounds(lit: Array, character: Array) -> Array | None:
    """From 1. A round lights all symbols equally often, and no two of them always together."""
    lit = lit[:, lit.any(axis=0)]
    spelled = np.split(lit, np.flatnonzero(np.diff(character)) + 1)
    longest = max(spelled, key=len)
    for length in np.flatnonzero(np.ptp(longest.cumsum(axis=0), axis=1) == 0) + 1:
        if np.unique(longest[:length], axis=1).shape[1] == lit.shape[1]:
            whole = np.concatenate([part[: len(part) // length * length] for part in spelled])
            if np.ptp(whole.reshape(-1, length, lit.shape[1]).sum(axis=1), axis=1).any():
                return None
            return np.concatenate([np.arange(len(part)) % length + 1 for part in spelled])
    return None
