"""Find the flashes of separately recorded runs, and join the runs into a session."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from p300bench_datasets._paradigms import Stimuli


@dataclass(frozen=True, eq=False)
class JoinedRuns:
    """A signal (channels, samples), its stimuli, and the samples at which a new run starts."""

    data: NDArray[np.floating]
    stimuli: Stimuli
    breaks: tuple[int, ...]


def onsets_of(state: NDArray[np.number]) -> NDArray[np.intp]:
    """The samples at which a state takes a new value other than 0."""
    return np.flatnonzero((np.diff(state, prepend=0) != 0) & (state != 0))


def join(runs: Sequence[tuple[NDArray[np.floating], Stimuli]], rate_hz: float) -> JoinedRuns:
    """Each run is a signal and its stimuli, with onsets counted from that signal's start."""
    signals, stimuli = zip(*runs, strict=True)
    starts = np.cumsum([0, *(signal.shape[1] for signal in signals[:-1])])
    onsets_s = [run.onset_s + start / rate_hz for run, start in zip(stimuli, starts, strict=True)]
    joined = Stimuli(
        np.concatenate(onsets_s),
        np.concatenate([run.markers for run in stimuli]),
        np.repeat(np.arange(len(runs)), [len(run) for run in stimuli]),
    )
    return JoinedRuns(np.concatenate(signals, axis=1), joined, tuple(starts[1:].tolist()))
