"""Match markers with the ways that people say them."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from p300bench_datasets._files.text import folded

BOUNDARY_CODE = "-99"  # how EEGLAB and ERPLAB write a boundary among numbers

_NUMBER = re.compile(r"(?:s\s*)?([-+]?\d{1,18})(?:[.,]0*)?", re.I)
_NO_STIMULUS = re.compile(
    r"(^|/)\s*(resp|r\s*\d+$|button|key|rt$|bad|edge|boundary|new segment|sync|artifact|artefact"
    r"|blink|muse|fixation|feedback|rest|pause|impedance|time 0|-99$)"
    r"|(\b|_)(start|begin|end|stop)(\b|_)",
    re.I,
)
_OWN_VALUE = re.compile(r"value=-?\d+/")


def spelled(value: Any) -> str:
    """A marker's name: 2.0 is "2"."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def number_of(name: str) -> int | None:
    """2 for `2`, `2.0`, `S  2` and `Stimulus/S  2`, but not for the response `R  2`."""
    match = _NUMBER.fullmatch(name.rpartition("/")[2].strip())
    return int(match[1]) if match else None


def may_be_stimulus(name: str) -> bool:
    return not _NO_STIMULUS.search(name)


def matching(spoken: str, names: Iterable[str]) -> list[str]:
    """The names that hold each of the spoken parts between slashes, in any case and spacing."""
    wanted = _parts(spoken)
    found = [name for name in names if wanted and wanted <= _parts(name)]
    return [name for name in found if may_be_stimulus(name)] or found


def says_more(spoken: str, other: str) -> bool:
    """`tone/high` says more than `tone`."""
    return _parts(spoken) > _parts(other)


def as_value(number: int) -> str:
    """The part of a name that holds a BIDS value, where the trial_type is a number too."""
    return f"value={number}"


def without_value(name: str) -> str:
    return _OWN_VALUE.sub("", name)


def _parts(name: str) -> set[str]:
    parts = (part.strip() for part in folded(name).split("/"))
    keys = (
        re.sub(r"[\s_]+|(?<!=)-", "", p) if (n := number_of(p)) is None else str(n) for p in parts
    )
    return set(keys) - {""}


def tally(names: Iterable[str]) -> dict[str, int]:
    """How often each marker occurs, the most frequent first."""
    return dict(sorted(Counter(names).items(), key=lambda item: (-item[1], item[0])))
