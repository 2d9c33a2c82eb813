"""Apply a recipe: reference, pick channels, filter, cut, resample and subtract the baseline."""

import math
from itertools import pairwise

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.errors import InputError, Skip
from p300bench._model.recipe import AskedRecipe, Recipe
from p300bench._model.recording import Recording
from p300bench._model.tracing import note, stage
from p300bench._model.trials import Trials
from p300bench._prepare.filters import band_pass

MAX_VALUES = 1_000_000_000
_ROUNDING = 1e-6


def prepare(recording: Recording, recipe: Recipe | None = None) -> Trials:
    """Every trial of a recording, with its labels and marks.

    Raises `Skip` if the recording cannot meet the recipe.
    """
    recipe = recipe or Recipe()
    native_hz = recording.rate_hz
    if native_hz < recipe.min_rate_hz:
        raise Skip(f"needs {recipe.min_rate_hz:g} Hz or more; the data have {native_hz:.4g} Hz")
    step = _step(native_hz, recipe)
    first, stop = _window(recording, recipe)
    n_samples = math.ceil((stop - first) / step - _ROUNDING)
    with stage("filter"):
        signal, channels = _channels(recording, recipe)
        shape = (len(recording.events), len(channels), n_samples)
        if math.prod(shape) > MAX_VALUES:
            raise InputError(
                f"trials of the shape {shape} pass the limit of {MAX_VALUES:,} values. "
                "Use fewer channels, a shorter window or a lower rate."
            )
        signal = _filter(signal, recording, _band_hz(recording, recipe), native_hz / step)
    with stage("epoch"):
        data = _cut(signal, recording, first + step * np.arange(n_samples))
        if recipe.baseline_s:
            data -= _baseline(signal, recording, recipe.baseline_s)
    return Trials(
        data.astype(np.float32),  # the cache's precision, so that cached and new trials are equal
        native_hz / step,
        channels,
        start_s=(recording.start_s if recording.epoched else 0.0) + first / native_hz,
        microvolts=recording.microvolts,
        labels=recording.events.labels,
        marks_s=recording.events.marks_s,
    )


def _step(native_hz: float, recipe: Recipe) -> float:
    """Recorded samples for each prepared one."""
    if recipe.rate_hz is None:
        return 1
    ratio = native_hz / recipe.rate_hz
    # A clock that runs a little slow, 199.9 Hz say, still gets the factor of its nominal rate.
    return ratio if recipe.exact_rate else max(1, math.floor(ratio * 1.005))


def _samples(recording: Recording, span_s: tuple[float, float]) -> tuple[int, int]:
    """A span as samples from the onset, or as the samples that stored epochs have of it."""
    origin_s = recording.start_s if recording.epoched else 0.0
    first, stop = (round((time_s - origin_s) * recording.rate_hz) for time_s in span_s)
    if recording.epoched:
        return max(first, 0), min(stop, recording.data.shape[-1])
    return first, stop


def _missing_s(recording: Recording, span_s: tuple[float, float]) -> float:
    """How much of a span the stored epochs lack, beyond rounding."""
    first, stop = _samples(recording, span_s)
    return max(0.0, span_s[1] - span_s[0] - (max(stop - first, 0) + 1.01) / recording.rate_hz)


def _window(recording: Recording, recipe: Recipe) -> tuple[int, int]:
    first, stop = _samples(recording, recipe.window_s)
    if recording.epoched:
        end_s = recording.start_s + recording.data.shape[-1] / recording.rate_hz
        stored = f"the stored epochs cover {recording.start_s:.3g} to {end_s:.3g} s"
        needed_s = recipe.min_window_s or recipe.window_s
        if stop <= first or (recipe.min_window_s and _missing_s(recording, needed_s)):
            raise Skip(f"needs the signal from {needed_s[0]:g} to {needed_s[1]:g} s; {stored}")
        if _missing_s(recording, recipe.window_s):
            note(f"shorter window: {stored}")
    return first, max(stop, first + 1)


def _channels(recording: Recording, recipe: Recipe) -> tuple[Floats, tuple[str, ...]]:
    signal, names = recording.data, recording.channels
    rows = {name.casefold(): row for row, name in enumerate(names)}
    if lacking := [name for name in recipe.channels or () if name.casefold() not in rows]:
        if isinstance(recipe, AskedRecipe) and recipe.exact_channels:
            raise Skip(f"the recording lacks {', '.join(lacking)}; it has {', '.join(names)}")
        note(f"the recording lacks {', '.join(lacking)}, so the detector gets all of its channels")
    elif recipe.channels:
        names = recipe.channels
        signal = signal[..., [rows[name.casefold()] for name in names], :]
    if recipe.reference == "average":
        if len(recording.channels) < 2:
            raise Skip("an average reference needs two channels or more")
        signal = signal - recording.data.mean(axis=-2, keepdims=True, dtype=np.float64)
    return signal, names


def _band_hz(recording: Recording, recipe: Recipe) -> tuple[float | None, float | None]:
    if not recording.filtered:
        return recipe.band_hz
    if isinstance(recipe, AskedRecipe) and recipe.always_filter:
        note("the epochs were stored filtered: the band can only narrow them, and only roughly")
        return recipe.band_hz
    return None, None


def _filter(
    signal: Floats, recording: Recording, band_hz: tuple[float | None, float | None], new_hz: float
) -> Floats:
    native_hz = recording.rate_hz
    low_hz, high_hz = band_hz
    if new_hz < native_hz and (high_hz is None or high_hz > 0.505 * new_hz):
        high_hz = 0.4 * new_hz
    if high_hz and high_hz >= native_hz / 2:
        high_hz = None
    if low_hz and low_hz >= (high_hz or native_hz / 2):
        raise Skip(f"nothing above {low_hz:g} Hz is left at a rate of {new_hz:.4g} Hz")
    parts = [
        band_pass(signal[..., start:stop], native_hz, low_hz, high_hz)
        for start, stop in pairwise(_edges(recording))
    ]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


def _edges(recording: Recording) -> list[int]:
    n = recording.data.shape[-1]
    return [0, *(b for b in recording.breaks if 0 < b < n and not recording.epoched), n]


def _cut(signal: Floats, recording: Recording, offsets: Floats) -> Floats:
    """Each trial's signal at these offsets in samples, by cubic interpolation between samples."""
    nearest = np.round(offsets)
    if np.abs(offsets - nearest).max() < _ROUNDING:
        return _gather(signal, recording, nearest)
    below = np.floor(offsets)
    nodes = (-1, 0, 1, 2)
    data = np.zeros((len(recording.events), signal.shape[-2], len(offsets)))
    for node in nodes:
        weights = [(offsets - below - other) / (node - other) for other in nodes if other != node]
        data += np.prod(weights, axis=0) * _gather(signal, recording, below + node)
    return data


def _gather(signal: Floats, recording: Recording, offsets: Floats) -> Floats:
    """Whole samples. Beyond either end of its run, a trial is padded with the last value."""
    whole = offsets.astype(np.int64)
    if recording.epoched or recording.events.onset_s is None:
        return signal[..., np.clip(whole, 0, signal.shape[-1] - 1)]
    edges = np.array(_edges(recording))
    onsets = np.round(recording.events.onset_s * recording.rate_hz).astype(np.int64)[:, None]
    run = np.searchsorted(edges[1:-1], onsets, side="right")
    index = np.clip(onsets + whole, edges[run], edges[run + 1] - 1)
    return np.ascontiguousarray(signal[:, index].transpose(1, 0, 2))


def _baseline(signal: Floats, recording: Recording, span_s: tuple[float, float]) -> Floats | float:
    first, stop = _samples(recording, span_s)
    if stop <= first:
        note("no baseline: the data have no samples in that time")
        return 0.0
    if _missing_s(recording, span_s):
        note(f"shorter baseline: the stored epochs have {(stop - first) / recording.rate_hz:.3g} s")
    offsets = np.arange(first, stop, dtype=float)
    return _gather(signal, recording, offsets).mean(axis=-1, keepdims=True)
