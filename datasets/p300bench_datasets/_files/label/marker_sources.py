"""Find all that could hold a recording's markers: annotations, channels, columns and streams."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.label.line_levels import codes_of, is_restless
from p300bench_datasets._files.label.marker_choice import ANNOTATIONS, Tables, choose, combined
from p300bench_datasets._files.label.trigger_lines import onsets
from p300bench_datasets._files.messages import listed, unknown
from p300bench_datasets._files.names import MARKER, may_hold_markers, split_unit
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Line, Signal, marker_table

_SUMS = ("STI101", "STI 014")  # beside them, each bit or event may have a channel of its own


def add_markers(signal: Signal, reading: ReadOptions, stepping: Collection[int]) -> None:
    """Settle the signal's markers. `stepping` are the rows that hold a few levels."""
    if signal.epoched:
        if reading.markers:
            raise InputError("--markers is for a continuous signal; these epochs have their labels")
        return
    sources = _Sources(signal)
    if reading.markers:
        tables = sources.asked_for(reading.markers)
    elif signal.overridden:
        return
    else:
        tables = _found(sources, reading, stepping)
    for name in tables:
        signal.notes += sources.notes.get(name, [])
    signal.markers = combined(tables, reading)
    signal.not_eeg = signal.not_eeg | {
        sources.rows[name] for name in tables if name in sources.rows
    }


class _Sources:
    """Reads a source when it is needed, and keeps its notes until it is known to be used."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        names = signal.channels
        self.rows = {
            f"{name} ({row + 1})" if name in names[:row] else name or f"ch{row + 1}": row
            for row, name in enumerate(names)
        }
        self.notes: dict[str, list[str]] = {}

    def read(self, names: Iterable[str]) -> Tables:
        tables = {name: self._table(name) for name in names}
        return {name: table for name, table in tables.items() if len(table)}

    def asked_for(self, wanted: tuple[str, ...]) -> Tables:
        own = [ANNOTATIONS] if len(self.signal.markers) else []
        known = list(dict.fromkeys([*own, *self.signal.lines, *self.signal.streams, *self.rows]))
        tables: Tables = {}
        for text in wanted:
            for spoken in [text] if _meant(text, known) else text.split(","):
                if not (names := _meant(spoken, known)):
                    raise InputError(f"--markers: {unknown('channel or column', spoken, known)}")
                if not (found := self.read(names)):
                    raise InputError(f"--markers: {'; '.join(self.why_empty(names))}")
                tables |= found
        return tables

    def why_empty(self, names: Iterable[str]) -> list[str]:
        return [self.notes[name][-1] for name in names]

    def _table(self, name: str) -> pd.DataFrame:
        signal, notes = self.signal, self.notes.setdefault(name, [])
        notes.clear()
        if name == ANNOTATIONS and len(signal.markers):
            return signal.markers
        if name in signal.streams:
            notes += [f"{name} holds no markers"] * signal.streams[name].empty
            return signal.streams[name]
        line = signal.lines.get(name) or Line(signal.data[self.rows[name]])
        is_raw = name in signal.lines and not is_restless(line.values)
        if (values := line.values if is_raw else codes_of(name, line.values, notes)) is None:
            return marker_table()
        stretch = signal.data.shape[1] / len(values)
        table = onsets(name, values, signal.rate_hz / stretch, notes)
        if table.empty:
            is_zero = values.dtype.kind in "iuf" and (values == 0).any()
            what = "only zeros" if is_zero and not np.nan_to_num(values).any() else "no changes"
            notes.append(f"{name} holds {what}, so no markers were recorded in it")
        if line.samples is None:
            return table.assign(sample=table["sample"] * stretch)
        return table.assign(sample=line.samples[table["sample"].to_numpy(int)].astype(float))


def _meant(spoken: str, known: list[str]) -> list[str]:
    """The whole name, or else a stream or its channel, or a pin such as `(D11)`."""
    wanted = spoken.strip().casefold()
    whole = [name for name in known if name.casefold() == wanted]
    return whole or [
        name
        for name in known
        if wanted in (part.casefold() for part in (*name.rsplit("/", 1), *split_unit(name)) if part)
    ]


def _found(sources: _Sources, reading: ReadOptions, stepping: Collection[int]) -> Tables:
    """What the file names or types as markers comes before what only looks like them."""
    signal, rows = sources.signal, sources.rows
    typed = [n for n, r in rows.items() if r in signal.triggers or MARKER.match(split_unit(n)[0])]
    summary = sources.read([name for name in _SUMS if name in typed][:1])
    own = [ANNOTATIONS] if len(signal.markers) else []
    named = [*own, *signal.lines, *signal.streams, *([] if summary else typed)]
    candidates = [
        name
        for name, row in rows.items()
        if name not in (*named, *summary)
        and (name in typed or (row in stepping and may_hold_markers(name)))
    ]
    stated = sources.read(named) | summary
    tables = choose(stated, lambda: sources.read(candidates), reading, signal)
    if not tables:
        signal.notes += sources.why_empty(named)
    elif guessed := [name for name in tables if name in candidates and name not in typed]:
        signal.notes.append(f"taken for markers: {listed(guessed)} (--markers overrides this)")
    elif summary.keys() & tables.keys() and (single := [n for n in candidates if n in typed]):
        signal.notes.append(
            f"the markers are those of {listed(summary)}; --markers chooses among {listed(single)}"
        )
    return tables
