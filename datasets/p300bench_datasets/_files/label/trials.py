"""Label a session's markers through its paradigm's adapter."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from p300bench import Events, InputError, Recording
from p300bench_datasets import _paradigms as paradigms
from p300bench_datasets._files.label import targets
from p300bench_datasets._files.label.leaks import stimulus_warnings
from p300bench_datasets._files.label.marker_names import may_be_stimulus, number_of, tally
from p300bench_datasets._files.label.wave_marks import Marks
from p300bench_datasets._files.messages import NoTrials, counted
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Signal

CONDITIONS = ("isi_s", "target_probability", "day", "stimulus_type", "response_mode")
_WINDOW_S = 0.8  # that of the default recipe
_BEFORE_S, _AFTER_S = 0.2, 1.0  # a fault this near the onset may lie in a recipe's window
_SAME_MOMENT_S = 0.01
_ROLES: dict[str, Any] = {"target": "target", "nontarget": "nontarget"}


def label(signal: Signal, reading: ReadOptions, marks: Marks | None = None) -> Recording:
    """The scored trials of a joined signal. They may be of one class only: see `require_both`."""
    notes = list(signal.notes)
    by_text = bool(reading.text) and not reading.target
    rows = _flashes(signal, reading) if by_text else _stimuli(signal, reading, notes)
    if by_text:
        targets.note_unscored(tally(signal.markers["name"]), set(rows["name"]), notes)
    rows = _one_a_sample(rows, signal, notes)
    events = _adapted(rows, signal, reading, marks)
    present = ~rows["lost"].to_numpy(bool)
    events, rows = events.take(present), rows[present]
    if events.run is not None:
        events = replace(events, run=np.unique(events.run, return_inverse=True)[1])
    events = replace(events, test_only=_spoiled(rows, signal))
    breaks = (*signal.gaps, *signal.jumps)
    notes += _doubts(events, signal, breaks, swap_matters=marks is None)
    recording = Recording(
        signal.data[rows.index] if signal.epoched else signal.data,
        signal.rate_hz,
        tuple(signal.channels),
        events,
        start_s=signal.start_s,
        breaks=breaks,
        microvolts=signal.microvolts,
    )
    # Set in place, since building a second recording would scan the whole signal again.
    object.__setattr__(recording, "notes", (*notes, *stimulus_warnings(recording)))
    return recording


def require_both(recording: Recording, signal: Signal) -> Recording:
    labels = recording.events.labels
    if labels.all() or not labels.any():
        raise NoTrials(
            f"it has one class only: {counted(labels.sum(), 'target')} and "
            f"{counted((~labels).sum(), 'non-target')}. "
            f"{targets.found(tally(signal.markers['name']))} Check --target and --nontarget."
        )
    return recording


def _spoiled(rows: pd.DataFrame, signal: Signal) -> Array | None:
    """The trials that touch a spoiled stretch, if there are any."""
    if signal.epoched:
        first = last = rows.index.to_numpy()
    else:
        onsets = rows["sample"].to_numpy()
        first, last = onsets - _BEFORE_S * signal.rate_hz, onsets + _AFTER_S * signal.rate_hz
    starts, stops = np.sort(np.reshape(signal.spoiled, (-1, 2)), axis=0).T
    touched = np.searchsorted(starts, last, "right") > np.searchsorted(stops, first, "right")
    return touched if touched.any() else None


def _stimuli(signal: Signal, reading: ReadOptions, notes: list[str]) -> pd.DataFrame:
    counts = tally(signal.markers["name"])
    chosen = targets.choose(counts, reading, signal.epoched, notes)
    guessed = not (reading.nontarget or reading.distractor) and len(chosen.nontarget) > 1
    if reading.paradigm == "led" and guessed:
        raise InputError(f"say which marker is the non-target. {targets.found(counts)}")
    if both := set(chosen.distractor) & {*chosen.target, *chosen.nontarget}:
        raise InputError(f"{min(both)} is given as a distractor, but is also to be scored")
    roles = dict.fromkeys(chosen.target, "target") | dict.fromkeys(chosen.nontarget, "nontarget")
    if not roles:
        raise NoTrials(f"none of its markers is a target or a non-target. {targets.found(counts)}")
    rows = signal.markers[signal.markers["name"].isin(list(roles))]
    return rows.assign(role=rows["name"].map(roles))


def _flashes(signal: Signal, reading: ReadOptions) -> pd.DataFrame:
    """The markers that are a speller's flashes: of rows and columns, single symbols or groups."""
    markers, matrix = signal.markers, _matrix(signal, reading)
    if "lit" in markers:
        return markers[markers["lit"].notna()].assign(role=0)
    if "code" not in markers:
        codes = [number_of(name) if may_be_stimulus(name) else None for name in markers["name"]]
        markers = markers.assign(code=np.array(codes, float))
    n_lines, n_symbols = len(matrix) + len(matrix[0]), len("".join(matrix))
    uses = markers["code"].value_counts()
    usual = uses[uses.index.isin(range(1, n_lines + 1))].median()
    common = set(uses.index[uses.between(usual / 2, usual * 2)])
    n_codes = next(n for n in count() if n + 1 not in common)
    singly = n_codes >= n_symbols > n_lines or n_codes == n_symbols < n_lines
    rows = markers[markers["code"].between(1, n_symbols if singly else n_lines)]
    # One further code that is as common as a flash may mark the rounds.
    if not singly and (rows["code"].nunique() < n_lines or n_codes > n_lines + 1):
        raise NoTrials(
            f"expected flashes with the codes 1 to {n_lines} for the matrix's rows and columns, or "
            f"1 to {n_symbols} for its single symbols. Give the speller's own matrix in the study "
            f"file. {targets.found(tally(markers['name']))}"
        )
    return rows.assign(role=rows["code"].astype(int))


def _matrix(signal: Signal, reading: ReadOptions) -> tuple[str, ...]:
    """The study's, the recording's own, or the usual one. A key such as `Del` cannot be spelled."""
    if reading.matrix or not (signal.grid and signal.symbols):
        return reading.matrix or paradigms.MATRIX
    cells = "".join(symbol if len(symbol) == 1 else "□" for symbol in signal.symbols)
    width = signal.grid[1]
    return tuple(cells[start : start + width] for start in range(0, len(cells), width))


def _one_a_sample(rows: pd.DataFrame, signal: Signal, notes: list[str]) -> pd.DataFrame:
    """Markers on one sample are one trial, which is lost if they disagree."""
    if signal.epoched:
        known = rows["sample"].notna().all()
        return rows.sort_values("sample", kind="stable") if known else rows
    # An annotation and a trigger of one stimulus may differ by rounding. Lost markers were moved
    # to the edge of the signal, and are no doubles.
    apart = rows["sample"].diff() > signal.rate_hz * _SAME_MOMENT_S
    rows = rows.assign(place=(apart | rows["lost"] | rows["lost"].shift(fill_value=False)).cumsum())
    distinct = rows.drop_duplicates(["place", "role"])
    if n_doubled := len(rows) - len(distinct):
        notes.append(f"counted {counted(n_doubled, 'marker')} once that came twice on one sample")
    torn, is_target = distinct.duplicated("place", keep=False), distinct["role"] == "target"
    if is_target.any() and torn[is_target].all() and not torn.all():
        notes.append("every target also has the non-targets' marker, and counts as a target")
        return distinct[is_target | ~torn]
    single = distinct.assign(lost=distinct["lost"] | torn).drop_duplicates("place")
    if n_torn := len(distinct) - len(single):
        notes.append(
            f"left out {counted(n_torn, 'trial')} with two different markers on one sample"
        )
    return single


def _adapted(
    rows: pd.DataFrame, signal: Signal, reading: ReadOptions, marks: Marks | None
) -> Events:
    timed = rows["sample"].notna().all()
    onset_s = rows["sample"].to_numpy() / signal.rate_hz if timed else None
    stimuli = paradigms.Stimuli(onset_s, rows["role"].to_numpy(), rows["run"].to_numpy())
    marks_s = marks.of_trials(len(rows)) if marks else None
    match reading.paradigm or ("speller" if signal.grid or signal.symbols else "oddball"):
        case "gonogo":
            events = paradigms.gonogo(stimuli, **_ROLES, marks_s=marks_s)
        case "speller":
            events = _speller(stimuli, rows, signal, reading)
        case "led":
            events = paradigms.led(stimuli, **_ROLES)
        case "auditory":
            events = paradigms.auditory(stimuli, **_ROLES)
        case "isi-pr":
            given = {key: value for key, value in reading.conditions.items() if key in CONDITIONS}
            events = paradigms.isi_pr(stimuli, **_ROLES, **given)
        case _:
            events = paradigms.oddball(stimuli, **_ROLES)
    return replace(events, marks_s=marks_s, conditions={**events.conditions, **reading.conditions})


def _speller(
    stimuli: paradigms.Stimuli, rows: pd.DataFrame, signal: Signal, reading: ReadOptions
) -> Events:
    known = {
        name: rows[name].to_numpy(int)
        for name in ("code", "character")
        if name in rows and rows[name].notna().all()
    }
    labels = {"text": reading.text} if reading.text and not reading.target else _ROLES
    layout: dict[str, Any] = {"grid": signal.grid, "symbols": signal.symbols}
    if "lit" in rows:
        layout |= _groups(rows["lit"], signal.symbols or ())
        known = known if "lit" in layout else {k: v for k, v in known.items() if k != "code"}
    return paradigms.speller(stimuli, **labels, **known, **layout, matrix=_matrix(signal, reading))


def _groups(lit: pd.Series, symbols: tuple[str, ...]) -> dict[str, Any]:
    """`lit` names each flash's symbols. Nothing if the session's runs differ in their layout."""
    if lit.isna().any() or not set().union(*lit) <= set(symbols):
        return {}
    return {"lit": [[symbol in group for symbol in symbols] for group in map(set, lit)]}


def _doubts(
    events: Events, signal: Signal, breaks: tuple[int, ...], swap_matters: bool
) -> list[str]:
    notes = []
    n_targets, n_nontargets = events.labels.sum(), (~events.labels).sum()
    if swap_matters and n_targets > n_nontargets > 0:
        notes.append(
            f"there are more targets ({n_targets}) than non-targets ({n_nontargets}); "
            "are --target and --nontarget swapped?"
        )
    if not signal.epoched and events.onset_s is not None:
        ends = np.array([*sorted(breaks), signal.data.shape[-1]])
        onsets = np.round(events.onset_s * signal.rate_hz)
        room_s = (ends[np.searchsorted(ends, onsets, side="right")] - onsets) / signal.rate_hz
        if n_short := int((room_s < _WINDOW_S).sum()):
            notes.append(
                f"{counted(n_short, 'trial')} within {_WINDOW_S} s of the end of the signal or "
                "of a run will be padded with the last value"
            )
    return notes
