"""Prepare trials as a live system must: chunk by chunk, and never looking ahead."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from p300bench._model.arrays import Floats, Ints
from p300bench._model.errors import InputError
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Events
from p300bench._model.tracing import stage
from p300bench._model.trials import CompactTrials, Trials
from p300bench._prepare.epochs import Cutting, band_of, cutting_for, picked_channels
from p300bench._prepare.filters import butterworth
from p300bench._prepare.sampled import Sampled

_LATEST_MARKER_S = 2.0  # so much signal is kept for a marker that arrives after its samples
_CHUNK_VALUES = 2**17  # of a replay; no trial depends on it


class Stream:
    """A recipe applied to a signal that arrives in chunks. The filter runs forward only.

    The trials are the same whatever the sizes of the chunks. Raises `Skip` if a signal of this
    rate and these channels cannot meet the recipe.

    Args:
        rate_hz: The amplifier's.
        channels: The names of a chunk's rows.
        microvolts: False if the unit is unknown.
    """

    def __init__(
        self,
        recipe: Recipe | None,
        rate_hz: float,
        channels: Sequence[str],
        *,
        microvolts: bool = True,
    ) -> None:
        if not 0 < rate_hz < math.inf or isinstance(channels, str) or not len(channels):
            raise InputError("a stream needs a rate above 0, and a list of its channels' names")
        self._recipe = recipe or Recipe()
        none = Events(np.zeros(0, bool), np.zeros(0))
        empty, edges = np.zeros((len(channels), 0)), np.zeros(2, int)
        self._input = Sampled(empty, rate_hz, tuple(channels), none, 0.0, False, microvolts, edges)
        self._cutting: Cutting = cutting_for(self._input, self._recipe)
        self._picked = picked_channels(self._input, self._recipe).channels
        self._rows = [
            [name.casefold() for name in channels].index(c.casefold()) for c in self._picked
        ]
        self._band_hz = band_of(self._input, self._recipe)
        self._waiting: Ints = np.zeros(0, np.int64)  # onsets, in samples from the very first
        self._n_samples = 0
        self._signal: Floats
        self._begin()

    def push(self, chunk: ArrayLike, onsets_s: ArrayLike = ()) -> Trials:
        """Take more signal, and return the trials whose windows it completes, oldest first.

        Args:
            chunk: (channels, samples), in microvolts.
            onsets_s: New stimuli, in seconds from the stream's first sample. One may be given at
                any time before its samples, or up to 2 s after them.
        """
        signal, waiting = self._checked(chunk), self._with_onsets(onsets_s)
        self._waiting = waiting
        with stage("filter"):
            self._signal = np.hstack([self._signal, self._filtered(signal)])
        self._n_samples += signal.shape[1]
        trials = self._cut(self._waiting + self._cutting.stop <= self._n_samples)
        kept = math.ceil(_LATEST_MARKER_S * self._input.rate_hz) - min(self._cutting.first, 0)
        self._signal = self._signal[:, -max(kept, self._cutting.stop - self._cutting.first) :]
        return trials

    def restart(self) -> Trials:
        """Say that the signal breaks off. Returns the open trials, padded with the last value.

        No filter and no window reaches across the break. The clock goes on counting samples.
        """
        trials = self._cut(self._waiting < self._n_samples)
        self._begin()
        return trials

    def _begin(self) -> None:
        self._run_start = self._n_samples
        self._signal = np.zeros((len(self._picked), 0))
        self._state: tuple[Floats, Floats] | None = None

    def _checked(self, chunk: ArrayLike) -> Floats:
        signal, n_channels = np.array(chunk, np.float64, order="C"), len(self._input.channels)
        if signal.ndim != 2 or len(signal) != n_channels:
            raise InputError(
                f"a chunk has the shape {signal.shape}; expected ({n_channels} channels, samples)"
            )
        if not np.isfinite(signal).all():
            raise InputError("a chunk holds NaN or infinite values; leave it out, and call restart")
        return signal

    def _with_onsets(self, onsets_s: ArrayLike) -> Ints:
        onsets = np.round(np.ravel(np.asarray(onsets_s, float)) * self._input.rate_hz)
        earliest = max(self._n_samples - _LATEST_MARKER_S * self._input.rate_hz, self._run_start)
        waiting = np.concatenate([self._waiting, onsets])
        if not np.isfinite(onsets).all() or (np.diff(waiting) < 0).any():
            raise InputError("onsets must be finite, and come in the order of time")
        if (onsets < earliest).any():
            raise InputError(
                f"the onset at {onsets[0] / self._input.rate_hz:.3f} s comes too late: the signal "
                f"before {earliest / self._input.rate_hz:.3f} s is gone"
            )
        return waiting.astype(np.int64)

    def _filtered(self, chunk: Floats) -> Floats:
        from scipy.signal import sosfilt

        signal = chunk[self._rows]
        if self._recipe.reference == "average":
            signal -= sum(chunk) / len(chunk)  # row by row, so that it rounds alike in any chunk
        if not (any(self._band_hz) and signal.size):
            return signal
        sections = butterworth(self._input.rate_hz, *self._band_hz)
        # The signal is taken to have rested at its first value, so an offset does not ring.
        offset, state = self._state or (signal[:, :1], np.zeros((len(sections), len(signal), 2)))
        filtered, state = sosfilt(sections, signal - offset, zi=state)
        self._state = offset.copy(), state
        return filtered if self._band_hz[0] else filtered + offset

    @stage("epoch")
    def _cut(self, ready: ArrayLike) -> Trials:
        cutting, n_held = self._cutting, self._signal.shape[1]
        onsets = self._waiting[: np.count_nonzero(ready)] - (self._n_samples - n_held)
        self._waiting = self._waiting[len(onsets) :]
        index = np.clip(onsets[:, None] + np.arange(cutting.first, cutting.stop), 0, n_held - 1)
        windows = replace(
            self._input,
            data=self._signal[:, index].transpose(1, 0, 2),
            channels=self._picked,
            events=Events(np.zeros(len(onsets), bool)),
            edges=np.array([0, cutting.stop - cutting.first]),
        )
        baseline = None if cutting.baseline is None else cutting.baseline - cutting.first
        data = windows.at(cutting.offsets - cutting.first, baseline)
        return cutting.trials(data, self._picked, self._input.microvolts).widened()


def streamed_trials(recording: Sampled, recipe: Recipe) -> CompactTrials:
    """Every trial of a continuous recording, as a `Stream` cuts them."""
    assert recording.events.onset_s is not None
    rate_hz, events = recording.rate_hz, recording.events
    stream = Stream(recipe, rate_hz, recording.channels, microvolts=recording.microvolts)
    step = max(1, _CHUNK_VALUES // len(recording.channels))
    onset_s = np.minimum(recording.events.onset_s, (recording.edges[-1] - 1) / rate_hz)
    last = stream.push(recording.data[:, :0], onset_s)
    parts = []
    for start, stop in pairwise(recording.edges.tolist()):
        for first in range(start, stop, step):
            chunk = recording.data[:, first : min(first + step, stop)]
            parts.append(stream.push(chunk).data.astype(np.float32))
        parts.append(stream.restart().data.astype(np.float32))
    empty = CompactTrials(**vars(last))
    return replace(empty, data=np.concatenate(parts), labels=events.labels, marks_s=events.marks_s)
