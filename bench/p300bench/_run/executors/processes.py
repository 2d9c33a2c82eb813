"""How a worker process starts, and how it ends with everything that it started."""

import os
import signal
import sys
from contextlib import suppress

import psutil

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",
)


def child_environment() -> dict[str, str]:
    """One thread each, however many workers there are: sums then come out the same to the bit."""
    return {
        **os.environ,
        **dict.fromkeys(_THREAD_LIMITS, "1"),
        "PYTHONHASHSEED": "0",
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
    }


def end_tree(pid: int) -> None:
    """Resource trackers are spared: they free shared memory and end once the rest is gone."""
    for process in _family(pid):
        with suppress(psutil.Error):
            if process.pid == pid or "resource_tracker" not in " ".join(process.cmdline()[:6]):
                process.kill()


def _family(pid: int) -> list[psutil.Process]:
    """Descendants, members of the process group that have lost their parent, and lastly `pid`."""
    family = []
    for other in psutil.pids() if sys.platform != "win32" else ():
        with suppress(OSError, psutil.Error):
            if other != pid and os.getpgid(other) == pid:
                family.append(psutil.Process(other))
    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        family += [*leader.children(recursive=True), leader]
    return family


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"the worker process exited with status {status}"
    try:
        name = signal.Signals(-status).name
    except ValueError:
        name = f"signal {-status}"
    if name == "SIGKILL":
        return "the worker process was killed (SIGKILL), most likely for using too much memory"
    return f"the worker process crashed ({name})"
