"""Apply a recipe: reference, pick channels, filter, cut, resample and subtract the baseline."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.errors import InputError, Skip
from p300bench._model.recipe import AskedRecipe, Recipe
from p300bench._model.recording import Recording
from p300bench._model.tracing import note, stage
from p300bench._model.trials import CompactTrials, Trials
from p300bench._prepare import decimation
from p300bench._prepare.filters import band_pass
from p300bench._prepare.sampled import Sampled
from p300bench._system.memory import require_memory

MAX_VALUES = 1_000_000_000
_REMEDY = "Use fewer channels, a shorter window or a lower rate (--recipe)."
_ROUNDING = 1e-6


def prepare(recording: Recording, recipe: Recipe | None = None) -> Trials:
    """Every trial of a recording, with its labels and marks.

    Raises `Skip` if the recording cannot meet the recipe.
    """
    recipe, sampled = recipe or Recipe(), Sampled.of(recording)
    if (factor := decimation_for(sampled, recipe)) > 1:
        with stage("decimate"):
            sampled = sampled.decimated(factor)
    return compact_trials(sampled, recipe).widened()


def decimation_for(sampled: Sampled, recipe: Recipe) -> int:
    """The factor of the first stage, which is the same for all recipes that it leaves intact."""
    high_hz = band_of(sampled, recipe)[1]
    if sampled.epoched or high_hz is None or high_hz > decimation.HIGHEST_EDGE_HZ:
        return 1
    return decimation.factor_for(len(sampled.channels), sampled.rate_hz)


@dataclass(frozen=True, eq=False)
class Cutting:
    """Where a trial is read, in recorded samples from its onset or from a stored epoch's start.

    Attributes:
        first: The first sample that its window or baseline needs; `stop` is past the last.
        baseline: The offsets whose mean is subtracted.
    """

    offsets: Floats
    baseline: Floats | None
    first: int
    stop: int
    rate_hz: float
    start_s: float

    def trials(self, data: Floats, channels: tuple[str, ...], microvolts: bool) -> CompactTrials:
        return CompactTrials(
            data, self.rate_hz, channels, start_s=self.start_s, microvolts=microvolts
        )


def cutting_for(recording: Sampled, recipe: Recipe) -> Cutting:
    native_hz = recording.rate_hz
    if native_hz < recipe.min_rate_hz:
        raise Skip(f"needs {recipe.min_rate_hz:g} Hz or more; the data have {native_hz:.4g} Hz")
    step = _step(native_hz, recipe)
    first, stop = _window(recording, recipe)
    n_samples = math.ceil((stop - first) / step - _ROUNDING)
    _require_few_enough((1, 1, n_samples))
    baseline = _baseline(recording, recipe)
    ends = [first, stop, *(_samples(recording, recipe.baseline_s) if recipe.baseline_s else ())]
    start_s = (recording.start_s if recording.epoched else 0.0) + first / native_hz
    offsets = first + step * np.arange(n_samples, dtype=float)
    return Cutting(offsets, baseline, min(ends), max(ends), native_hz / step, start_s)


def compact_trials(recording: Sampled, recipe: Recipe) -> CompactTrials:
    cutting, events = cutting_for(recording, recipe), recording.events
    with stage("filter"):
        picked = picked_channels(recording, recipe)
        _require_room(picked, (len(events), len(picked.channels), len(cutting.offsets)))
        picked = _filtered(picked, recipe)
    with stage("epoch"):
        data = picked.at(cutting.offsets, cutting.baseline)
    trials = cutting.trials(data, picked.channels, recording.microvolts)
    return replace(trials, labels=events.labels, marks_s=events.marks_s)


def _require_few_enough(shape: tuple[int, int, int]) -> None:
    if math.prod(shape) > MAX_VALUES:
        raise InputError(
            f"trials of the shape {shape} pass the limit of {MAX_VALUES:,} values. {_REMEDY}"
        )


def _require_room(signal: Sampled, shape: tuple[int, int, int]) -> None:
    _require_few_enough(shape)
    n_bytes = signal.data.size * np.dtype(_precision(signal)).itemsize + 4 * math.prod(shape)
    require_memory(n_bytes, f"preparing trials of the shape {shape}", _REMEDY)


def _step(native_hz: float, recipe: Recipe) -> float:
    """Recorded samples for each prepared one."""
    if recipe.rate_hz is None:
        return 1
    ratio = native_hz / recipe.rate_hz
    # A clock that runs a little slow, 199.9 Hz say, still gets the factor of its nominal rate.
    return ratio if recipe.exact_rate else max(1, math.floor(ratio * 1.005))


def _samples(recording: Sampled, span_s: tuple[float, float]) -> tuple[int, int]:
    """A span as samples from the onset, or as the samples that stored epochs have of it."""
    origin_s = recording.start_s if recording.epoched else 0.0
    first, stop = (round((time_s - origin_s) * recording.rate_hz) for time_s in span_s)
    if recording.epoched:
        return max(first, 0), min(stop, recording.data.shape[-1])
    return first, stop


def _missing_s(recording: Sampled, span_s: tuple[float, float]) -> float:
    """How much of a span the stored epochs lack, beyond rounding."""
    first, stop = _samples(recording, span_s)
    return max(0.0, span_s[1] - span_s[0] - (max(stop - first, 0) + 1.01) / recording.rate_hz)


def _window(recording: Sampled, recipe: Recipe) -> tuple[int, int]:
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


def picked_channels(recording: Sampled, recipe: Recipe) -> Sampled:
    signal, names = recording.data, recording.channels
    rows = {name.casefold(): row for row, name in enumerate(names)}
    if lacking := [name for name in recipe.channels or () if name.casefold() not in rows]:
        if isinstance(recipe, AskedRecipe) and recipe.exact_channels:
            raise Skip(f"the recording lacks {', '.join(lacking)}; it has {', '.join(names)}")
        note(f"the recording lacks {', '.join(lacking)}, so the detector may use any channel")
    elif recipe.channels:
        names = recipe.channels
        signal = signal[..., [rows[name.casefold()] for name in names], :]
    if recipe.reference == "average":
        if len(recording.channels) < 2:
            raise Skip("an average reference needs two channels or more")
        mean = recording.data.mean(axis=-2, keepdims=True, dtype=np.float64)
        signal = np.subtract(signal, mean, dtype=_precision(recording))
    return replace(recording, data=signal, channels=names)


def _precision(recording: Sampled) -> type[np.floating[Any]]:
    return np.float64 if recording.factor == 1 else np.float32


def band_of(recording: Sampled, recipe: Recipe) -> tuple[float | None, float | None]:
    """The recipe's band, within what the recorded and the prepared rate allow."""
    native_hz = recording.rate_hz
    new_hz = native_hz / _step(native_hz, recipe)
    as_stored = recording.filtered and not _always_filters(recipe)
    low_hz, high_hz = (None, None) if as_stored else recipe.band_hz
    if new_hz < native_hz and (high_hz is None or high_hz > 0.505 * new_hz):
        high_hz = 0.4 * new_hz
    if high_hz and high_hz >= native_hz / 2:
        high_hz = None
    if low_hz and low_hz >= (high_hz or native_hz / 2):
        raise Skip(f"nothing above {low_hz:g} Hz is left at a rate of {new_hz:.4g} Hz")
    return low_hz, high_hz


def _always_filters(recipe: Recipe) -> bool:
    return isinstance(recipe, AskedRecipe) and recipe.always_filter


def _filtered(recording: Sampled, recipe: Recipe) -> Sampled:
    if recording.filtered and _always_filters(recipe):
        note("the epochs were stored filtered: the band can only narrow them, and only roughly")
    band_hz, rate_hz = band_of(recording, recipe), recording.rate_hz / recording.factor
    data = np.empty(recording.data.shape, _precision(recording))
    for start, stop in pairwise(recording.data_edges):
        band_pass(recording.data[..., start:stop], rate_hz, *band_hz, out=data[..., start:stop])
    return replace(recording, data=data)


def _baseline(recording: Sampled, recipe: Recipe) -> Floats | None:
    """The offsets whose mean is subtracted: the middles of equal parts of the span."""
    if not recipe.baseline_s:
        return None
    first, stop = _samples(recording, recipe.baseline_s)
    if stop <= first:
        note("no baseline: the data have no samples in that time")
        return None
    if _missing_s(recording, recipe.baseline_s):
        note(f"shorter baseline: the stored epochs have {(stop - first) / recording.rate_hz:.3g} s")
    n = math.ceil((stop - first) / recording.factor)
    return first - 0.5 + (np.arange(n) + 0.5) * (stop - first) / n
