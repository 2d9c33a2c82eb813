"""One session in a worker's memory, from which the trials of several recipes are made."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Recording
from p300bench._model.results import Timing
from p300bench._model.tracing import Trace, note, stage, tracing
from p300bench._prepare.cache import Prepared
from p300bench._prepare.copies import fingerprints
from p300bench._prepare.epochs import compact_trials, decimation_for
from p300bench._prepare.sampled import Sampled
from p300bench._prepare.stream import streamed_trials

_WORTH_FREEING_BYTES = 100_000_000


class LoadedSession:
    """A large recording is let go once it is decimated, and read again if a recipe needs it."""

    def __init__(self, read: Callable[[], Recording]) -> None:
        with tracing() as trace:
            recording = read()
        self._read, self._reading = read, _timings("read", trace)
        self._notes, self._fingerprints = recording.notes, fingerprints(recording)
        self._levels = _levels(recording.data)
        self._recorded: Sampled | None = Sampled.of(recording)
        self._outline = replace(self._recorded, data=recording.data[..., :0].copy())
        self._decimated: tuple[Sampled, tuple[Timing, ...]] | None = None

    def prepared(self, recipe: Recipe, run_id: str, causal: bool = False) -> Prepared:
        sampled, shared = self._sampled(1 if causal else decimation_for(self._outline, recipe))
        with tracing() as trace:
            if causal and sampled.epoched:
                note("the epochs are used as stored, so their filters may have looked ahead")
            streams = causal and not sampled.epoched
            trials = (streamed_trials if streams else compact_trials)(sampled, recipe)
        timings = (*self._reading, *shared, *_timings("prepare", trace))
        notes = (*self._notes, *trace.notes)
        events, prints = sampled.events, self._fingerprints
        return Prepared(trials, events, prints, notes, self._levels, timings, run_id)

    def _sampled(self, factor: int) -> tuple[Sampled, tuple[Timing, ...]]:
        """With what it cost to make, which every recipe that uses it is charged."""
        if factor > 1 and self._decimated:
            return self._decimated
        self._recorded = self._recorded or Sampled.of(self._read())
        if factor == 1:
            return self._recorded, ()
        with tracing() as trace, stage("decimate"):
            decimated = self._recorded.decimated(factor)
        self._decimated = decimated, _timings("prepare", trace)
        if self._recorded.data.nbytes > _WORTH_FREEING_BYTES:
            self._recorded = None
        return self._decimated


def _timings(phase: str, trace: Trace) -> tuple[Timing, ...]:
    return tuple(Timing(phase, name, -1, *seconds) for name, seconds in trace.seconds.items())


def _levels(data: Floats) -> tuple[float, ...]:
    parts = np.array_split(data.ravel()[::7] if data.flags.c_contiguous else data.flat[::7], 4)
    squares = (np.einsum("i,i->", part, part, dtype=float) / max(part.size, 1) for part in parts)
    return tuple(float(np.sqrt(square)) for square in squares)
