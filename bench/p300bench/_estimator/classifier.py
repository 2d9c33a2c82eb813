"""The scikit-learn classifier that `p300bench.estimator` returns."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Self

import cloudpickle
import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from p300bench._estimator import preparation
from p300bench._estimator.epochs import EpochFormat, in_microvolts, matched, read, size_of
from p300bench._estimator.fitting import detect, fitted, held_out_score, parameters_of
from p300bench._estimator.labels import checked_labels, target_of
from p300bench._estimator.probability import calibrate
from p300bench._model.arrays import Floats
from p300bench._model.errors import InputError, Skip
from p300bench._model.recipe import Recipe
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._plugins.detectors import resolve_detector
from p300bench._plugins.recipes import recipe_of

_OWN = ("detector", "rate_hz", "start_s", "channels", "seed", "unit", "target", "probability")
_PREFIX = "detector__"  # for a detector's parameter that has one of those names


class DetectorClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A P300 detector over prepared epochs. `p300bench.estimator` describes the arguments.

    Attributes:
        classes_: The two labels, sorted. Scores and column 1 go with `classes_[1]`.
        target_: The label that the detector takes for the P300.
        detector_: The fitted detector.
        layout_: The rate, start and channels of the training epochs.
    """

    def __init__(
        self,
        detector: Any,
        *,
        rate_hz: float | None = None,
        start_s: float | None = None,
        channels: Sequence[str] | None = None,
        seed: int = 0,
        unit: str = "auto",
        target: Any = None,
        probability: bool = True,
        **parameters: Any,
    ) -> None:
        self.detector = detector
        self.rate_hz = rate_hz
        self.start_s = start_s
        self.channels = channels
        self.seed = seed
        self.unit = unit
        self.target = target
        self.probability = probability
        self._parameters = parameters

    @property
    def recipe(self) -> Recipe:
        """The preparation that the detector expects, for `p300bench.prepare`."""
        with self._builder() as (_, build):
            return recipe_of(build())

    def describe(self) -> str:
        """The recipe in words, and how to get such epochs."""
        with self._builder() as (name, build):
            return preparation.describe(name, recipe_of(build()))

    def fit(self, X: Any, y: Any) -> Self:
        """Train on epochs in the order in which they were recorded."""
        epochs = read(X, self._stated())
        labels = checked_labels(y, len(epochs.data))
        are_codes = epochs.codes is not None and np.array_equal(labels, epochs.codes)
        target = target_of(labels, self.target, epochs.event_names if are_codes else {})
        data, layout = in_microvolts(epochs.data, self.unit), epochs.layout
        with self._builder() as (name, build):
            recipe = recipe_of(build())
            if layout.start_s is None:
                layout = replace(layout, start_s=recipe.window_s[0])
            trials = replace(self._trials(data, layout, recipe), labels=labels == target)
            preparation.check_times(name, recipe, trials)
            detector, sigmoid = fitted(build, trials, self.seed), None
            if self.probability:
                score_fold = partial(held_out_score, build, trials, self.seed)
                sigmoid = calibrate(trials.y, score_fold, detect(detector, trials).score)
        self.classes_, self.target_ = np.unique(labels), target
        self.detector_, self.layout_, self.n_features_in_ = detector, layout, data.shape[1]
        self._sigmoid, self._shape, self._size_uv = sigmoid, data.shape[1:], size_of(data)
        return self

    def decision_function(self, X: Any) -> Floats:
        """The detector's score, negated if the target is `classes_[0]`. Zero is no threshold."""
        score = self._detect(X).score
        return score if self._target_is_second() else -score

    def predict(self, X: Any) -> NDArray[Any]:
        """The detector's own yes or no, which need not be the more probable class."""
        detected = self._detect(X).detected
        return self.classes_[(detected == self._target_is_second()).astype(int)]

    @available_if(lambda self: self.probability)  # type: ignore[untyped-decorator]
    def predict_proba(self, X: Any) -> Floats:
        """(trials, 2), for targets that are as frequent as they were in training."""
        score = self._detect(X).score
        if self._sigmoid is None:
            raise InputError("it was fitted with probability=False; fit it again")
        of_target = self._sigmoid(score)
        columns = np.column_stack([1 - of_target, of_target])
        return columns if self._target_is_second() else columns[:, ::-1]

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """With `deep`, also those of the detector's parameters that were not given."""
        given = {name: getattr(self, name) for name in _OWN} | self._parameters
        return self._defaults() | given if deep else given

    def set_params(self, **params: Any) -> Self:
        theirs = {key: value for key, value in params.items() if key not in _OWN}
        if theirs:
            trial = type(self)(**self.get_params(deep=False) | params)
            if theirs.keys() - trial._defaults().keys():
                trial.describe()  # the detector refuses what it does not know, and lists the rest
        self._parameters = self._parameters | theirs
        for key in params.keys() - theirs.keys():
            setattr(self, key, params[key])
        return self

    def __sklearn_clone__(self) -> Self:
        """A pipeline's clone would lose its `recipe`. Sharing is safe: only copies are fitted."""
        params = self.get_params(deep=False)
        return type(self)(params.pop("detector"), **clone(params, safe=False))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.classifier_tags.multi_class = False
        return tags

    def __getstate__(self) -> dict[str, Any]:
        """The classes of a FILE.py cannot be imported by name, so they travel with the model."""
        state = dict(super().__getstate__())
        if "detector_" in state:
            state["detector_"] = cloudpickle.dumps(state["detector_"])
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "detector_" in state:
            state = state | {"detector_": pickle.loads(state["detector_"])}
        super().__setstate__(state)

    def _defaults(self) -> dict[str, Any]:
        variant = resolve_detector(self.detector)
        found = {} if variant.lacks() else parameters_of(variant)
        return {_PREFIX * (key in _OWN) + key: value for key, value in found.items()}

    @contextmanager
    def _builder(self) -> Iterator[tuple[str, Callable[[], Detector]]]:
        named = {key.removeprefix(_PREFIX): value for key, value in self._parameters.items()}
        variant = resolve_detector(self.detector, clone(named, safe=False))
        name = variant.method.name
        if reason := variant.lacks():
            raise InputError(f"{name} {reason}")
        try:
            with variant.builder(self.seed) as build:
                # Copies, since a step that is given as a value would be shared by all fits.
                yield name, lambda: build(**clone(dict(variant.parameters), safe=False))
        except Skip as skip:
            raise InputError(f"{name} cannot work on these epochs: {skip}") from None

    def _stated(self) -> EpochFormat:
        return EpochFormat(self.rate_hz, self.start_s, self.channels)  # type: ignore[arg-type]

    def _trials(self, data: Floats, layout: EpochFormat, recipe: Recipe) -> Trials:
        if layout.rate_hz is None:
            raise InputError(
                "an array does not tell its sampling rate. Give estimator(NAME, rate_hz=, "
                "start_s=, channels=), or pass MNE Epochs (in MOABB, return_epochs=True)."
            )
        names = layout.channels or tuple(f"#{k + 1}" for k in range(data.shape[1]))
        start_s, microvolts = layout.start_s or 0.0, self.unit != "unknown"
        trials = Trials(data, layout.rate_hz, names, start_s=start_s, microvolts=microvolts)
        return preparation.with_channels(recipe, trials)

    def _detect(self, x: Any) -> Detections:
        check_is_fitted(self)
        data = matched(read(x, self._stated()), self.layout_, self._shape, "the training epochs")
        data = in_microvolts(data, self.unit, self._size_uv)
        return detect(self.detector_, self._trials(data, self.layout_, recipe_of(self.detector_)))

    def _target_is_second(self) -> bool:
        return bool(self.classes_[1] == self.target_)
