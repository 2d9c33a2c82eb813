"""Kill a run 50 times at random moments: no finished job may be lost, redone or changed."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
from _measure import P300BENCH, cost, repeated

from p300bench._store.store import Store

N_KILLS = 50
PARADIGMS = ("gonogo", "speller", "led", "auditory", "isi-pr")
RUN = [
    *P300BENCH,
    *("run", "--jobs", "2"),
    *repeated("--dataset", *(f"sim-{name}:size=small" for name in PARADIGMS)),
    *repeated("--detector", "chance", "shrinkage-lda", "xdawn-tangent", "toeplitz-lda"),
    *repeated("--protocol", "within-session", "shuffled", "calibration"),
]


def scores(out: Path) -> dict[tuple[str, ...], bytes]:
    store = Store(out)
    records = store.records(store.latest_run())
    return {r.name: r.scored.detections.score.tobytes() if r.scored else b"" for r in records}


def finished(out: Path) -> set[str]:
    return {path.name for path in out.glob("store/jobs/*.npz")}


def kill_after(seconds: float, out: Path, rng: random.Random) -> bool:
    """Returns False if the run ended first. Half of the kills hit the workers at once too."""
    environment = os.environ | {"P300BENCH_CACHE": str(out / "cache")}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([*RUN, "--out", str(out)], env=environment, **quiet)
    time.sleep(seconds)
    if process.poll() is not None:
        return False
    workers = process.children(recursive=True)
    for victim in [process, *workers * (rng.random() < 0.5)]:
        with suppress(psutil.NoSuchProcess):
            victim.send_signal(signal.SIGKILL)
    process.wait()
    deadline = time.monotonic() + 10
    while any(_alive(worker) for worker in workers):
        if time.monotonic() > deadline:
            sys.exit("a worker outlived its run")
        time.sleep(0.02)
    return True


def _alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def main() -> None:
    rng = random.Random(0)
    tally: Counter[str] = Counter(dict.fromkeys(("kills", "lost", "redone", "changed"), 0))
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        whole_s = cost([*RUN, "--out", str(root / "whole")], root / "cache").seconds
        expected = scores(root / "whole")
        while tally["kills"] < N_KILLS:
            tally["runs"] += 1
            out = root / str(tally["runs"])
            kept: set[str] = set()
            while tally["kills"] < N_KILLS and kill_after(rng.uniform(0, whole_s / 3), out, rng):
                tally["kills"] += 1
                tally["kills after new work"] += finished(out) != kept
                tally["lost"] += len(kept - finished(out))
                kept = finished(out)
            cost([*RUN, "--out", str(out)], out / "cache")
            tally["lost"] += len(kept - set(Store(out).latest_run().records))
            tally["redone"] += len(finished(out)) - len(expected)
            found = scores(out)
            tally["changed"] += sum(found.get(job) != score for job, score in expected.items())
    print(f"{len(expected)} jobs a run; " + ", ".join(f"{k}: {v}" for k, v in tally.items()))
    sys.exit(bool(tally["lost"] or tally["redone"] or tally["changed"]))


if __name__ == "__main__":
    main()
