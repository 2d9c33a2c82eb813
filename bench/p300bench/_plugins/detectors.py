"""From the ways to name a detector to the one way to build it."""

import importlib.util
import inspect
import pkgutil
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from p300bench._model.decoding import is_decoder
from p300bench._model.entries import DecoderMethod, Method
from p300bench._model.errors import InputError
from p300bench._model.recipe import Recipe
from p300bench._model.trials import Detector
from p300bench._plugins.classifier import Classifier, unfitted_copy, with_parameters
from p300bench._plugins.grids import check_grid, combinations
from p300bench._plugins.recipes import PREFIX, recipe_of, recipe_settings, with_recipe
from p300bench._plugins.registry import installed
from p300bench._plugins.specs import Choice, checked_parameters, join_spec, split_spec, with_choices
from p300bench._plugins.user_file import UserFile
from p300bench._system.names import unknown

_FILE = re.compile(r"(.+\.py)(?::(.*))?", re.IGNORECASE)


@dataclass(frozen=True)
class Variant:
    """A method with its parameters: one row of a leaderboard.

    Attributes:
        parameters: Those of its recipe are named `recipe.FIELD`. A value to be tuned is a `Choice`.
        family: If it is one of a sweep, the name that all of them would have without `swept`.
    """

    name: str
    method: Method
    parameters: Mapping[str, Any] = field(default_factory=dict)
    family: str = ""
    swept: tuple[str, ...] = ()

    @property
    def decodes(self) -> bool:
        """False also for a function, of which only building it would tell."""
        return isinstance(self.method, DecoderMethod) or is_decoder(self.method.factory)

    def candidates(self) -> list[dict[str, Any]]:
        """Each combination of the values to be tuned. If there are none, one empty combination."""
        return combinations(self.parameters, "tune")

    def lacks(self) -> str | None:
        """Why it cannot run in this installation."""
        absent = [name for name in self.method.requires if not importlib.util.find_spec(name)]
        if not absent:
            return None
        return f"needs {', '.join(absent)}: {self.method.install or f'pip install {absent[0]}'}"

    @contextmanager
    def builder(self, seed: int) -> Iterator[Callable[..., Detector]]:
        """Import it, and yield a function that makes a new, unfitted detector.

        The function's keyword arguments replace parameters, as one of the `candidates` has to.
        """
        factory = self.method.factory
        if isinstance(factory, UserFile):
            with factory.imported() as found:
                yield partial(self._build, found, seed)
        else:
            found = pkgutil.resolve_name(factory) if isinstance(factory, str) else factory
            yield partial(self._build, found, seed)

    def _build(self, factory: Any, seed: int, /, **chosen: Any) -> Detector:
        values = {**self.parameters, **chosen}
        if kinds := {value.kind for value in values.values() if isinstance(value, Choice)}:
            raise InputError(f"{self.name}: {min(kinds)} needs a run's folds; give one value here")
        recipe = {key: values.pop(key) for key in list(values) if key.startswith(PREFIX)}
        made = self._made(factory, seed, values)
        if is_decoder(made) or (hasattr(made, "fit") and hasattr(made, "detect")):
            return with_recipe(made, recipe)
        if hasattr(made, "fit") and hasattr(made, "predict"):
            return with_recipe(Classifier(made, seed), recipe)
        raise InputError(
            f"{self.method.name} is not a detector: it gives a {type(made).__name__}, which needs "
            "the methods fit and detect, or fit and predict"
        )

    def _made(self, factory: Any, seed: int, values: dict[str, Any]) -> Any:
        """A class or function takes the values that it names; a pipeline's steps take the rest."""
        name = self.method.name
        if not (inspect.isclass(factory) or (callable(factory) and not hasattr(factory, "fit"))):
            return with_parameters(name, unfitted_copy(factory), values)
        signature = inspect.signature(factory)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        nested = {
            k for k in values if "__" in k and k not in signature.parameters and not takes_any
        }
        own = {key: value for key, value in values.items() if key not in nested}
        own = checked_parameters(name, factory, own)
        own = ({"seed": seed} if "seed" in signature.parameters else {}) | own
        try:
            signature.bind(**own)
        except TypeError as error:
            raise InputError(
                f"{name}: {error}. Give it a default, or set it as NAME:key=value."
            ) from None
        return with_parameters(name, factory(**own), {key: values[key] for key in nested})


def resolve_detector(given: Any, parameters: Mapping[str, Any] | None = None) -> Variant:
    """One detector with one value for each parameter, for use outside a run."""
    variant, *others = resolve_variants(given, parameters)
    if others:
        raise InputError(f"{variant.family}: a sweep gives several detectors; give one value here")
    return variant


def resolve_variants(
    given: Any,
    parameters: Mapping[str, Any] | None = None,
    label: str | None = None,
    recipe: Mapping[str, Any] = {},
) -> list[Variant]:
    """Resolve a name, `FILE.py:OBJECT`, a `Method` or an object, refusing what cannot be built.

    There is one variant for each combination of swept values. The detector's own settings go
    before those of `recipe`, which are the run's.
    """
    method, values = _method(given)
    for key, value in (parameters or {}).items():
        whole = key == "recipe" and isinstance(value, Mapping | Recipe) and not _takes(method, key)
        values |= recipe_settings(value) if whole else {key: with_choices(value)}
    in_label = values.keys() if label else set()
    values = {**recipe, **values}
    check_grid(label or method.name, values)
    rows = combinations(values, "sweep")
    fixed = {k: v for k, v in values.items() if k not in rows[0] and k not in in_label}
    base = label or method.name
    family = join_spec(base, fixed) if rows[0] else ""
    variants = [
        Variant(join_spec(base, fixed | row), method, values | row, family, tuple(row))
        for row in rows
    ]
    if values and not variants[0].lacks():
        _try_building(variants)
    return variants


def _takes(method: Method, parameter: str) -> bool:
    """A user's own class or function may have a parameter called `recipe`."""
    with suppress(TypeError, ValueError):
        return (
            callable(method.factory) and parameter in inspect.signature(method.factory).parameters
        )
    return False


def _method(given: Any) -> tuple[Method, dict[str, Any]]:
    if isinstance(given, str | Path):
        name, typed = split_spec(str(given))
        file = _FILE.fullmatch(name)
        return _from_file(file[1], file[2]) if file else _from_name(name), typed
    if isinstance(given, Method):
        return given, {}
    method = Method(getattr(given, "__name__", type(given).__name__), given)
    _require_detector(method.name, given)
    return method, {}


def _try_building(variants: list[Variant]) -> None:
    with refusing(variants[0].name), variants[0].builder(seed=0) as build:
        for variant in variants:
            for chosen in variant.candidates():
                with refusing(join_spec(variant.method.name, {**variant.parameters, **chosen})):
                    recipe_of(build(**{**variant.parameters, **chosen}))


def _from_name(name: str) -> Method:
    if ":" in name and name.partition(":")[0] not in installed().all("detector"):
        raise InputError(
            f"unknown detector {name!r}. Name one in a file as FILE.py:OBJECT, and set "
            "parameters as NAME:key=value."
        )
    detectors, decoders = installed().all("detector"), installed().all("decoder")
    if name not in detectors | decoders:
        raise unknown("detector", name, detectors | decoders)
    return detectors.get(name) or DecoderMethod(**vars(decoders[name]))


def _from_file(file: str, attribute: str | None) -> Method:
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise InputError(f"the detector's file {path} does not exist")
    if not attribute or not attribute.isidentifier():
        raise InputError(f"give the detector's plain name after one colon, as in {file}:MyDetector")
    method = Method(f"{path.stem}:{attribute}", UserFile.at(path, attribute))
    with refusing(f"{path}:{attribute}", path), method.factory.imported() as found:
        _require_detector(method.name, found)
        own_doc = vars(found).get("__doc__") if hasattr(found, "__dict__") else None
        method = replace(method, summary=(own_doc or "").strip().partition("\n")[0])
        return DecoderMethod(**vars(method)) if is_decoder(found) else method


def _require_detector(name: str, found: Any) -> None:
    answers = hasattr(found, "detect") or hasattr(found, "predict") or is_decoder(found)
    is_function = callable(found) and not inspect.isclass(found) and not hasattr(found, "fit")
    if not (is_function or (hasattr(found, "fit") and answers)):
        raise InputError(
            f"{name} is not a detector: it needs the methods fit and detect, or fit and predict, "
            "or for a decoder fit, decode and finish; or it has to be a function that returns one"
        )


@contextmanager
def refusing(what: str, path: Path | None = None) -> Iterator[None]:
    """Turn whatever a stranger's code raises into a message that names the place."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if path and Path(f.filename).is_relative_to(path.parent)]
        place = f" (line {own[-1].lineno} of {Path(own[-1].filename).name})" if own else ""
        raise InputError(f"cannot load {what}: {type(error).__name__}: {error}{place}") from None
