"""A recording's samples, as recorded or decimated, and how to read them at any trial's offsets."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from p300bench._model.arrays import Floats, Ints
from p300bench._model.recording import Events, Recording
from p300bench._prepare import decimation

_ROUNDING = 1e-6
_BLOCK_VALUES = 2**18
_NODES = (-1, 0, 1, 2)


@dataclass(frozen=True, eq=False)
class Sampled:
    """A `Recording` whose `data` may have only every `factor`-th sample.

    Attributes:
        rate_hz: As recorded. All offsets and `edges` count recorded samples too.
        edges: The first sample of each unbroken run, and then the number of samples.
    """

    data: Floats
    rate_hz: float
    channels: tuple[str, ...]
    events: Events
    start_s: float
    filtered: bool
    microvolts: bool
    edges: Ints
    factor: int = 1

    @classmethod
    def of(cls, recording: Recording) -> "Sampled":
        n = recording.data.shape[-1]
        breaks = [b for b in recording.breaks if 0 < b < n and not recording.epoched]
        shared = ("data", "rate_hz", "channels", "events", "start_s", "filtered", "microvolts")
        return cls(**{k: getattr(recording, k) for k in shared}, edges=np.array([0, *breaks, n]))

    @property
    def epoched(self) -> bool:
        return self.data.ndim == 3

    @property
    def data_edges(self) -> Ints:
        """Where the runs start in `data`, and then its length."""
        return self.edges if self.factor == 1 else self._decimated_edges(self.factor)

    def decimated(self, factor: int) -> "Sampled":
        edges = self._decimated_edges(factor)
        data = np.empty((len(self.channels), edges[-1]), np.float32)
        for (start, stop), (first, end) in zip(pairwise(self.edges), pairwise(edges), strict=True):
            decimation.decimate(self.data[:, start:stop], factor, data[:, first:end])
        return replace(self, data=data, factor=factor)

    def _decimated_edges(self, factor: int) -> Ints:
        return np.cumsum(
            [0, *(decimation.decimated_length(n, factor) for n in np.diff(self.edges))]
        )

    def at(self, offsets: Floats, baseline: Floats | None = None) -> Floats:
        """(trials, channels, offsets) in single precision, less each one's mean over `baseline`.

        Between samples it is interpolated by cubics. Beyond either end of its run, a trial is
        padded with the last value.
        """
        shape = (len(self.events), len(self.channels), len(offsets))
        trials = np.empty(shape, np.float32)
        longest = max(len(offsets), 0 if baseline is None else len(baseline))
        step = max(1, _BLOCK_VALUES // (shape[1] * longest))
        for first in range(0, len(trials), step):
            rows = slice(first, first + step)
            block = self._block(rows, offsets)
            if baseline is not None:
                block = block - self._block(rows, baseline).mean(axis=-1, keepdims=True)
            trials[rows] = block
        return trials

    def _block(self, rows: slice, offsets: Floats) -> Floats:
        place, low, high = self._places(rows, offsets)
        if np.abs(place - place.round()).max() < _ROUNDING:
            return self._gather(rows, np.clip(place.round(), low, high))
        below = np.floor(place)
        block = np.zeros((1, 1, 1), self.data.dtype)
        for node in _NODES:
            factors = [
                (place - below - other) / (node - other) for other in _NODES if other != node
            ]
            weights = np.prod(factors, axis=0).astype(self.data.dtype)[:, None]
            block = block + weights * self._gather(rows, np.clip(below + node, low, high))
        return block

    def _places(self, rows: slice, offsets: Floats) -> tuple[Floats, Ints, Ints]:
        """(trials, offsets): the places in `data`, and the first and last of each trial's run."""
        if self.epoched or self.events.onset_s is None:
            return offsets[None], self.edges[:1], self.edges[1:] - 1
        onsets = np.round(self.events.onset_s[rows] * self.rate_hz)[:, None]
        run, edges = np.searchsorted(self.edges[1:-1], onsets, side="right"), self.data_edges
        place: np.ndarray = onsets + offsets
        if self.factor > 1:
            within = np.clip(place, self.edges[run], self.edges[run + 1] - 1) - self.edges[run]
            place = edges[run] + decimation.MARGIN + within / self.factor
        return place, edges[run], edges[run + 1] - 1

    def _gather(self, rows: slice, samples: Floats) -> Floats:
        whole = samples.astype(np.int64)
        if self.epoched:
            return self.data[rows][..., whole[0]]
        return np.take(self.data, whole, axis=1).transpose(1, 0, 2)
