"""Keep an amplifier's faults from harming the trials around them."""

from itertools import pairwise

import numpy as np

from p300bench_datasets._files.clean.steps import Fault, Spans, faults_in, sizes_of
from p300bench_datasets._files.messages import counted, listed
from p300bench_datasets._files.signal import Signal

_TRIAL_S = 1.0
# Steps that recur so often are a channel's nature, as in a square wave, and no accident.
_MOST_PLACES, _LEAST_APART_S = 20, 10.0

Stretch = tuple[int, int]


def find_jumps(signal: Signal) -> None:
    """Break the signal at each step and dead stretch, and keep the trials there from training."""
    found = _faults(signal)
    if not found:
        return
    places = {row: _places(signal, faults) for row, faults in found.items()}
    if restless := [row for row in found if _too_often(signal, places[row])]:
        signal.notes.append(
            f"steps or stands still too often to be cut out: {_names(signal, restless)}. "
            "If that is no EEG, choose the EEG with --channels"
        )
    found = {row: faults for row, faults in found.items() if row not in restless}
    if not found:
        return
    every = [fault for faults in found.values() for fault in faults]
    if not signal.epoched:
        # Channels disagree by a few samples on where a smeared step begins.
        joined = _merged([(f.start, f.stop) for f in every], Spans.at(signal.rate_hz).rise)
        edges = {edge for stretch in joined for edge in stretch} - {0, _length(signal)}
        signal.jumps = sorted({*signal.jumps, *edges} - set(signal.gaps))
    spoiled = _merged([stretch for row in found for stretch in _spoiled(signal, found, row)])
    signal.spoiled = _merged([*signal.spoiled, *spoiled])
    _tell(signal, every)


def _faults(signal: Signal) -> dict[int, list[Fault]]:
    """By channel. In continuous data, samples count from the start of the session."""
    spans, found = Spans.at(signal.rate_hz), dict[int, list[Fault]]()
    pieces = signal.data if signal.epoched else signal.data[None]
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = sizes_of(pieces, spans)
        for start, stop in pairwise([0, *signal.gaps, pieces.shape[-1]]):
            for fault in faults_in(pieces[..., start:stop], sizes, spans):
                if sizes[fault.channel] > 0:  # flat channels have their own note
                    moved = fault._replace(start=start + fault.start, stop=start + fault.stop)
                    found.setdefault(fault.channel, []).append(moved)
    return dict(sorted(found.items()))


def _length(signal: Signal) -> int:
    return int(signal.data.shape[0 if signal.epoched else -1])


def _stretch(signal: Signal, fault: Fault) -> Stretch:
    """In epochs, or in samples."""
    if signal.epoched:
        return fault.piece, fault.piece + 1
    return fault.start, max(fault.stop, fault.start + 1)


def _merged(stretches: list[Stretch], apart: int = 0) -> list[Stretch]:
    joined: list[Stretch] = []
    for start, stop in sorted(stretches):
        if joined and start <= joined[-1][1] + apart:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        else:
            joined.append((start, stop))
    return joined


def _places(signal: Signal, faults: list[Fault]) -> list[Stretch]:
    apart = 0 if signal.epoched else Spans.at(signal.rate_hz).hold
    return _merged([_stretch(signal, fault) for fault in faults], apart)


def _share(signal: Signal, places: list[Stretch]) -> float:
    return sum(stop - start for start, stop in places) / _length(signal)


def _too_often(signal: Signal, places: list[Stretch]) -> bool:
    """Whether cutting these out would leave next to nothing."""
    duration_s = signal.data[..., 0, :].size / signal.rate_hz
    if len(places) <= max(_MOST_PLACES, duration_s / _LEAST_APART_S):
        return _share(signal, places) > 0.9 and signal.epoched
    # An unplugged amplifier steps often too, but not all through the session.
    return places[-1][1] - places[0][0] > _length(signal) / 2


def _spoiled(signal: Signal, found: dict[int, list[Fault]], row: int) -> list[Stretch]:
    """One electrode that is off for most of a session does not spoil what the others recorded."""
    dead = _places(signal, [fault for fault in found[row] if fault.dead])
    n_dead = sum(any(fault.dead for fault in faults) for faults in found.values())
    if n_dead > len(signal.channels) / 2 or _share(signal, dead) <= 0.5:
        return [_stretch(signal, fault) for fault in found[row]]
    edges = [(edge, edge + 1) for place in dead for edge in place if 0 < edge < _length(signal)]
    return edges + [_stretch(signal, fault) for fault in found[row] if not fault.dead]


def _names(signal: Signal, rows: list[int]) -> str:
    every = len(rows) == len(signal.channels) > 1
    return "every channel" if every else listed(signal.channels[row] for row in rows)


def _tell(signal: Signal, faults: list[Fault]) -> None:
    if not signal.epoched:  # after the last trial, amplifiers are often unplugged
        end = signal.markers["sample"].max() + _TRIAL_S * signal.rate_hz
        faults = [fault for fault in faults if fault.start <= end]
    if not faults:
        return
    places = _places(signal, faults)
    if signal.epoched:
        n_epochs = sum(stop - start for start, stop in places)
        where = f"{counted(n_epochs, 'epoch')}, first in epoch {places[0][0] + 1}"
    else:
        where = f"{counted(len(places), 'place')}, first at {places[0][0] / signal.rate_hz:.1f} s"
    what = "jumps or stands still" if any(fault.dead for fault in faults) else "jumps"
    signal.notes.append(
        f"the signal {what} in {where} ({_names(signal, sorted({f.channel for f in faults}))}), "
        f"as when an amplifier fails; {'' if signal.epoched else 'no filter reaches across, and '}"
        "trials across such a fault are tested but do not train"
    )
