"""Time and memory on a full cap and on a large cohort, on one thread, as ratios within one run.

    python benchmarks/full_cap.py [ROW ...] [--minutes 30] [--trials 800] [--seeds 4]

The recordings are those of _caps.py. The file has 64 channels at 1 kHz. Work within this process
counts its fastest turn, and a whole command runs once, with an empty cache.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import _caps
import cap_mne_side
import numpy as np
from _measure import P300BENCH, Cost, cost, repeated
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

import p300bench
from p300bench_datasets._files import formats
from p300bench_datasets._files.options import Reading

CAPS = (64, 256)
N_TURNS = 2
FIT_RATE_HZ = 125  # the trials are as large as from 1 kHz, and are generated sooner
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

Options = argparse.Namespace
Lines = Iterator[tuple[str, str, str]]


@cache
def cap_file(folder: Path, minutes: float) -> Path:
    return _caps.write_brainvision(folder, CAPS[0], minutes)


def fastest(*works: Callable[[], object]) -> list[float]:
    """Seconds for each, in turns."""
    seconds = [np.inf] * len(works)
    for _ in range(N_TURNS):
        for n, work in enumerate(works):
            start = time.perf_counter()
            work()
            seconds[n] = min(seconds[n], time.perf_counter() - start)
    return seconds


def read_and_prepare(header: Path) -> None:
    [(_, recording)] = p300bench.load(header, target=_caps.TARGET, nontarget=_caps.NONTARGET)
    p300bench.prepare(recording)


def command(dataset: str, *words: str, watch: bool = False) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        run = [
            *P300BENCH,
            "run",
            "--dataset",
            dataset,
            *words,
            "--jobs",
            "1",
            "--out",
            f"{folder}/out",
        ]
        return cost(run, Path(folder, "cache"), watch=watch, **ONE_THREAD)


def run_on(header: Path, *detectors: str, watch: bool = False) -> Cost:
    classes = ["--target", str(_caps.TARGET), "--nontarget", str(_caps.NONTARGET)]
    return command(str(header), *classes, *repeated("--detector", *detectors), watch=watch)


def against(our_s: float, their_s: float) -> tuple[str, str]:
    return f"{our_s:.2f} s against {their_s:.2f} s", f"{their_s / our_s:.1f} times as fast"


def reader(options: Options) -> Lines:
    header = cap_file(options.folder, options.minutes)
    seconds = fastest(partial(formats.read, header, Reading()), partial(cap_mne_side.read, header))
    yield "Read BrainVision, against MNE", *against(*seconds)


def prepare(options: Options) -> Lines:
    header = cap_file(options.folder, options.minutes)
    seconds = fastest(partial(read_and_prepare, header), partial(cap_mne_side.epochs_of, header))
    yield "Read and prepare with the guards on, against MNE", *against(*seconds)


def memory(options: Options) -> Lines:
    header = cap_file(options.folder, options.minutes)
    file_mb = header.with_suffix(".eeg").stat().st_size / 1e6
    peak_mb = run_on(header, "xdawn-tangent", watch=True).largest_mb
    sizes = f"{peak_mb:.0f} MB for a file of {file_mb:.0f} MB"
    yield "A worker's peak memory, xdawn-tangent", sizes, f"{peak_mb / file_mb:.2f} times the file"


def run(options: Options) -> Lines:
    header = cap_file(options.folder, options.minutes)
    ours = run_on(header, "shrinkage-lda", "xdawn-tangent")
    script = [sys.executable, cap_mne_side.__file__, str(header)]
    theirs = cost(script, options.folder, **ONE_THREAD)
    work = "Two detectors in five folds, against MNE, scikit-learn and pyRiemann"
    yield work, *against(ours.seconds, theirs.seconds)


def fit(options: Options) -> Lines:
    recordings = [_caps.recording(n, options.trials, rate_hz=FIT_RATE_HZ) for n in CAPS]
    for name in ("shrinkage-lda", "toeplitz-lda", "robust-fusion"):
        detectors = [p300bench.make_detector(name) for _ in CAPS]
        pairs = zip(detectors, recordings, strict=True)
        few_s, many_s = fastest(*(partial(d.fit, p300bench.prepare(r, d.recipe)) for d, r in pairs))
        work = f"Fit {name} on {options.trials} trials, {CAPS[1]} channels against {CAPS[0]}"
        yield work, f"{many_s:.3f} s against {few_s:.3f} s", f"{many_s / few_s:.1f} times as long"


def fusion_auc(n_channels: int, n_trials: int, seed: int) -> float:
    """Trained on the first `n_trials`, and tested on as many later ones."""
    detector, n_between = p300bench.make_detector("robust-fusion"), 5
    recording = _caps.recording(n_channels, 2 * n_trials + n_between, seed, FIT_RATE_HZ)
    trials = p300bench.prepare(recording, detector.recipe)
    detector.fit(trials.take(slice(n_trials)))
    test = trials.take(slice(-n_trials, None))
    return roc_auc_score(test.y, detector.detect(test).score)


def auc(options: Options) -> Lines:
    seeds = range(100, 100 + options.seeds)  # none that a detector was tuned on
    few, many = (np.mean([fusion_auc(n, options.trials, seed) for seed in seeds]) for n in CAPS)
    work = f"robust-fusion's mean AUC over {len(seeds)} seeds, {CAPS[1]} channels against {CAPS[0]}"
    yield work, f"{many:.3f} against {few:.3f}", f"{many - few:+.3f}"


def cohort(options: Options) -> Lines:
    words = ["sim-speller", "--protocol", "cross-subject", "--detector", "shrinkage-lda"]
    spent = command(
        *words, *(["--subjects", options.subjects] if options.subjects else []), watch=True
    )
    work = "A worker's peak memory, cross-subject on sim-speller, shrinkage-lda"
    yield work, f"{spent.largest_mb:.0f} MB, in {spent.seconds:.0f} s", ""


def length(options: Options) -> Lines:
    headers = [cap_file(options.folder, options.minutes / n) for n in (1, 10)]
    pairs = {
        "read and prepare": fastest(*(partial(read_and_prepare, header) for header in headers)),
        "a run of xdawn-tangent": [run_on(header, "xdawn-tangent").seconds for header in headers],
    }
    for work, (long_s, short_s) in pairs.items():
        times = f"{long_s:.2f} s against {short_s:.2f} s"
        yield f"Ten times the length, {work}", times, f"{long_s / short_s:.1f} times as long"


ROWS = {row.__name__: row for row in (reader, prepare, memory, run, fit, auc, cohort, length)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; or all")
    parser.add_argument("--minutes", type=float, default=30, help="the file's length")
    parser.add_argument("--trials", type=int, default=800, help="to train on, in fit and auc")
    parser.add_argument("--seeds", type=int, default=4, help="how many, in auc")
    parser.add_argument("--subjects", metavar="A,B", help="only these, in cohort")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"unknown row {min(unknown)}; choose among {', '.join(ROWS)}")
    print("| Work | Measured | Comparison |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        options.folder = Path(folder)
        for name in options.rows or ROWS:
            for line in ROWS[name](options):
                print(f"| {' | '.join(line)} |", flush=True)


if __name__ == "__main__":
    main()
