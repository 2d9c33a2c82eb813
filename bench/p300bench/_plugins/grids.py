"""The combinations of a detector's `sweep[...]` and `tune[...]` values."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from p300bench._model.errors import InputError
from p300bench._plugins.specs import Choice, join_settings

MAX_COMBINATIONS = 256


def combinations(parameters: Mapping[str, Any], kind: str) -> list[dict[str, Any]]:
    """In the order given, the last parameter changing fastest."""
    lists = {k: v.values for k, v in parameters.items() if isinstance(v, Choice) and v.kind == kind}
    return [dict(zip(lists, row, strict=True)) for row in itertools.product(*lists.values())]


def check_grid(detector: str, parameters: Mapping[str, Any]) -> None:
    for key, value in parameters.items():
        if _holds_choice(value.values if isinstance(value, Choice) else value):
            raise InputError(
                f"{detector}: sweep or tune must stand for the whole value of {key}, "
                "as in band_hz=sweep[[1,12],[1,20]]"
            )
        if isinstance(value, Choice):
            _check_values(detector, key, value)
    n = math.prod(len(value.values) for value in parameters.values() if isinstance(value, Choice))
    if n > MAX_COMBINATIONS:
        raise InputError(
            f"{detector}: sweep and tune make {n:,} combinations, and the limit is "
            f"{MAX_COMBINATIONS}. Give fewer values, or vary one parameter at a time."
        )


def _holds_choice(value: Any) -> bool:
    return isinstance(value, tuple) and any(
        isinstance(v, Choice) or _holds_choice(v) for v in value
    )


def _check_values(detector: str, key: str, choice: Choice) -> None:
    if not choice.values:
        raise InputError(f"{detector}: the list of {key} is empty; write {choice.kind}[A,B]")
    settings = [join_settings({key: value}) for value in choice.values]
    if len(set(settings)) < len(settings):
        raise InputError(f"{detector}: {max(settings, key=settings.count)} is in the list twice")
