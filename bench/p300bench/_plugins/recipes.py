"""A user's changes to a detector's recipe: `recipe.band_hz=[1,12]`, `--recipe` and `recipe=`."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from p300bench._model.errors import InputError
from p300bench._model.recipe import AskedRecipe, Recipe
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._plugins.specs import as_number, read_settings, unknown_key, with_choices

PREFIX = "recipe."
_FIELDS = [field.name for field in fields(Recipe)]


def recipe_of(detector: Detector) -> Recipe:
    recipe = getattr(detector, "recipe", Recipe())
    if not isinstance(recipe, Recipe):
        raise InputError(f"a detector's `recipe` must be a Recipe, not {type(recipe).__name__}")
    return recipe


def recipe_settings(given: Any) -> dict[str, Any]:
    """Parameters such as `recipe.band_hz`, from text, a mapping, a `Recipe` or a list of them.

    A `Recipe` counts by the fields in which it differs from the default.
    """
    if given is None or isinstance(given, list | tuple):
        return {key: value for part in given or () for key, value in recipe_settings(part).items()}
    if isinstance(given, str):
        given = read_settings(given, given)
    elif isinstance(given, Recipe):
        given = {k: getattr(given, k) for k in _FIELDS if getattr(given, k) != getattr(Recipe(), k)}
    elif not isinstance(given, Mapping):
        raise InputError(f"a recipe is given as fields, such as band_hz=[1,12], not as {given!r}")
    return {PREFIX + str(k).removeprefix(PREFIX): with_choices(v) for k, v in given.items()}


def with_recipe(detector: Detector, settings: Mapping[str, Any]) -> Detector:
    if not settings:
        return detector
    changes = {key.removeprefix(PREFIX): as_number(value) for key, value in settings.items()}
    for key in changes:
        if key not in _FIELDS:
            raise unknown_key("field of a recipe", key, _FIELDS)
    if changes.get("channels") is not None:
        changes["channels"] = _channel_names(changes["channels"])
    if changes.get("band_hz", ()) is None:
        changes["band_hz"] = (None, None)
    values = {name: getattr(recipe_of(detector), name) for name in _FIELDS} | changes
    binding: dict[str, Any] = {
        "exact_channels": bool(changes.get("channels")),
        "always_filter": "band_hz" in changes,
    }
    recipe: Recipe = AskedRecipe(**values, **binding) if any(binding.values()) else Recipe(**values)
    return _WithRecipe(detector, recipe)


def _channel_names(given: Any) -> tuple[str, ...]:
    names = tuple(map(str, given if isinstance(given, tuple) else [given]))
    if not names or len({name.casefold() for name in names}) < len(names):
        raise InputError(f"channels must name each channel once, or be none for all, not {given}")
    return names


class _WithRecipe:
    """A detector under another recipe. Its own may be a property that cannot be set."""

    def __init__(self, detector: Detector, recipe: Recipe) -> None:
        self.detector, self.recipe = detector, recipe

    def fit(self, trials: Trials) -> object:
        return self.detector.fit(trials)

    def detect(self, trials: Trials) -> Detections:
        return self.detector.detect(trials)

    def __getattr__(self, name: str) -> Any:
        if name == "detector" or name.startswith("__"):  # asked for before unpickling has set it
            raise AttributeError(name)
        return getattr(self.detector, name)
