"""`make_detector`, `make_decoder` and `measure`, for experiments outside `run`."""

from functools import partial
from typing import Any

import numpy as np

from p300bench._evaluate.metrics import apply_metrics
from p300bench._model.entries import Scored
from p300bench._model.errors import InputError, Skip
from p300bench._model.recording import Events
from p300bench._model.trials import Detections, Trials
from p300bench._plugins.detectors import resolve_detector
from p300bench._plugins.registry import installed
from p300bench._run.replay.job import as_decoder


def make_detector(detector: Any, *, seed: int = 0, **parameters: Any) -> Any:
    """A new, unfitted detector from anything that `run` takes as one.

    Raises `Skip` if a library that it needs is not installed.
    """
    variant = resolve_detector(detector, parameters)
    if reason := variant.lacks():
        raise Skip(reason)
    with variant.builder(seed) as build:
        return build()


def make_decoder(decoder: Any, *, seed: int = 0, **parameters: Any) -> Any:
    """A new `Decoder` from the name or object of a decoder or any detector, as in `replay`."""
    return as_decoder(partial(make_detector, decoder, seed=seed, **parameters), seed)


def measure(truth: Trials | Events, detections: Detections) -> dict[str, float]:
    """Every installed metric, for one set of labelled trials and a detector's answers to them."""
    events = truth if isinstance(truth, Events) else Events(truth.y, marks_s=truth.marks_s)
    if len(events) != len(detections.score):
        raise InputError(f"{len(detections.score)} detections for {len(events)} trials")
    scored = Scored(events, detections, np.zeros(len(events), dtype=np.int64))
    return apply_metrics(scored, installed().all("metric").values())
