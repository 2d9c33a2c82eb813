"""Other people's mean wave, as a first guess at this person's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300bench import Flashes, stage
from p300bench_detectors._decoders.self_taught.basis import WaveBasis
from p300bench_detectors._decoders.self_taught.selection import Selection
from p300bench_detectors._decoders.self_taught.whitening import Whitener, channel_scales
from p300bench_detectors._shared.arrays import Floats

_MOST_FLASHES = 1500  # of a session
_LIMIT = 4.0  # times a channel's median deviation


@dataclass(frozen=True, eq=False)
class GrandAverage:
    """`wave` is (lags, channels), in units of a person's usual change from sample to sample."""

    wave: Floats

    def whitened(self, whitener: Whitener, signal: Floats, basis: WaveBasis) -> Floats:
        """(waves, components): how it would look in this person's whitened signal."""
        white = whitener.of_wave(self.wave * _scale(signal))
        waves = basis.on_grid
        return np.linalg.solve(waves.T @ waves + 1e-3 * np.eye(basis.size), waves.T @ white)


@stage("other subjects")
def grand_average_of(sessions: Sequence[Flashes], basis: WaveBasis) -> GrandAverage | None:
    usable = [one.take(slice(_MOST_FLASHES)) for one in sessions]
    waves = [_wave(one, basis) for one in usable if 0 < one.trials.y.sum() < len(one)]
    return GrandAverage(np.mean(waves, axis=0)) if waves else None


def selections_in(session: Flashes, basis: WaveBasis) -> list[Selection]:
    numbers = np.zeros(len(session)) if session.selection is None else session.selection
    return [Selection(session.take(numbers == number), basis) for number in np.unique(numbers)]


def _wave(session: Flashes, basis: WaveBasis) -> Floats:
    """By least squares, which undoes the overlap of the responses."""
    selections = selections_in(session, basis)
    signal = np.vstack([one.signal[one.usable] for one in selections])
    design = np.vstack(
        [np.hstack([one.contrasts[0], one.common])[one.usable] for one in selections]
    )
    signal -= np.median(signal, axis=0)
    limit = _LIMIT * np.median(np.abs(signal), axis=0)
    limited = np.clip(signal, -limit, limit) / (_scale(signal) or 1.0)
    gram = design.T.astype(float) @ design + np.eye(design.shape[1])
    return basis.on_grid @ np.linalg.solve(gram, design.T @ limited)[: basis.size]


def _scale(signal: Floats) -> float:
    scales = channel_scales(signal)
    return float(np.median(scales[np.isfinite(scales)])) if np.isfinite(scales).any() else 0.0
