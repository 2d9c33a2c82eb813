"""Profile the harness or one detector, in a new process so that its peak memory is its own."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import psutil

from p300bench._model.errors import Skip
from p300bench._plugins.detectors import Variant
from p300bench._run.executors.processes import child_environment, describe_exit
from p300bench._speed import stages
from p300bench._speed.stages import Seconds, Size

GROWTH = 4
Rows = list[dict[str, Any]]


def profile(variant: Variant | None, size: Size, repeats: int) -> Rows:
    """A row for each stage; of the harness itself if `variant` is None."""
    if variant and (reason := variant.lacks()):
        return [{"status": "skipped", "reason": reason}]
    done = subprocess.run(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
        input=cloudpickle.dumps((variant, size, repeats)),
        capture_output=True,
        env=child_environment(),
    )
    if done.returncode or not done.stdout:
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return [{"status": "failed", "reason": last_line or describe_exit(done.returncode)}]
    return pickle.loads(done.stdout)


def _serve() -> None:
    variant, size, repeats = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as outbox:
        os.dup2(2, 1)  # whatever the detector prints stays out of the answer
        try:
            if variant:
                rows = _detector_rows(variant, size, repeats)
            else:
                rows = _growth_rows(partial(stages.harness_seconds, repeats=repeats), size)
        except Skip as skip:
            rows = [{"status": "skipped", "reason": str(skip)}]
        pickle.dump(rows, outbox)


def _detector_rows(variant: Variant, size: Size, repeats: int) -> Rows:
    with variant.builder(seed=0) as build:
        median_s, p99_s = np.percentile(stages.single_trial_seconds(build, size), [50, 99])
        whole = {
            "peak_mb": _peak_bytes() / 1e6,
            "one_trial_median_ms": 1e3 * median_s,
            "one_trial_p99_ms": 1e3 * p99_s,
        }
        rows = _growth_rows(partial(stages.detector_seconds, build, repeats=repeats), size)
    return [row | whole for row in rows]


def _growth_rows(measure: Callable[[Size], Seconds], size: Size) -> Rows:
    base = measure(size)
    larger = {
        "trials": size._replace(n_trials=GROWTH * size.n_trials),
        "channels": size._replace(n_channels=GROWTH * size.n_channels),
        "samples": size._replace(stretch=GROWTH * size.stretch),
    }
    grown = {f"x{GROWTH}_{axis}": measure(other) for axis, other in larger.items()}
    return [
        {"status": "ok", "phase": key[0], "stage": key[1], "ms": 1e3 * seconds}
        | {column: times.get(key, np.nan) / (seconds or np.nan) for column, times in grown.items()}
        for key, seconds in base.items()
    ]


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    with suppress(OSError, IndexError):  # on Linux, getrusage would count the parent's peak too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
