"""Make a detector of a scikit-learn style classifier."""

import copy
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._model.errors import InputError
from p300bench._model.recipe import Recipe
from p300bench._model.tracing import note, stage
from p300bench._model.trials import Detections, Trials
from p300bench._plugins.specs import as_number, holds_numbers, unknown_key


class Classifier:
    """Passes arrays of (trials, channels, samples), and times a pipeline's steps as stages."""

    def __init__(self, estimator: Any, seed: int) -> None:
        self.recipe = getattr(estimator, "recipe", Recipe())
        self._estimator = estimator
        self._flatten = False
        if hasattr(estimator, "get_params") and hasattr(estimator, "set_params"):
            unseeded = [
                name
                for name, value in estimator.get_params().items()
                if name.rpartition("__")[2] == "random_state" and value is None
            ]
            estimator.set_params(**dict.fromkeys(unseeded, seed))

    def fit(self, trials: Trials) -> None:
        labels = trials.y.astype(np.int64)
        try:
            self._fit(trials.data, labels)
        except ValueError as error:
            if "array with dim 3" not in str(error):  # scikit-learn's word for wanting a table
                raise
            self._flatten = True
            try:
                self._fit(self._input(trials), labels)
            except ValueError as second:
                raise ValueError(f"{error} With each trial flattened: {second}") from second
            note("each trial is flattened into one vector")

    def detect(self, trials: Trials) -> Detections:
        *transformers, (last_name, last) = self._steps()
        x = self._input(trials)
        for name, step in transformers:
            with stage(name):
                x = step.transform(x)
        with stage(last_name):
            answers = np.ravel(last.predict(x))
            # A regressor's answers lie anywhere between the two labels.
            return Detections(_score(last, x, answers), answers.astype(float) > 0.5)

    def _input(self, trials: Trials) -> Floats:
        return trials.data.reshape(len(trials), -1) if self._flatten else trials.data

    def _fit(self, x: Any, labels: Any) -> None:
        *transformers, (last_name, last) = self._steps()
        for name, step in transformers:
            with stage(name):
                if hasattr(step, "fit_transform"):
                    x = step.fit_transform(x, labels)
                else:
                    x = step.fit(x, labels).transform(x)
        with stage(last_name):
            last.fit(x, labels)

    def _steps(self) -> list[tuple[str, Any]]:
        # A subclass of Pipeline may treat its steps differently, so it stays one stage.
        pipelines = sys.modules.get("sklearn.pipeline")
        if pipelines and type(self._estimator) is pipelines.Pipeline:
            steps = self._estimator.steps
            return [(name, step) for name, step in steps if step not in (None, "passthrough")]
        return [("classifier", self._estimator)]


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
        # skorch takes names that it does not list, such as optimizer__weight_decay.
        if known and key not in known and not hasattr(estimator, "prefixes_"):
            step = known.get(key.partition("__")[0])
            if not hasattr(step, "prefixes_"):
                raise unknown_key(f"parameter of {name}", key, known)
        estimator.set_params(**{key: as_number(value) if holds_numbers(known.get(key)) else value})
        known = estimator.get_params() if known else {}
    for part in (estimator, *known.values()):
        if hasattr(type(part), "_parameter_constraints") and hasattr(part, "_validate_params"):
            part._validate_params()
    return estimator
