"""Refuse a detector's parameter that makes no sense, as soon as it is set."""

import math

from p300bench import InputError


def require(detector: object, name: str, valid: bool, expected: str) -> None:
    if not valid:
        raise InputError(f"{name} must be {expected}, not {getattr(detector, name)!r}")


def require_counts(detector: object, *names: str) -> None:
    for name in names:
        value = getattr(detector, name)
        require(detector, name, isinstance(value, int) and value > 0, "a whole number above 0")


def require_positive(detector: object, *names: str, or_none: bool = False) -> None:
    for name in names:
        value = getattr(detector, name)
        valid = or_none if value is None else _is_number(value) and value > 0
        require(detector, name, valid, "a number above 0" + ", or none" * or_none)


def require_pairs(detector: object, *names: str, open_ended: bool = False) -> None:
    """Each is [low, high]. If `open_ended`, either may be None."""
    for name in names:
        value = getattr(detector, name)
        valid = isinstance(value, tuple | list) and len(value) == 2
        ends = [end for end in value if not (open_ended and end is None)] if valid else []
        valid = valid and all(map(_is_number, ends)) and ends == sorted(set(ends))
        require(detector, name, valid, "two numbers, as [low,high]")


def require_channel(detector: object, name: str = "channel") -> None:
    valid = isinstance(getattr(detector, name), str | None)
    require(detector, name, valid, "a channel's name, or none to pick one")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
