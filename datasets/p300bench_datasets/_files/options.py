"""What users say about a recording that its files do not."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.messages import unknown
from p300bench_datasets._files.names import microvolts_in
from p300bench_datasets._files.signal import check_rate

OPTIONS = ("target", "nontarget", "rate_hz", "unit", "channels", "paradigm", "start_s", "markers")
ARRAY_OPTIONS = (*OPTIONS, "labels", "onset_s")
PARADIGMS = ("oddball", "gonogo", "speller", "led", "auditory", "isi-pr")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options, checked. Those from `distractor` on come from a study file."""

    target: tuple[str, ...] = ()
    nontarget: tuple[str, ...] = ()
    rate_hz: float | None = None
    unit: str = ""
    channels: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()
    paradigm: str = ""
    start_s: float | None = None
    distractor: tuple[str, ...] = ()
    text: str = ""
    matrix: tuple[str, ...] = ()
    marks: Path | None = None
    conditions: Mapping[str, Any] = field(default_factory=dict)

    def updated(self, options: Mapping[str, Any]) -> "ReadOptions":
        checked = {
            key: _CHECKS[key](key, value) for key, value in options.items() if key in _CHECKS
        }
        return replace(self, **checked)


def check_names(options: Mapping[str, Any], known: tuple[str, ...], kind: str = "option") -> None:
    for key in options:
        if key in ARRAY_OPTIONS and key not in known:
            raise InputError(f"{key} can only be given with an array")
        if key not in known:
            raise unknown(kind, key, known)


def _texts(key: str, value: Any) -> tuple[str, ...]:
    many = isinstance(value, list | tuple | range | set | frozenset | np.ndarray)
    items = list(value) if many else [value]
    if not all(isinstance(item, str | int | float | np.generic) for item in items):
        raise InputError(f"{key} must be a word, a number or a list of them, not {value!r}")
    texts = [str(item).strip() for item in items]
    if not all(texts):
        raise InputError(f"{key} is empty; give a value, or leave it out")
    return tuple(sorted(texts) if isinstance(value, set | frozenset) else texts)


def _names(key: str, value: Any) -> tuple[str, ...]:
    return _texts(key, value.strip(", ").split(",") if isinstance(value, str) else value)


def _number(key: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{key} must be a plain number, not {value!r}")
    return number


def _text(key: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {value!r}")
    return value


def _unit(key: str, value: Any) -> str:
    if not microvolts_in(_text(key, value)):
        raise InputError(f"unknown unit {value!r}; expected V, mV, uV or nV")
    return value


def _paradigm(key: str, value: Any) -> str:
    letters = "".join(filter(str.isalpha, _text(key, value).casefold()))
    for name in PARADIGMS:
        if letters == name.replace("-", ""):
            return name
    raise unknown("paradigm", value, PARADIGMS)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "target": _texts,
    "nontarget": _texts,
    "distractor": _texts,
    "matrix": _texts,
    "channels": _names,
    "markers": _texts,
    "rate_hz": lambda key, value: check_rate(_number(key, value)),
    "start_s": _number,
    "unit": _unit,
    "paradigm": _paradigm,
    "text": _text,
}
