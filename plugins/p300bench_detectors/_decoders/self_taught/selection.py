"""One selection as a continuous signal, so that overlapping responses count once."""

from functools import cached_property

import numpy as np

from p300bench import Flashes
from p300bench_detectors._decoders.self_taught.basis import LENGTH_S, WaveBasis
from p300bench_detectors._shared.arrays import Bools, Floats

_SETTLING = 2  # samples after a hole, which have too little before them to be predicted
_ROUNDING = 1e-6
_MOST_AHEAD = 40  # flashes


class Selection:
    """The flashes so far. If they are labelled, there is one candidate, and else one a symbol.

    Attributes:
        belief: Each candidate's probability.
    """

    def __init__(self, first: Flashes, basis: WaveBasis) -> None:
        self.basis, self.labelled = basis, first.trials.labels is not None
        self._origin_s = first.onset_s[0] + min(first.trials.start_s, 0)
        self._sums = np.zeros((0, len(first.trials.channels) + 1))
        self._onset_s: Floats = np.zeros(0)
        self._lit: Bools = np.zeros((0, 1 if self.labelled else first.lit.shape[1]), bool)
        self.belief: Floats = np.full(self._lit.shape[1], float(self.labelled))
        self.add(first)

    def __len__(self) -> int:
        return len(self._sums)

    def add(self, flashes: Flashes) -> None:
        """Lay the trials on one grid. Where they overlap, a trial's middle counts most."""
        trials, rate_hz = flashes.trials, self.basis.rate_hz
        last, starts_s = trials.data.shape[2] - 1, flashes.onset_s + trials.start_s - self._origin_s
        grid = np.ceil(starts_s[:, None] * rate_hz - _ROUNDING).astype(int)
        grid = grid + np.arange(int(last / trials.rate_hz * rate_hz) + 1)
        place = (grid / rate_hz - starts_s[:, None]) * trials.rate_hz
        row, column = np.nonzero(place <= last + _ROUNDING)
        grid, place = grid[row, column], np.clip(place[row, column], 0, last)
        below = place.astype(int)
        early, late = trials.data[row, :, below], trials.data[row, :, np.minimum(below + 1, last)]
        values = np.column_stack([early + (place - below)[:, None] * (late - early), place * 0 + 1])
        self._sums = np.pad(self._sums, [(0, max(grid.max() + 1 - len(self), 0)), (0, 0)])
        np.add.at(
            self._sums, grid, values * np.sin(np.pi * (place + 0.1) / (last + 0.2))[:, None] ** 2
        )
        self._onset_s = np.append(self._onset_s, flashes.onset_s - self._origin_s)
        self._lit = np.vstack([self._lit, trials.y[:, None] if self.labelled else flashes.lit])
        for name in ("signal", "usable", "common", "contrasts"):
            vars(self).pop(name, None)

    @cached_property
    def signal(self) -> Floats:
        """(samples, channels). A hole between trials has the first value after it."""
        covered = np.flatnonzero(self._sums[:, -1])
        sums = self._sums[covered[np.searchsorted(covered, np.arange(len(self)))]]
        return sums[:, :-1] / sums[:, -1:]

    @cached_property
    def usable(self) -> Bools:
        return np.convolve(self._sums[:, -1] > 0, np.ones(_SETTLING + 1))[: len(self)] > _SETTLING

    @cached_property
    def common(self) -> Floats:
        """(samples, waves): the response that every flash evokes, those just to come included."""
        interval_s = np.median(np.diff(self._onset_s)) if len(self._onset_s) > 1 else np.inf
        n_ahead = int(LENGTH_S / max(interval_s, LENGTH_S / _MOST_AHEAD))
        onset_s = np.append(
            self._onset_s, self._onset_s[-1] + interval_s * np.arange(1, n_ahead + 1)
        )
        return self.basis.responses(onset_s, np.ones((len(onset_s), 1)), len(self))[0]

    @cached_property
    def contrasts(self) -> Floats:
        """(candidates, samples, waves): what each one's flashes evoke beyond the average flash."""
        share = self._lit.mean() if self.labelled else self._lit.mean(axis=1, keepdims=True)
        return self.basis.responses(self._onset_s, self._lit - share, len(self))

    def expected_contrast(self) -> Floats:
        return np.tensordot(self.belief.astype(np.float32), self.contrasts, 1)
