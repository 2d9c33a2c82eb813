"""Describe the machine and the installed libraries."""

import os
import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

# Saves a scan of every installed package for the usual modules that differ from their project.
_PROJECTS = {"sklearn": "scikit-learn", "pywt": "PyWavelets"}


def machine() -> dict[str, Any]:
    return {
        "host": os.environ.get("P300BENCH_MACHINE") or platform.node(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": usable_cores(),
    }


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor()


@cache
def version(module: str) -> str:
    """The version of whatever provides a top-level module, without importing it."""
    if module == "python":
        return platform.python_version()
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(_PROJECTS.get(module, module))
    return ", ".join(map(metadata.version, sorted(set(_providers().get(module, ()))))) or "absent"


@cache
def _providers() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def is_library(path: str | Path) -> bool:
    """The file or folder was put there by an installer."""
    return bool({"site-packages", "dist-packages"}.intersection(Path(path).parts))
