"""What the guards add to the time of reading and preparing a recording.

Each is timed where it is called, within the same reading, on a large and a small generated
BrainVision file with drift and blinks. A number sets the large file's minutes (30). The one pass
for each channel's extremes counts as reading, which needs it to find missing values.
"""

import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pybv
import scipy.signal

import p300bench
from p300bench._prepare import copies
from p300bench_datasets._files.clean import tidy
from p300bench_datasets._files.find import sessions
from p300bench_datasets._files.label import trials

GUARDS = {
    "channels' content": (tidy, "survey"),
    "flat channels and steps": (sessions, "look_over"),
    "stimulus in a channel": (trials, "stimulus_warnings"),
    "copies": (copies, "fingerprints"),
}
N_TURNS = 5


def write(folder: Path, n_channels: int, rate_hz: int, minutes: float) -> Path:
    rng = np.random.default_rng(0)
    volts = np.empty((n_channels, round(60 * minutes * rate_hz)), np.float32)
    blink = 150 * np.hanning(0.3 * rate_hz)
    blinks = np.arange(rate_hz, volts.shape[1] - rate_hz, round(4.3 * rate_hz))
    for channel, row in enumerate(volts):
        drift = scipy.signal.lfilter([1], [1, 10 / rate_hz - 1], rng.normal(size=len(row)))
        microvolts = 10 * drift / drift.std() + rng.normal(0, 2, len(row))
        microvolts[blinks[:, None] + np.arange(len(blink))] += blink / (1 + channel / 4)
        row[:] = 1e-6 * microvolts
    onsets = np.arange(rate_hz, volts.shape[1] - 2 * rate_hz, round(0.6 * rate_hz))
    pybv.write_brainvision(
        data=volts,
        sfreq=rate_hz,
        ch_names=[f"E{n + 1}" for n in range(n_channels)],
        fname_base=f"eeg{n_channels}",
        folder_out=folder,
        events=np.column_stack([onsets, 1 + (rng.random(len(onsets)) < 0.2)]),
    )
    return folder / f"eeg{n_channels}.vhdr"


def timed(function: Callable[..., Any], name: str, seconds: Counter[str]) -> Callable[..., Any]:
    def call(*args: Any, **options: Any) -> Any:
        start = time.perf_counter()
        result = function(*args, **options)
        seconds.update({name: time.perf_counter() - start})
        return result

    return call


def read_and_prepare(path: Path) -> None:
    [(_, recording)] = p300bench.load(path, target=2, nontarget=1)
    p300bench.prepare(recording)
    copies.fingerprints(recording)


def turn(path: Path) -> Counter[str]:
    """The seconds of each guard, and of the "rest"."""
    seconds: Counter[str] = Counter()
    with ExitStack() as stack:
        for name, (module, function) in GUARDS.items():
            watched = timed(getattr(module, function), name, seconds)
            stack.enter_context(mock.patch.object(module, function, watched))
        timed(read_and_prepare, "rest", seconds)(path)
    if missing := set(GUARDS) - set(seconds):
        sys.exit(f"never called: {', '.join(sorted(missing))}")
    seconds["rest"] -= sum(seconds[name] for name in GUARDS)
    return seconds


def main(minutes: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for shape in ((64, 1000, minutes), (8, 250, 5)):
            path = write(Path(folder), *shape)
            turns = [turn(path) for _ in range(N_TURNS + 1)][1:]  # the first one imports
            rest_s = statistics.median(t["rest"] for t in turns)
            print("{} channels, {} Hz, {:g} minutes:".format(*shape), f"{rest_s:.3f} s unguarded")
            for name, parts in [*((name, [name]) for name in GUARDS), ("all", list(GUARDS))]:
                share = statistics.median(sum(t[p] for p in parts) / t["rest"] for t in turns)
                print(f"  {name:24} adds {share:6.1%} ({1000 * share * rest_s:.1f} ms)")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 30)
