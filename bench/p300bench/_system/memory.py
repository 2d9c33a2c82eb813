"""Refuse work that would not fit in memory, before the system has to kill something."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from p300bench._model.errors import InputError

_ALWAYS_FITS_BYTES = 50_000_000
# A container's limit, its use, and the line of memory.stat that counts what can be given back.
_CGROUPS = (
    ("memory.max", "memory.current", "memory.stat", "inactive_file"),
    (
        *("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes"),
        *("memory/memory.stat", "total_inactive_file"),
    ),
)


class TooLarge(InputError):
    def __init__(self, n_bytes: float, what: str, remedy: str) -> None:
        super().__init__(
            f"{what} needs about {n_bytes / 1e9:.1f} GB of memory, and "
            f"{available_bytes() / 1e9:.1f} GB are free. {remedy}"
        )


def fits(n_bytes: float) -> bool:
    return n_bytes <= _ALWAYS_FITS_BYTES or n_bytes <= available_bytes()


def require_memory(n_bytes: float, what: str, remedy: str) -> None:
    if not fits(n_bytes):
        raise TooLarge(n_bytes, what, remedy)


def available_bytes() -> int:
    """The least of what the machine, the container and the process's own limit leave."""
    return max(0, min(psutil.virtual_memory().available, *_left_by_limits(), sys.maxsize))


def _left_by_limits() -> Iterator[int]:
    for *names, reclaimable in _CGROUPS:
        with suppress(OSError, ValueError, KeyError):
            limit, used, details = (Path("/sys/fs/cgroup", name).read_text() for name in names)
            counts = dict(line.split() for line in details.splitlines())
            yield int(limit) - int(used) + int(counts[reclaimable])
    if sys.platform == "linux":
        process = psutil.Process()
        if (limit_bytes := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            yield limit_bytes - process.memory_info().vms
