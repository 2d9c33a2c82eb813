"""One fold: what a detector may see, how it is timed, and what it has to answer."""

import math
import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from p300bench._model.arrays import Floats, Ints
from p300bench._model.errors import Skip
from p300bench._model.results import Timing
from p300bench._model.tracing import Trace, note, tracing
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._run.answers import AloneCheck, checked
from p300bench._system.memory import require_memory
from p300bench._system.workload import reference_cpu_s

_N_ALONE = 3
BYTES_TO_TRAIN = 12  # for each value: eight, and half as much again for the detector's own use
REMEDY = (
    "Train on fewer subjects (--subjects), use fewer channels or a lower rate (--recipe), "
    "or run fewer workers (--jobs)."
)


@dataclass(frozen=True)
class Fitted:
    """A fitted detector, and what the fit cost."""

    detector: Detector
    timings: list[Timing]
    notes: list[str]
    reference_cpu_s: float
    n_train: int
    channels: tuple[str, ...]


@dataclass(frozen=True)
class FoldResult:
    detections: Detections
    timings: list[Timing]
    notes: list[str]
    reference_cpu_s: float
    n_train: int
    n_channels: int


def shared_channels(parts: Sequence[tuple[str, Trials]], test: Trials) -> tuple[str, ...]:
    """Raises `Skip` if these subjects' trials cannot train together for this test."""
    channels = tuple(c for c in test.channels if all(c in part.channels for _, part in parts))
    if not channels:
        raise Skip("the sessions have no channel in common")
    if len(channels) < len(test.channels):
        note(f"only the channels that all sessions share: {' '.join(channels)}")
    for subject, part in parts:
        offsets = (part.times_s - test.times_s) if part.times_s.size == test.times_s.size else 1e9
        if np.abs(offsets).max() * test.rate_hz > 0.5:
            raise Skip(
                f"the sessions' trials differ: {_describe(test)} here, {_describe(part)} in "
                f"subject {subject}"
            )
    return channels


def training_trials(parts: Sequence[tuple[str, Trials]], test: Trials) -> tuple[Trials, Trials]:
    """Join each subject's trials, the tested subject's last, on the channels that all share."""
    channels = shared_channels(parts, test)
    labels = np.concatenate([part.y for _, part in parts])
    if labels.all() or not labels.any():
        raise Skip("a fold is left without training trials of both classes")
    names = np.repeat([subject for subject, _ in parts], [len(part) for _, part in parts])
    marks = [part.marks_s for _, part in parts if part.marks_s is not None]
    data = _joined([part for _, part in parts], channels, test.times_s.size)
    train = Trials(
        data,
        test.rate_hz,
        channels,
        start_s=test.start_s,
        microvolts=test.microvolts,
        labels=labels,
        marks_s=np.concatenate(marks) if len(marks) == len(parts) else None,
        subject=np.unique(names, return_inverse=True)[1],
        own=names == parts[-1][0],
    )
    return train, blind_trials(test, channels)


def blind_trials(test: Trials, channels: tuple[str, ...]) -> Trials:
    return Trials(**vars(_pick(test, channels).blind()))


def _joined(parts: Sequence[Trials], channels: tuple[str, ...], n_samples: int) -> Floats:
    """The only copy in double precision."""
    shape = (sum(map(len, parts)), len(channels), n_samples)
    require_memory(BYTES_TO_TRAIN * math.prod(shape), f"training on {shape[0]:,} trials", REMEDY)
    data, start = np.empty(shape), 0
    for part in parts:
        data[start : start + len(part)] = _pick(part, channels).data
        start += len(part)
    return data


def _describe(trials: Trials) -> str:
    return f"{trials.times_s.size} samples at {trials.rate_hz:.4g} Hz from {trials.start_s:.3g} s"


def _pick(trials: Trials, channels: tuple[str, ...]) -> Trials:
    if trials.channels == channels:
        return trials
    rows = [trials.channels.index(name) for name in channels]
    return replace(trials, data=trials.data[:, rows], channels=channels)


def run_fold(
    build: Callable[[], Detector], train: Trials, test: Trials, fold: int, seed: int, repeats: int
) -> FoldResult:
    return tested(fitted(build, train, fold, seed, repeats), test, fold, seed, repeats)


def fitted(
    build: Callable[[], Detector], train: Trials, fold: int, seed: int, repeats: int
) -> Fitted:
    """Of several repeats, the fastest time is kept."""
    traces, references = [], []
    for remaining in reversed(range(repeats)):
        given = train.take(np.arange(len(train))) if remaining else train
        references.append(reference_cpu_s())
        seed_globals(seed)
        detector = build()
        with tracing() as trace:
            detector.fit(given)
        traces.append(trace)
    timings = _fastest("fit", fold, traces)
    return Fitted(detector, timings, trace.notes, min(references), len(train), train.channels)


def tested(fit: Fitted, test: Trials, fold: int, seed: int, repeats: int) -> FoldResult:
    # The order of test trials can give away their labels, and which of them overlap.
    order = np.random.default_rng([seed, fold]).permutation(len(test))
    alone = AloneCheck(fit.detector) if fold == 0 else None
    answers, traces = [], []
    for _ in range(repeats):
        shuffled = test.take(order)
        with tracing() as trace:
            answer = fit.detector.detect(shuffled)
        answers.append(checked(answer, len(test)))
        traces.append(trace)
    found = joined_detections(answers[:1], np.argsort(order))
    if alone:
        alone.require_same(test, found, order[-_N_ALONE:])
    used = getattr(fit.detector, "n_channels", None)
    n_channels = int(used) if isinstance(used, Integral) else len(fit.channels)
    timings, notes = [*fit.timings, *_fastest("detect", fold, traces)], fit.notes + traces[0].notes
    return FoldResult(found, timings, notes, fit.reference_cpu_s, fit.n_train, n_channels)


def _fastest(phase: str, fold: int, traces: Sequence[Trace]) -> list[Timing]:
    best = min(traces, key=lambda trace: sum(cpu_s for _, cpu_s in trace.seconds.values()))
    return [Timing(phase, name, fold, *seconds) for name, seconds in best.seconds.items()]


def seed_globals(seed: int) -> None:
    """Whatever an earlier detector did to the global generators, this one starts alike."""
    random.seed(seed)
    np.random.seed(seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


def joined_detections(parts: Sequence[Detections], order: Ints) -> Detections:
    intervals = [part.interval_s for part in parts if part.interval_s is not None]
    return Detections(
        np.concatenate([part.score for part in parts])[order],
        np.concatenate([part.detected for part in parts])[order],
        np.concatenate(intervals)[order] if len(intervals) == len(parts) else None,
    )
