"""Choose channels and clean trials for the papers' detectors, from training trials alone."""

from collections.abc import Sequence

import numpy as np

from p300bench import Trials, note
from p300bench_detectors._shared.arrays import Bools, Floats, Ints

P300_WINDOW_S = (0.25, 0.6)
MIN_CLEAN_TRIALS = 10
_BIN_S = 0.1


def pick_channel(
    trials: Trials,
    wanted: str | None,
    *,
    positive: bool = True,
    window_s: tuple[float, float] = P300_WINDOW_S,
) -> int:
    """The index of the wanted channel or, if it is absent, flat or None, of the best one."""
    names = [wanted] if wanted else []
    return pick_channels(trials, names, 1, positive=positive, window_s=window_s)[0]


def pick_channels(
    trials: Trials,
    wanted: Sequence[str],
    count: int | None = None,
    *,
    positive: bool = False,
    window_s: tuple[float, float] = P300_WINDOW_S,
) -> list[int]:
    """Indices of `count` channels: the wanted ones that carry a signal, then the best others.

    `count` is `len(wanted)` by default. Any choice that had to be made is noted.
    """
    count = min(count or len(wanted), len(trials.channels))
    index = {name.casefold(): row for row, name in enumerate(trials.channels)}
    present = {name: index[name.casefold()] for name in wanted if name.casefold() in index}
    usable = {name: row for name, row in present.items() if np.ptp(trials.data[:, row]) > 0}
    chosen = list(dict.fromkeys(usable.values()))[:count]
    if len(chosen) == count:
        return chosen
    ranked = rank_channels(trials, positive=positive, window_s=window_s)
    chosen += [int(row) for row in ranked if row not in chosen][: count - len(chosen)]
    lacking = ", ".join(name for name in wanted if name not in usable)
    used = ", ".join(trials.channels[row] for row in sorted(chosen))
    picked = f"used {used}, where the classes differ most in the training trials"
    note(f"missing or flat: {lacking}; used {used}" if lacking else picked)
    return chosen


def rank_channels(
    trials: Trials, *, positive: bool = False, window_s: tuple[float, float] = P300_WINDOW_S
) -> Ints:
    """Channels, best first, by the largest effect size of a 100 ms mean within the window.

    With `positive`, only targets that lie above non-targets count, as for a detector that looks
    for a positive wave. Flat channels come last.
    """
    inside = np.flatnonzero((trials.times_s >= window_s[0]) & (trials.times_s <= window_s[1]))
    samples = inside if len(inside) else np.arange(len(trials.times_s))
    n_bins = np.clip(round(len(samples) / trials.rate_hz / _BIN_S), 1, len(samples))
    bins = [trials.data[..., part[0] : part[-1] + 1] for part in np.array_split(samples, n_bins)]
    means = np.stack([part.mean(axis=-1) for part in bins], axis=-1)
    spread = means.std(axis=0)
    effect = np.zeros_like(spread)
    if 0 < trials.y.sum() < len(trials):
        difference = means[trials.y].mean(axis=0) - means[~trials.y].mean(axis=0)
        np.divide(difference, spread, out=effect, where=spread > 0)
    merit = (effect if positive else np.abs(effect)).max(axis=-1)
    return np.argsort(np.where(spread.any(axis=-1), -merit, np.inf), kind="stable")


def reject_artefacts(
    signal: Floats, limit_uv: float | None, *, microvolts: bool, least: int = MIN_CLEAN_TRIALS
) -> Bools:
    """Which training trials to keep: those of `signal`, (trials, ...), within ± the limit.

    Where fewer than `least` are, the `least` quietest stay. So do all, if there is no limit
    or the unit is unknown.
    """
    if limit_uv is None or not len(signal):
        return np.ones(len(signal), dtype=bool)
    if not microvolts:
        note("no artefact rejection: the unit is unknown")
        return np.ones(len(signal), dtype=bool)
    flat = signal.reshape(len(signal), -1)
    peak_uv = np.maximum(flat.max(axis=1), -flat.min(axis=1))
    keep = peak_uv <= limit_uv
    if keep.sum() < min(least, len(keep)):
        note(f"too few training trials stay within {limit_uv:g} µV, so the quietest were used")
        keep[np.argsort(peak_uv, kind="stable")[:least]] = True
    return keep
