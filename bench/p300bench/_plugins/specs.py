"""Names with parameters, as users type them: `name:key=value,key=value`."""

import ast
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from p300bench._model.errors import InputError
from p300bench._model.recipe import Recipe
from p300bench._system.names import unknown

_WORDS = {"true": True, "false": False, "none": None, "null": None}
_SETTINGS = re.compile(r"(.*?):\s*([\w.]+\s*=.*)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d{0,17})(\.\d*)?|\.\d+)(e[-+]?\d{1,2})?", re.I | re.A)
_CHOICE = re.compile(r"(sweep|tune)\s*(\[.*\]|\(.*\))", re.DOTALL | re.I | re.A)


@dataclass(frozen=True)
class Choice:
    """Several values for one parameter: `sweep[1,2]` or `tune[1,2]`."""

    kind: str
    values: tuple[Any, ...]


def split_spec(text: str) -> tuple[str, dict[str, Any]]:
    """`"lda:band_hz=[1,12],fast=true"` gives `("lda", {"band_hz": (1, 12), "fast": True})`."""
    match = _SETTINGS.fullmatch(text.strip())
    return (match[1].strip(), read_settings(match[2], text)) if match else (text.strip(), {})


def read_settings(settings: str, whole: str) -> dict[str, Any]:
    """Read `key=value,key=value`, which is a part of the text `whole`."""
    parameters: dict[str, Any] = {}
    for setting in _items(settings):
        key, equals, value = (part.strip() for part in setting.partition("="))
        is_name = all(part.isidentifier() for part in key.split("."))
        if not (equals and is_name and value and _is_closed(value)) or key in parameters:
            raise InputError(
                f"cannot read {setting!r} in {whole!r}. Write each parameter once, as key=value, "
                "with a decimal point, and lists in brackets: NAME:a=0.5,b=[1,2]"
            )
        parameters[key] = _value(value)
    return parameters


def _items(text: str) -> list[str]:
    """Split at the commas outside all brackets."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "[(") - (letter in "])")
        if letter == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += letter
    return [item.strip() for item in items if item.strip()]


def _is_closed(value: str) -> bool:
    return value[0] in "'\"" or value.count("[") == value.count("]")


def _value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if match := _CHOICE.fullmatch(text):
        return Choice(match[1].lower(), _value(match[2]))
    if text[0] in "[(" and text[-1] in "])":
        return tuple(map(_value, _items(text[1:-1])))
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def frozen(value: Any) -> Any:
    """Lists as tuples, so that a suite file and the command line give equal values."""
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def with_choices(value: Any) -> Any:
    """In a suite file or Python, a choice is the text `"sweep[1,2]"` or `{"sweep": [1, 2]}`."""
    if isinstance(value, str) and _CHOICE.fullmatch(value.strip()):
        return _value(value.strip())
    if isinstance(value, Mapping) and len(value) == 1 and value.keys() <= {"sweep", "tune"}:
        ((kind, values),) = value.items()
        several = isinstance(values, Iterable) and not isinstance(values, str)
        return Choice(kind, frozen(list(values) if several else [values]))
    return frozen(value)


def join_spec(name: str, parameters: Mapping[str, Any]) -> str:
    """The one spelling of a variant, which names its rows."""
    return f"{name}:{join_settings(parameters)}" if parameters else name


def join_settings(parameters: Mapping[str, Any]) -> str:
    return ",".join(f"{key}={value_text(value)}" for key, value in sorted(parameters.items()))


def value_text(value: Any) -> str:
    if isinstance(value, Choice):
        return value.kind + value_text(value.values)
    if isinstance(value, list | tuple):
        return f"[{','.join(map(value_text, value))}]"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def unknown_key(kind: str, key: str, known: Iterable[str]) -> InputError:
    """As `unknown`, but it lists the known ones even where one is near."""
    known = list(known)
    text = str(unknown(kind, key, known))
    if text.endswith("?"):
        text += f" Known: {', '.join(known)}."
    if key in {field.name for field in fields(Recipe)}:
        text += f" To change how a detector's trials are prepared, write DETECTOR:recipe.{key}=..."
    return InputError(text)


def as_number(value: Any) -> Any:
    """For a parameter that takes numbers: one in quotes, as in a suite file, is that number."""
    if isinstance(value, tuple):
        return tuple(map(as_number, value))
    if not isinstance(value, str) or not _NUMBER.fullmatch(text := value.strip()):
        return value
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def holds_numbers(value: Any) -> bool:
    is_list = isinstance(value, tuple | list)
    return any(map(holds_numbers, value)) if is_list else type(value) in (int, float)


def checked_parameters(
    owner: str, function: Callable[..., Any], given: Mapping[str, Any]
) -> dict[str, Any]:
    """Refuse a parameter that the function lacks, and a word where it takes a number."""
    accepted = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        return dict(given)
    for key in given:
        if key not in accepted:
            raise unknown_key(f"parameter of {owner}", key, accepted)
    return {key: _checked(owner, accepted[key], value) for key, value in given.items()}


def _checked(owner: str, parameter: inspect.Parameter, value: Any) -> Any:
    hint = str(parameter.annotation)
    words = set(re.findall(r"\w+", hint))
    if "str" not in words and (words & {"int", "float"} or holds_numbers(parameter.default)):
        value = as_number(value)
    numeric = hint in ("int", "float", "bool", str(int), str(float), str(bool))
    switch = hint in ("bool", str(bool))
    if numeric and (not isinstance(value, int | float) or (switch and value not in (0, 1))):
        example = value_text(parameter.default)
        raise InputError(f"{parameter.name} of {owner} takes a value like {example}, not {value!r}")
    return value
