"""Join the files of a session as runs."""

from dataclasses import replace

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.clock import RATE_TOLERANCE
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array, Signal, check_size, merged


def join(parts: dict[str, Signal]) -> Signal:
    """`parts` are tidy signals by name, in time order."""
    marked = {name: part for name, part in parts.items() if len(part.markers)} or parts
    signals = list(marked.values())
    first, notes = signals[0], _notes(marked)
    if unmarked := [name for name in parts if name not in marked]:
        notes.append(f"left out for having no markers: {listed(unmarked)}")
    if len(signals) == 1:
        return replace(first, notes=notes)
    _check_alike(marked)
    channels = [name for name in first.channels if all(name in s.channels for s in signals)]
    if not channels:
        raise InputError(f"{listed(marked)} have no channel in common, so they are not one session")
    if partial := sorted({name for s in signals for name in s.channels} - set(channels)):
        notes.append(f"left out for being only in some runs: {listed(partial)}")
    for signal in signals:
        signal.keep([signal.channels.index(name) for name in channels])
    check_size(len(channels), sum(signal.data[..., 0, :].size for signal in signals))
    tables, gaps, offset, n_runs = [], [], 0.0, 0
    for signal in signals:
        markers = signal.markers
        shifts = {"sample": offset, "character": offset, "run": n_runs}
        tables.append(markers.assign(**{k: markers[k] + shifts[k] for k in shifts if k in markers}))
        gaps += [int(offset) + gap for gap in (0, *signal.gaps) if not signal.epoched]
        offset += signal.data.shape[-1] + (markers["sample"].max() if signal.epoched else 0)
        n_runs += len(signal.gaps) + 1
    jumps, spoiled = _faults(signals)
    return replace(
        first,
        data=_end_to_end(signals),
        markers=merged(tables),
        gaps=gaps[1:],
        jumps=jumps,
        spoiled=spoiled,
        microvolts=all(signal.microvolts for signal in signals),
        notes=notes,
    )


def _end_to_end(signals: list[Signal]) -> Array:
    """Each run becomes a view of the whole, so that its own memory is given back at once."""
    axis, shape = 0 if signals[0].epoched else 1, list(signals[0].data.shape)
    *starts, shape[axis] = np.cumsum([signal.data.shape[axis] for signal in signals]).tolist()
    whole = np.empty(shape, np.float32)
    for signal, part in zip(signals, np.split(whole, starts, axis), strict=True):
        part[...] = signal.data
        signal.data = part
    return whole


def _faults(signals: list[Signal]) -> tuple[list[int], list[tuple[int, int]]]:
    """The runs' jumps and spoiled stretches, counted from the start of the session."""
    jumps, spoiled, offset = [], [], 0
    for signal in signals:
        jumps += [offset + jump for jump in signal.jumps]
        spoiled += [(offset + start, offset + stop) for start, stop in signal.spoiled]
        offset += signal.data.shape[0 if signal.epoched else -1]
    return jumps, spoiled


def _notes(parts: dict[str, Signal]) -> list[str]:
    """What holds for only some files is told with their names."""
    owners: dict[str, list[str]] = {}
    for name, part in parts.items():
        for note in dict.fromkeys(part.notes):
            owners.setdefault(note, []).append(name)
    return [n if len(o) == len(parts) else f"{listed(o, 3)}: {n}" for n, o in owners.items()]


def _check_alike(parts: dict[str, Signal]) -> None:
    (first_name, first), *others = parts.items()
    for name, other in others:
        same_rate = abs(other.rate_hz / first.rate_hz - 1) <= RATE_TOLERANCE
        if not same_rate or _form(first) != _form(other):
            raise InputError(
                f"{first_name} ({first.rate_hz:g} Hz, {_form(first)}) and {name} "
                f"({other.rate_hz:g} Hz, {_form(other)}) cannot be runs of one session. "
                "Put them in folders of their own, or list the sessions in a study file."
            )


def _form(signal: Signal) -> str:
    epochs = f"epochs of {signal.data.shape[-1]} samples from {signal.start_s:.3f} s"
    return epochs if signal.epoched else "continuous"
