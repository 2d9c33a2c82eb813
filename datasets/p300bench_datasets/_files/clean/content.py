"""Tell from a channel's values that it is no EEG, whatever its name and type.

A few pieces of every channel are looked at. Only a channel that they leave in doubt is read whole.
"""

import numpy as np

from p300bench_datasets._files.clean.pulses import has_pulses
from p300bench_datasets._files.clean.units import stated_gains
from p300bench_datasets._files.signal import Array, Signal

HELD = "holds a few levels"
PULSES = "steps between a few levels"
RAMP = "counts up or down"
EVEN = "takes a few values equally often"
SLOW = "has only slow waves"
FAINT = "is 100 times fainter than the others"

_SAMPLE_SIZE = 4096
_FEWEST_SAMPLES = 64
_PIECE_S = 0.6
_MOST_CHANGES_HZ = 40  # the fastest spellers switch a line on and off 15 times a second


def survey(signal: Signal, extremes: Array) -> dict[int, str]:
    """The rows that are no EEG, each with what it does instead. Flat rows are not among them."""
    if signal.data[..., 0, :].size < _FEWEST_SAMPLES or signal.data.shape[-1] < 4:
        return {}
    with np.errstate(all="ignore"):  # damaged files hold any value
        pieces = _pieces(signal)
        spans = _spans(signal.data, extremes)
        kinds = {int(r): _pattern(pieces[r], signal.rate_hz) for r in np.flatnonzero(spans > 0)}
        found = {row: kind for row, kind in kinds.items() if kind}
        rest = [row for row in kinds if row not in found]
        odd = _unlike_the_rest(signal, pieces, spans, rest) if len(rest) > 1 else {}
    # What all channels do is the doing of the amplifier or of a filter.
    return found | odd if len(odd) < len(rest) else found


def _pieces(signal: Signal) -> Array:
    """(channels, pieces, samples), spread over the whole recording."""
    n_samples = signal.data.shape[-1]
    length = min(n_samples, max(128, round(_PIECE_S * signal.rate_hz)))
    n_pieces = max(12, _SAMPLE_SIZE // length)
    if signal.epoched:
        trials = np.unique(np.linspace(0, len(signal.data) - 1, n_pieces).astype(int))
        pieces = signal.data[trials].swapaxes(0, 1)
    else:
        starts = np.linspace(0, n_samples - length, min(n_pieces, n_samples // length))
        pieces = np.stack([signal.data[:, at : at + length] for at in starts.astype(int)], axis=1)
    pieces = pieces.astype(float)
    pieces[~np.isfinite(pieces)] = 0
    return pieces


def _spans(data: Array, extremes: Array) -> Array:
    """From the whole signal, since the pieces may miss every pulse."""
    spans: Array = extremes[1] - extremes[0]
    for row in np.flatnonzero(~np.isfinite(spans)):
        values = data[..., row, :]
        known = values[np.isfinite(values)]
        is_sparse = 0 < known.size < values.size / 2  # as codes are, with nothing between them
        spans[row] = np.ptp(np.r_[known, [0] * is_sparse]) if known.size else 0
    return spans


def _pattern(pieces: Array, rate_hz: float) -> str:
    steps = np.diff(pieces)
    # The liveliest piece counts, so that EEG may rail or drop out for most of the time.
    changing = np.count_nonzero(steps, axis=1).max() / steps.shape[1]
    n_up, n_down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    one_way = min(n_up, n_down) < 0.05 * (n_up + n_down)
    if one_way and n_up + n_down > _FEWEST_SAMPLES:
        return RAMP
    levels, counts = np.unique(pieces, return_counts=True)
    if len(levels) <= 3:
        return HELD
    is_held = changing < 0.5 and changing * rate_hz < _MOST_CHANGES_HZ
    if is_held or (changing < 0.3 and len(levels) <= 32):
        is_coarse_eeg = changing * rate_hz > 8 and not one_way and _wanders(pieces, levels)
        return "" if is_coarse_eeg else HELD
    return EVEN if len(levels) <= 64 and counts.std() < 0.3 * counts.mean() else ""


def _wanders(pieces: Array, levels: Array) -> bool:
    """Coarsely stored EEG passes through each level on its way. Codes leap."""
    leaps = np.abs(np.diff(np.searchsorted(levels, pieces)))
    return len(levels) > 4 and bool((leaps[leaps > 0] == 1).mean() > 0.75)


def _unlike_the_rest(
    signal: Signal, pieces: Array, spans: Array, rows: list[int]
) -> dict[int, str]:
    gains = stated_gains(signal.units or [""] * len(pieces))[rows]
    pieces_of_rows = pieces[rows]
    steps = np.diff(pieces_of_rows)
    noises, leaps = np.array([_usual(row) for row in steps]), np.abs(steps).max(axis=(1, 2))
    waves = np.array([_usual(row[:, 16:] - row[:, :-16]) for row in pieces_of_rows])
    calmest = pieces_of_rows.std(axis=2).min(axis=1)
    # Among few channels, triggers may outnumber the EEG.
    usual = np.quantile(noises * gains, 0.75 if len(rows) > 4 else 1, method="lower")
    is_quiet = noises * gains < usual / 5
    is_faint = waves * gains < np.quantile(waves * gains, 0.5, method="lower") / 100
    found = {}
    for at, row in enumerate(rows):
        noise, quiet = noises[at], bool(is_quiet[at])
        # A line is seen to step, or else it stays within its noise, from which EEG drifts away.
        is_still = waves[at] < 3 * noise and calmest[at] < 2 * noise
        may_pulse = spans[row] > (8 if quiet else 25) * noise and (
            is_still or leaps[at] > 8 * noise
        )
        if may_pulse and has_pulses(signal.data[..., row, :].ravel(), noise, quiet):
            found[row] = PULSES
        elif _is_slow(pieces[row], signal.rate_hz, quiet):
            found[row] = SLOW
        elif is_faint[at]:
            found[row] = FAINT
    return found


def _usual(changes: Array) -> float:
    """The median size of those that are not 0."""
    sizes = np.abs(changes[changes != 0])
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]) if len(sizes) else 0.0


def _is_slow(pieces: Array, rate_hz: float, is_quiet: bool) -> bool:
    """A wave that is slow for a lag bends 16 times as much over 4 lags. EEG bends 1 to 4 times."""
    lag = max(1, round(0.0125 * rate_hz))
    if pieces.shape[1] <= 40 * lag or lag / rate_hz > 0.02:
        return False

    def bend(lag: int) -> float:
        return _usual(pieces[:, 2 * lag :] - 2 * pieces[:, lag:-lag] + pieces[:, : -2 * lag])

    middle, wide = bend(4 * lag), bend(16 * lag)
    return wide > 6 * middle if is_quiet else wide > 10 * middle > 100 * bend(lag)
