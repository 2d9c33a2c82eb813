"""Find channels that tell the classes apart before a brain could, as a photodiode does.

A few pairs of trials screen every channel. Only what they single out is judged on more trials.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from p300bench import Recording
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array

LEAST_AUC = 0.8
FALSE_ALARMS = 0.001  # of a recording, over all its channels and windows
_EARLY_S = (-0.2, 0.05)
_BASELINE_S = 0.05
_MEAN_WIDTHS_S, _POWER_WIDTHS_S = (0.004, 0.016, 0.048), (0.016, 0.048)
_RESPONSE_S = 0.9  # how long the response to a target may last
_SMEAR = 0.4  # the share of a later wave that a zero-phase filter may carry backwards
_N_PAIRS, _MOST_OF_A_CLASS = 40, 400


def stimulus_warnings(recording: Recording) -> list[str]:
    labels = recording.events.labels
    early = _EarlySamples.of(recording)
    if early is None or labels.all() or not labels.any():
        return []
    leaks: dict[str, tuple[float, _Window]] = {}
    for channel, windows in _suspects(early).items():
        auc, window = max(((_judge(early, channel, w), w) for w in windows), key=lambda x: x[0])
        if auc:
            leaks[recording.channels[channel]] = auc, window
    return [_warning(early, leaks)] if leaks else []


@dataclass(frozen=True)
class _Window:
    """Samples from `start` to `stop`, less the mean of those from `baseline` to `start`.

    `kind` is "mean", "power", or "roughness": the power of the change from sample to sample.
    """

    kind: str
    baseline: int
    start: int
    stop: int

    def measure(self, samples: Array) -> Array:
        """The last axis of `samples` runs from `baseline` to `stop`."""
        n_before = self.start - self.baseline
        values = samples[..., n_before:].astype(float)
        if self.kind == "roughness":
            values = np.diff(values)
        elif n_before:
            values -= samples[..., :n_before].mean(axis=-1, keepdims=True, dtype=float)
        measured: Array = values.mean(-1) if self.kind == "mean" else np.sqrt((values**2).mean(-1))
        return measured


@dataclass(frozen=True)
class _EarlySamples:
    """The early part of the trials. Samples count from `first`, which counts from the stimulus."""

    recording: Recording
    first: int
    n_samples: int

    @staticmethod
    def of(recording: Recording) -> "_EarlySamples | None":
        rate_hz = recording.rate_hz
        first = int(np.floor((_EARLY_S[0] - _BASELINE_S) * rate_hz))
        stop = int(np.ceil(_EARLY_S[1] * rate_hz))
        if recording.epoched:
            start = round(recording.start_s * rate_hz)
            first, stop = max(first, start), min(stop, start + recording.data.shape[-1])
        fits = 0 < stop - first <= recording.data.shape[-1]
        return _EarlySamples(recording, first, stop - first) if fits else None

    def windows(self) -> tuple[_Window, ...]:
        return _windows(self.n_samples, self.recording.rate_hz, self.recording.epoched)

    def time_s(self, sample: int) -> float:
        return (self.first + sample) / self.recording.rate_hz

    def cut(self, trials: Array, channels: int | slice, start: int, stop: int) -> Array:
        """A copy: (trials, samples) for one channel, else (trials, channels, samples)."""
        data, rate_hz = self.recording.data, self.recording.rate_hz
        onset_s = self.recording.events.onset_s
        if self.recording.epoched or onset_s is None:
            shift = self.first - round(self.recording.start_s * rate_hz)
            return data[trials, channels, shift + start : shift + stop]
        stop = min(stop, start + data.shape[-1])
        views = np.moveaxis(sliding_window_view(data[channels], stop - start, axis=-1), -2, 0)
        at = np.round(onset_s[trials] * rate_hz).astype(int) + self.first + start
        return views[at.clip(0, len(views) - 1)]


@lru_cache(maxsize=8)
def _windows(n_samples: int, rate_hz: float, epoched: bool) -> tuple[_Window, ...]:
    n_baseline = max(1, round(_BASELINE_S * rate_hz))
    widths_s = {"mean": _MEAN_WIDTHS_S, "power": _POWER_WIDTHS_S, "roughness": _POWER_WIDTHS_S}
    windows = []
    for kind in widths_s:
        for width in sorted({min(n_samples, max(1, round(s * rate_hz))) for s in widths_s[kind]}):
            if kind == "roughness" and width == 1:
                continue
            starts = [*range(n_samples - width, 0 if epoched else n_baseline - 1, -width)]
            # An epoch may begin within the flash, with no baseline before it.
            for start in starts + [0] * epoched:
                windows.append(_Window(kind, max(0, start - n_baseline), start, start + width))
    return tuple(windows)


@lru_cache(maxsize=8)
def _weights(n_samples: int, rate_hz: float, epoched: bool) -> tuple[Array, Array, Array, Array]:
    """Each window's kind; and (samples, windows) that average it, its baseline and its changes."""
    windows = _windows(n_samples, rate_hz, epoched)
    inside, before, changes = np.zeros((3, n_samples, len(windows)), np.float32)
    for column, w in enumerate(windows):
        inside[w.start : w.stop, column] = 1 / (w.stop - w.start)
        before[w.baseline : w.start, column] = 1 / max(1, w.start - w.baseline)
        changes[w.start + 1 : w.stop, column] = 1
    return np.array([w.kind for w in windows]), inside, before, changes


def _measure_all(early: _EarlySamples, trials: Array) -> Array:
    """(trials, channels, windows), in the order that `_Window.measure` would put the trials."""
    recording = early.recording
    kinds, inside, before, changes = _weights(early.n_samples, recording.rate_hz, recording.epoched)
    mean, power, rough = (kinds == kind for kind in ("mean", "power", "roughness"))
    cut = early.cut(trials, slice(None), 0, early.n_samples)
    samples = cut.reshape(-1, early.n_samples)
    offset = samples[:, :1].copy()  # a large one would drown the rest in float32
    samples -= offset
    samples = samples.astype(np.float32, copy=False)
    unbased = before.sum(axis=0) == 0
    means = samples @ (inside - before)[:, mean]
    means[:, unbased[mean]] += offset
    level, base = samples @ inside[:, power], samples @ before[:, power]
    base[:, unbased[power]] -= offset
    steps = np.diff(samples.ravel(), prepend=samples[0, 0]).reshape(samples.shape)
    roughness = np.square(steps, out=steps) @ changes[:, rough]
    powers = np.square(samples, out=samples) @ inside[:, power] + base * (base - 2 * level)
    return np.hstack([means, powers, roughness]).reshape(*cut.shape[:2], -1)


def _spread(labels: Array, n: int) -> tuple[Array, Array]:
    """`n` targets and `n` non-targets from all over the session; some twice if there are fewer."""
    targets, others = np.flatnonzero(labels), np.flatnonzero(~labels)
    return targets[np.arange(n) * len(targets) // n], others[np.arange(n) * len(others) // n]


def _suspects(early: _EarlySamples) -> dict[int, list[_Window]]:
    """The channels on which one class nearly always beats the other, with their best windows."""
    labels, windows = early.recording.events.labels, early.windows()
    with np.errstate(over="ignore", invalid="ignore"):
        targets, others = (_measure_all(early, trials) for trials in _spread(labels, _N_PAIRS))
    # Each target meets several non-targets, which steadies the count without a sort.
    rivals = np.concatenate([others, others[:3]])
    wins = np.zeros(targets.shape, np.int8)
    for shift in range(4):
        wins += targets > rivals[shift : shift + _N_PAIRS]
        wins -= targets < rivals[shift : shift + _N_PAIRS]
    auc = 0.5 + np.abs(wins.sum(axis=0, dtype=np.int16)) / (8 * _N_PAIRS)
    # With a small class, only a higher AUC can be told from luck.
    least = np.clip(0.5 + 1.2 / np.sqrt(min(labels.sum(), (~labels).sum())), 0.76, 0.97)
    return {
        int(channel): [windows[w] for w in np.argsort(-auc[channel])[:3]]
        for channel in np.flatnonzero(auc.max(axis=1) >= least)
    }


def _judge(early: _EarlySamples, channel: int, window: _Window) -> float:
    """The window's AUC, or 0 if luck, overlap or a filter can explain it."""
    recording = early.recording
    trials = np.unique(_spread(recording.events.labels, _MOST_OF_A_CLASS))
    labels = recording.events.labels[trials]
    values = window.measure(early.cut(trials, channel, window.baseline, window.stop))
    history = _history(recording, early.time_s(window.baseline))[trials]
    auc, sizes = _matched_auc(values, labels, history)
    allowed = FALSE_ALARMS / (2 * len(recording.channels) * len(early.windows()))
    if auc < LEAST_AUC or _log_chance(auc, sizes) > np.log(allowed):
        return 0.0
    difference = abs(np.median(values[labels]) - np.median(values[~labels]))
    return auc if difference >= _SMEAR * _later_difference(early, channel, window) else 0.0


def _history(recording: Recording, from_s: float) -> Array:
    """The time since the last target, in steps of 50 ms; -1 if its response is over by `from_s`."""
    labels, onset_s = recording.events.labels, recording.events.onset_s
    if onset_s is None:
        return np.full(len(labels), -1)
    last_s = np.maximum.accumulate(np.where(labels, onset_s, -np.inf))
    since_s = onset_s - np.r_[-np.inf, last_s[:-1]]
    return np.where(since_s + from_s < _RESPONSE_S, np.round(since_s / 0.05), -1)


def _matched_auc(values: Array, labels: Array, history: Array) -> tuple[float, list[list[int]]]:
    """The AUC, either way round, among trials with the same history; and each group's sizes."""
    wins, sizes = 0.0, []
    for same in history == np.unique(history)[:, None]:
        targets, others = values[same & labels], np.sort(values[same & ~labels])
        wins += (others.searchsorted(targets) + others.searchsorted(targets, "right")).sum() / 2
        sizes.append(sorted([len(targets), len(others)]))
    n_pairs = sum(m * n for m, n in sizes)
    return 0.5 + (abs(wins / n_pairs - 0.5) if n_pairs else 0.0), sizes


def _log_chance(auc: float, sizes: list[list[int]]) -> float:
    """Chernoff's bound on the chance of such an AUC, from the exact moments of Mann-Whitney's U.

    The normal approximation would not do: it overlooks even a perfect split of eight targets.
    """
    low = np.concatenate([np.arange(1, m + 1) for m, _ in sizes])
    high = np.concatenate([np.arange(1, m + 1) + n for m, n in sizes])
    theta = np.geomspace(1e-4, 10, 40)[:, None]
    moments = np.log(np.expm1(-theta * high) * low / (np.expm1(-theta * low) * high)).sum(axis=1)
    n_lost = (1 - auc) * sum(m * n for m, n in sizes)
    return float((moments + theta[:, 0] * n_lost).min())


def _later_difference(early: _EarlySamples, channel: int, window: _Window) -> float:
    """The largest difference between the classes when the window is moved over the response."""
    recording, length = early.recording, window.stop - window.baseline
    stop = round(_RESPONSE_S * recording.rate_hz) - early.first
    hop = max(1, round(0.02 * recording.rate_hz))
    medians = []
    for trials in _spread(recording.events.labels, _N_PAIRS):
        moved = sliding_window_view(early.cut(trials, channel, window.baseline, stop), length, -1)
        medians.append(np.median(window.measure(moved[:, ::hop]), axis=0))
    return float(np.abs(medians[0] - medians[1]).max())


def _warning(early: _EarlySamples, leaks: dict[str, tuple[float, _Window]]) -> str:
    names = sorted(leaks, key=lambda name: -leaks[name][0])
    auc, window = leaks[names[0]]
    start_ms, stop_ms = (round(1000 * early.time_s(at)) for at in (window.start, window.stop))
    rest = [name for name in early.recording.channels if name not in leaks]
    if not rest:
        remedy = "No channel is free of it: check the markers' timing and the cables"
    elif len(rest) <= 12:
        remedy = f'Score the others alone with --channels "{",".join(rest)}"'
    else:
        remedy = "Score the others alone by naming them with --channels"
    return (
        f"warning: {listed(names)} may carry the stimulus, as a photodiode or a trigger's "
        f"crosstalk does. From {start_ms} to {stop_ms} ms, too early for a brain, {names[0]} alone "
        f"tells targets from non-targets with an AUC of {auc:.2f}. {remedy}"
    )
