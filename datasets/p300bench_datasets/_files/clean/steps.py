"""Tell an amplifier's steps and dead stretches from blinks, spikes and noise.

One pass takes the mean of each block of 0.1 s. Samples are looked at only where the means leap or
stand still. A `signal` is (pieces, channels, samples): the epochs, or one run as a single piece.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from p300bench_datasets._files.signal import Array, stretches

# In units of a channel's size: about its median change within a block.
STEP = 20.0
BURST = 1000.0  # so large that it harms its neighbours even if the signal comes straight back
_BLOCK_S, _RISE_S, _HOLD_S = 0.1, 0.03, 0.3
_CLIPPED_BLOCKS = 10  # a large artefact may hold a channel at its rail for less than this
_N_PROBES = 400


class Fault(NamedTuple):
    """From `start` to `stop` the samples are no EEG. They are equal if a step takes no time."""

    channel: int
    piece: int
    start: int
    stop: int
    dead: bool


@dataclass(frozen=True)
class Spans:
    """In samples. A step is complete within `rise`, and the new level lasts for `hold`."""

    block: int
    rise: int
    hold: int

    @staticmethod
    def at(rate_hz: float) -> "Spans":
        block, rise, hold = (round(s * rate_hz) for s in (_BLOCK_S, _RISE_S, _HOLD_S))
        return Spans(max(block, 6), max(rise, 2), max(hold, 8))


def sizes_of(signal: Array, spans: Spans) -> Array:
    """Each channel's usual change, not counting where it stands still; 0 if it always does."""
    n_pieces, n_channels, n_samples = signal.shape
    # The golden ratio spreads the probes without falling in step with the stimuli.
    shares = np.arange(_N_PROBES) * 0.6180339887 % 1
    at = (shares * max(0, n_samples - spans.block)).astype(int)
    lags = np.array([0, spans.rise, spans.block])[:, None]
    pieces = np.arange(_N_PROBES) * n_pieces // _N_PROBES
    probes = np.moveaxis(signal, 1, 0)[:, pieces, np.minimum(at + lags, n_samples - 1)]
    changes = np.sort(np.abs(probes[:, 1:] - probes[:, :1]), axis=-1)
    # The 80th percentile, scaled to a median, holds even if over half of a channel is near dead.
    rank = _N_PROBES - 1 - np.count_nonzero(changes, axis=-1) // 5
    sizes: Array = changes[np.arange(n_channels)[:, None], [0, 1], rank].max(axis=1) / 1.9
    return sizes


def faults_in(signal: Array, sizes: Array, spans: Spans) -> Iterator[Fault]:
    if signal.shape[-1] < 2 * spans.block:
        return
    means = _block_means(signal, spans.block)
    leaps = np.abs(means[..., 2:] - means[..., :-2]) > STEP / 2 * sizes[:, None]
    # A short burst lifts its own block alone.
    change = np.abs(np.diff(means))
    leaps |= change[..., 1:] > STEP / 2 * sizes[:, None]
    still = change[..., 1:-2] <= 1e-6 * np.abs(means[..., 1:-3])
    for channel in np.flatnonzero(leaps.any(axis=(0, 2)) & (sizes > 0)).tolist():
        for found in _steps(signal[:, channel], leaps[:, channel], sizes[channel], spans):
            yield Fault(channel, *found, dead=False)
    yield from _dead(signal, still, spans.block)


def _block_means(signal: Array, block: int) -> Array:
    """The first sample, each whole block's mean, that of the last samples, and the last one."""
    n_blocks = signal.shape[-1] // block
    blocks = signal[..., : n_blocks * block].reshape(*signal.shape[:2], n_blocks, block)
    weights = np.full(block, 1 / block, signal.dtype)
    rest = signal[..., None, -block:] @ weights
    return np.concatenate([signal[..., :1], blocks @ weights, rest, signal[..., -1:]], axis=-1)


def _around(rows: Array, pieces: Array, at: Array, before: int, after: int) -> Array:
    index = (at[:, None] + np.arange(-before, after)).clip(0, rows.shape[-1] - 1)
    samples: Array = rows[pieces[:, None], index]
    return samples


def _steps(rows: Array, leaps: Array, size: float, spans: Spans) -> Iterator[tuple[int, int, int]]:
    """The piece, start and stop of each step or burst in the blocks that leap."""
    rise, hold, n_samples = spans.rise, spans.hold, rows.shape[-1]
    pieces, at, heights = _steepest(rows, leaps, STEP * size, spans)
    if not len(at):
        return
    near = _around(rows, pieces, at, hold, rise + hold + 1) * np.sign(heights)[:, None]
    before, after, heights = near[:, : hold + 1], near[:, -hold - 1 :], np.abs(heights)
    lasts = after.min(axis=1) - before.max(axis=1) > 0.25 * heights
    slopes = np.abs([before[:, -1] - before[:, -1 - rise], after[:, rise] - after[:, 0]])
    sudden = slopes.max(axis=0) < 0.3 * heights
    high = after[:, :rise].mean(axis=1) - before[:, -rise:].mean(axis=1) > STEP * size
    seen = (at >= rise) & (at + 2 * rise < n_samples)  # at the very edge, a spike looks the same
    offset = np.abs(near[:, [0, -1]]).min(axis=1) > 0.7 * heights
    dropout = offset & ((before[:, -1] == 0) | (after[:, 0] == 0))
    for n in np.flatnonzero((lasts & sudden & high & seen) | dropout | (heights > BURST * size)):
        start, stop = np.clip(_transition(near[n]) + at[n] - hold, 0, n_samples).tolist()
        yield int(pieces[n]), start, stop


def _steepest(rows: Array, leaps: Array, least: float, spans: Spans) -> tuple[Array, Array, Array]:
    """The piece, start and height of each leaping block's largest change, if over `least`."""
    pieces, blocks = np.nonzero(leaps)
    starts = blocks * spans.block - spans.rise
    samples = _around(rows, pieces, starts, 0, spans.block + 2 * spans.rise)
    changes = samples[:, spans.rise :] - samples[:, : -spans.rise]
    best = np.abs(changes).argmax(axis=1)
    heights = changes[np.arange(len(best)), best]
    high = np.abs(heights) > least
    return pieces[high], (starts + best)[high], heights[high]


def _transition(near: Array) -> Array:
    """The first sample off the old level and the first on the new, with a filter's ringing."""
    changes = np.abs(np.diff(near))
    third = len(changes) // 3
    usual = max(np.sort(side)[third // 2] for side in (changes[:third], changes[-third:]))
    steep = np.flatnonzero(~(changes < min(8 * usual, changes.max() / 2)) & (changes != 0))
    return steep[[0, -1]] + 1


def _dead(signal: Array, still: Array, block: int) -> Iterator[Fault]:
    """Where one value fills two blocks or more. `still` marks each block that equals the next."""
    pieces, channels, blocks = np.unravel_index(np.flatnonzero(still), still.shape)
    for offset in (1, block // 2, block, 2 * block - 1):  # rules out chance, cheaply
        if not len(blocks):
            return
        at = blocks * block
        same = signal[pieces, channels, at] == signal[pieces, channels, at + offset]
        pieces, channels, blocks = pieces[same], channels[same], blocks[same]
    for piece, channel in dict.fromkeys(zip(pieces.tolist(), channels.tolist(), strict=True)):
        row = signal[piece, channel]
        equal = stretches(row[1:] == row[:-1])
        for start, last in equal[equal[:, 1] - equal[:, 0] + 1 >= 2 * block].tolist():
            if row[start] == 0 or last + 1 - start >= min(_CLIPPED_BLOCKS * block, len(row) / 2):
                yield Fault(channel, piece, start, last + 1, dead=True)
