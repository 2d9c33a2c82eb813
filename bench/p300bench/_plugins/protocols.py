"""From a protocol's name, such as `calibration:0.1`, to a `Protocol`."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import InputError, Skip
from p300bench._model.recording import Events
from p300bench._plugins.grids import check_grid, combinations
from p300bench._plugins.registry import installed
from p300bench._plugins.specs import Choice, read_settings, with_choices

_SERIES = {"learning-curve": [f"{tenths / 10:g}" for tenths in range(1, 11)]}


def resolve_protocols(given: str | Protocol) -> list[Protocol]:
    """`learning-curve` stands for ten protocols, and `NAME:sweep[A,B]` for one with each value."""
    if isinstance(given, Protocol):
        return [given]
    name, colon, argument = (part.strip() for part in str(given).partition(":"))
    if configure := getattr(installed().get("protocol", name), "with_settings", None):
        values = read_settings(argument, str(given))
        check_grid(name, values)
        return [configure(values | row) for row in combinations(values, "sweep")]
    if isinstance(choice := with_choices(argument), Choice):
        if choice.kind != "sweep" or not choice.values:
            raise InputError(f"a protocol takes one value or several, as in {name}:sweep[0.1,0.2]")
        return [resolve_protocol(f"{name}:{value}") for value in choice.values]
    if name in _SERIES and not colon:
        return [resolve_protocol(f"{name}:{value}") for value in _SERIES[name]]
    return [resolve_protocol(given)]


def resolve_protocol(given: str | Protocol) -> Protocol:
    if isinstance(given, Protocol):
        return given
    name, colon, argument = (part.strip() for part in str(given).partition(":"))
    protocol: Protocol = installed().get("protocol", name)
    if not colon:
        return protocol
    if len(inspect.signature(protocol.split).parameters) < 3:
        raise InputError(f"the protocol {name} takes nothing after a colon")
    split = partial(_with_argument, protocol.split, argument)
    with suppress(Skip):  # a trial run refuses a bad argument before any work starts
        split(Events(np.arange(100) % 5 == 0, np.arange(100.0)), 0)
    return replace(protocol, name=f"{name}:{argument}", split=split)


def _with_argument(
    split: Callable[..., Sequence[Fold]], argument: str, events: Events, seed: int
) -> Sequence[Fold]:
    return split(events, seed, argument)
