"""Find markers in a channel or column that holds a code at every sample."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from p300bench_datasets._files.label.marker_names import number_of, spelled
from p300bench_datasets._files.messages import counted
from p300bench_datasets._files.names import MARKER
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table, merged

_SEVERAL = re.compile(r"\d+(\s*[:;|+ ]\s*\d+)+")
_SUMS = ("STI101", "STI 014")  # Neuromag also stores each bit in a channel of its own


def add_markers(signal: Signal) -> None:
    """From the lines, the streams, and the rows that are typed as triggers or named so."""
    if signal.epoched or signal.overridden:
        return
    named = enumerate(signal.channels)
    rows = {name: row for row, name in named if row in signal.triggers or MARKER.match(name)}
    lines = dict(signal.lines)
    for name in [name for name in _SUMS if name in rows][:1] or rows:
        values = np.nan_to_num(signal.data[rows[name]].astype(float), posinf=0, neginf=0)
        values *= 1e6 if np.abs(values).max() < 0.1 else 1  # codes that MNE took for microvolts
        if np.allclose(values, codes := values.round(), rtol=1e-6, atol=0.05):
            lines[name] = Line(codes)
        else:
            signal.notes.append(f"{name} holds no whole numbers, so it is not read as markers")
    tables = {name: _placed(name, line, signal) for name, line in lines.items()} | signal.streams
    tables = {name: table for name, table in tables.items() if len(table)}
    if len(tables) > 1:
        tables = {name: t.assign(name=name + "/" + t["name"]) for name, t in tables.items()}
    signal.markers = merged([signal.markers, *tables.values()])


def _placed(name: str, line: Line, signal: Signal) -> pd.DataFrame:
    table = _onsets(name, line.values, signal.notes)
    if line.samples is None:
        return table.assign(sample=table["sample"] * signal.data.shape[1] / len(line.values))
    return table.assign(sample=line.samples[table["sample"].to_numpy(int)].astype(float))


def from_channels(channels: Mapping[str, Array], notes: list[str]) -> pd.DataFrame:
    """The onsets of codes or words. Those of several channels are named `channel/code`."""
    tables = {label: _onsets(label, values, notes) for label, values in channels.items()}
    tables = {label: table for label, table in tables.items() if len(table)}
    if len(tables) > 1:
        tables = {label: t.assign(name=label + "/" + t["name"]) for label, t in tables.items()}
    return merged(list(tables.values()))


def _onsets(label: str, values: Array, notes: list[str]) -> pd.DataFrame:
    """A code that is held for many samples is one marker."""
    index, levels = pd.factorize(values)
    distinct, words = pd.factorize(np.array([*map(spelled, levels), ""], object))
    index = distinct[index]  # missing values, at -1, get the last word
    starts = np.flatnonzero(np.diff(index, prepend=-1))
    lengths, names = np.diff(starts, append=len(index)), words[index[starts]]
    on = _are_codes(label, names, lengths, notes)
    if not on.any() or len(starts) == 1:
        return marker_table()
    if np.quantile(lengths[on], 0.75) > 2:
        # The lines of a parallel port do not all switch within one sample.
        before_code, after_code = np.r_[on[1:], False], np.r_[False, on[:-1]]
        if (passing := on & (lengths == 1) & (before_code | after_code)).any():
            notes.append(f"{label}: ignored {counted(passing.sum(), 'code')} of only one sample")
            starts[1:][(passing & before_code)[:-1]] -= 1
            on &= ~passing
        if on.any() and np.r_[on[1:], False][on].mean() > 0.5:
            notes.append(
                f"{label} does not return to 0 between markers, so a stimulus that repeats the "
                "code before it cannot be seen. Check the counts."
            )
    pairs = [
        (part, start)
        for name, start in zip(names[on], starts[on], strict=True)
        for part in (re.findall(r"\d+", name) if _SEVERAL.fullmatch(name) else [name])
    ]
    return marker_table([name for name, _ in pairs], [start for _, start in pairs])


def _are_codes(label: str, names: Array, lengths: Array, notes: list[str]) -> Array:
    """Which stretches are not rest. Rest is 0, nothing, or whatever lies between all the others."""
    zeros = {name for name in set(names) if number_of(name) == 0}
    is_zero = np.array([name in zeros for name in names], bool)
    on = ~is_zero & (names != "") & (names != "False")
    words, counts = np.unique(names.astype(str), return_counts=True)
    is_usual = names == words[counts.argmax()]
    if len(names) < 5 or is_usual.mean() < 0.45 or lengths[is_usual].sum() < lengths.sum() / 2:
        return on
    if on[is_usual].all():
        notes.append(
            f"{label} does not return to 0 between markers; {names[is_usual][0]} is taken for rest"
        )
    on &= ~is_usual
    if is_zero.any() and on.any() and not is_zero[is_usual].any():
        # Amid another rest, a 0 that comes as the codes do is a code; one that ends them is not.
        alone = is_zero & np.r_[False, is_usual[:-1]] & (lengths <= lengths[on].max())
        on |= alone if alone.sum() > 0.9 * is_zero.sum() else False
    return on
