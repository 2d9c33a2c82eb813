"""Make a detector of a scikit-learn style classifier."""

import copy
import inspect
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.errors import InputError
from p300bench._model.recipe import Recipe
from p300bench._model.tracing import note, stage
from p300bench._model.trials import Detections, Trials
from p300bench._plugins.mne_steps import as_epochs, asks_for_epochs
from p300bench._plugins.specs import as_number, holds_numbers, unknown_key
from p300bench._plugins.torch_models import is_module, is_skorch, matching_dtypes


class Classifier:
    """Passes arrays of (trials, channels, samples), and times a pipeline's steps as stages."""

    def __init__(self, estimator: Any, seed: int) -> None:
        self.recipe = getattr(estimator, "recipe", Recipe())
        self._estimator = _with_own_weights(estimator)
        self._flatten = False
        self._wanting_epochs: set[str] = set()
        if hasattr(estimator, "set_params") and (changes := _fair_values(self._estimator, seed)):
            self._estimator.set_params(**changes)

    @property
    def files(self) -> list[Any]:
        """Those that the estimator or any of its steps names."""
        parts = _parts(self._estimator).values()
        return [path for part in parts for path in paths_in(getattr(part, "files", None))]

    def fit(self, trials: Trials) -> None:
        try:
            self._fit(trials)
        except ValueError as error:
            if "array with dim 3" not in str(error):  # scikit-learn's word for wanting a table
                raise
            if self._wanting_epochs:
                raise ValueError(f"{error} Put mne.decoding.Vectorizer() before it.") from error
            self._flatten = True
            try:
                self._fit(trials)
            except ValueError as second:
                raise ValueError(f"{error} With each trial flattened: {second}") from second
            note("each trial is flattened into one vector")

    def detect(self, trials: Trials) -> Detections:
        *transformers, (last_name, last) = self._steps()
        x = self._input(trials)
        with matching_dtypes():
            for name, step in transformers:
                with stage(name):
                    x = step.transform(self._for_step(name, x, trials))
            with stage(last_name):
                x = self._for_step(last_name, x, trials)
                answers = np.asarray(last.predict(x))
                if answers.shape[1:] == (2,):  # a bare network answers with both its outputs
                    answers = answers.argmax(axis=1)
                # A regressor's answers lie anywhere between the two labels.
                detected = answers.ravel().astype(float) > 0.5
                return Detections(np.ravel(_score(last, x, answers)), detected)

    def _input(self, trials: Trials) -> Floats:
        return trials.data.reshape(len(trials), -1) if self._flatten else trials.data

    def _for_step(self, name: str, x: Any, trials: Trials, labels: Any = None) -> Any:
        return as_epochs(name, x, trials, labels) if name in self._wanting_epochs else x

    def _fit(self, trials: Trials) -> None:
        x, labels, steps = self._input(trials), trials.y.astype(np.int64), self._steps()
        for name, step in steps:
            fit = step.fit if name == steps[-1][0] else partial(_fit_transform, step)
            with stage(name), matching_dtypes():
                x = self._fit_step(name, fit, x, trials, labels)

    def _fit_step(self, name: str, fit: Any, x: Any, trials: Trials, labels: Any) -> Any:
        if name not in self._wanting_epochs:
            try:
                return fit(x, labels)
            except Exception as error:
                if not (isinstance(x, np.ndarray) and asks_for_epochs(error)):
                    raise
            self._wanting_epochs.add(name)
        unit = "in volts" if trials.microvolts else "with the unknown unit taken for microvolts"
        note(f"{name} gets MNE Epochs, {unit}, at made-up onsets that do not overlap")
        return fit(as_epochs(name, x, trials, labels), labels)

    def _steps(self) -> list[tuple[str, Any]]:
        # A subclass of Pipeline may treat its steps differently, so it stays one stage.
        pipelines = sys.modules.get("sklearn.pipeline")
        if pipelines and type(self._estimator) is pipelines.Pipeline:
            steps = self._estimator.steps
            return [(name, step) for name, step in steps if step not in (None, "passthrough")]
        return [("classifier", self._estimator)]


def _fit_transform(step: Any, x: Any, labels: Any) -> Any:
    if hasattr(step, "fit_transform"):
        return step.fit_transform(x, labels)
    return step.fit(x, labels).transform(x)


def paths_in(files: Any) -> list[Any]:
    """An attribute `files` holds one path or several. A method of that name is something else."""
    if files is None or callable(files):
        return []
    if isinstance(files, Mapping):
        files = files.values()
    several = isinstance(files, Iterable) and not isinstance(files, str | bytes)
    return [path for path in files if path is not None] if several else [files]


def _parts(estimator: Any) -> dict[str, Any]:
    """Its parameters at every depth, and itself under the empty name."""
    return {"": estimator, **(estimator.get_params() if hasattr(estimator, "get_params") else {})}


def _with_own_weights(estimator: Any) -> Any:
    """A function may put the same torch module into the classifier of every fold."""
    held = [*_parts(estimator).values(), *getattr(estimator, "__dict__", {}).values()]
    if not any(map(is_module, held)):
        return estimator
    try:
        return copy.deepcopy(estimator)
    except Exception:  # skorch copies an initialised module by pickle, which not all survive
        return unfitted_copy(estimator)


def _fair_values(estimator: Any, seed: int) -> dict[str, Any]:
    """Seed it, and turn off joblib's caches, with which a repeated fit would cost nothing."""
    joblib = sys.modules.get("joblib.memory")
    parts, values = _parts(estimator), dict[str, Any]()
    for name, value in parts.items():
        owner, _, key = name.rpartition("__")
        if key == "random_state" and value is None:
            values[name] = seed
        elif joblib and isinstance(value, joblib.MemorizedFunc):
            values[name] = value.func
        elif (joblib and isinstance(value, joblib.Memory)) or (
            key == "memory" and value is not None and is_pipeline(parts.get(owner))
        ):
            values[name] = None
    return values


def is_pipeline(value: Any) -> bool:
    pipelines = sys.modules.get("sklearn.pipeline")
    return pipelines is not None and isinstance(value, pipelines.Pipeline)


def _score(estimator: Any, x: Any, answers: Any) -> Any:
    for method in ("decision_function", "predict_proba"):
        if hasattr(estimator, method):
            values = np.asarray(getattr(estimator, method)(x))
            if values.ndim < 2:
                return values
            two_margins = method == "decision_function" and values.shape[1] == 2
            return values[:, 1] - values[:, 0] if two_margins else values[:, -1]
    return answers


def unfitted_copy(template: Any) -> Any:
    """A copy for one fold. An estimator forgets any earlier fit, which may have seen the test."""
    if not hasattr(template, "__sklearn_clone__"):
        return copy.deepcopy(template)
    clone = template.__sklearn_clone__()
    if hasattr(template, "recipe") and not hasattr(clone, "recipe"):
        clone.recipe = template.recipe
    copies = _parts(clone)
    for name, part in _parts(template).items():
        if "files" in getattr(part, "__dict__", ()) and name in copies:
            vars(copies[name]).setdefault("files", part.files)
    return clone


def with_parameters(name: str, estimator: Any, values: Mapping[str, Any]) -> Any:
    """Set `key` or `step__key`, and refuse now what scikit-learn would refuse only in `fit`."""
    if values and not hasattr(estimator, "set_params"):
        raise InputError(
            f"cannot set {', '.join(values)} of {name}: it is an instance without set_params. "
            "Name its class to set values."
        )
    known = estimator.get_params() if hasattr(estimator, "get_params") else {}
    for key, value in values.items():
        if known and key not in known and not _skorch_takes(name, estimator, key):
            raise unknown_key(f"parameter of {name}", key, known)
        estimator.set_params(**{key: as_number(value) if holds_numbers(known.get(key)) else value})
        known = estimator.get_params() if known else {}
    for part in (estimator, *known.values()):
        if hasattr(type(part), "_parameter_constraints") and hasattr(part, "_validate_params"):
            part._validate_params()
    return estimator


def _skorch_takes(name: str, estimator: Any, key: str) -> bool:
    """skorch takes names that it does not list, such as optimizer__weight_decay."""
    for path, net in _parts(estimator).items():
        start = f"{path}__" if path else ""
        if not (is_skorch(net) and key.startswith(start)):
            continue
        prefix, _, argument = key.removeprefix(start).partition("__")
        target = getattr(net, prefix, None)
        is_component = prefix in ("module", "optimizer", "criterion")
        if is_component and callable(target):
            maker: Any = type(target) if is_module(target) else target
            taken = inspect.signature(maker).parameters
            takes_any = any(p.kind is p.VAR_KEYWORD for p in taken.values())
            if not (takes_any or argument in taken or argument == "param_groups"):
                raise unknown_key(f"parameter of the {prefix} of {name}", argument, taken)
        return (is_component or prefix in net.prefixes_) and bool(argument)
    return False
