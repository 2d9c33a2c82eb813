"""Build and fit a detector as a run does, and list its parameters."""

import inspect
import pkgutil
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.entries import Fold
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._plugins.detectors import Variant
from p300bench._plugins.user_file import UserFile
from p300bench._run.answers import checked
from p300bench._run.folds import seed_globals


def fitted(build: Callable[[], Detector], trials: Trials, seed: int) -> Detector:
    """The trials count as one subject's own."""
    n = len(trials)
    own = replace(trials.take(np.arange(n)), subject=np.zeros(n, np.int64), own=np.ones(n, bool))
    with _seeded(seed):
        detector = build()
        detector.fit(own)
    return detector


def detect(detector: Detector, trials: Trials) -> Detections:
    return checked(detector.detect(trials.blind()), len(trials))


def held_out_score(build: Callable[[], Detector], trials: Trials, seed: int, fold: Fold) -> Floats:
    return detect(fitted(build, trials.take(fold.train), seed), trials.take(fold.test)).score


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """The caller's random numbers go on afterwards as if nothing had happened."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch.get_rng_state() if torch else None
    seed_globals(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
        if torch:
            torch.set_rng_state(states[2])


def parameters_of(variant: Variant) -> dict[str, Any]:
    """Each parameter that has a value: its default, or what was typed after the name."""
    with _imported(variant.method.factory) as factory:
        if hasattr(factory, "get_params") and not inspect.isclass(factory):
            every = factory.get_params()
            defaults = {k: v for k, v in every.items() if k != "steps" and not hasattr(v, "fit")}
        elif callable(factory):
            listed = inspect.signature(factory).parameters.values()
            defaults = {p.name: p.default for p in listed if p.default is not p.empty}
        else:
            defaults = {}
    defaults.pop("seed", None)
    return defaults | dict(variant.parameters)


def _imported(factory: Any) -> AbstractContextManager[Any]:
    if isinstance(factory, UserFile):
        return factory.imported()
    return nullcontext(pkgutil.resolve_name(factory) if isinstance(factory, str) else factory)
