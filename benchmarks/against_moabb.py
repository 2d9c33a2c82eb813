"""The whole command against MOABB's WithinSessionEvaluation, with two workers.

    python benchmarks/against_moabb.py [--turns N] [--case short|twenty]

The short case is gtec-speller. Its first turn watches memory and warms the file system; the others
are timed. The other case is twenty generated recordings of that size, in one timed turn. Both sides
start a new process with an empty cache.
"""

import argparse
import compileall
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import P300BENCH, Cost, cost, repeated
from scipy.io import savemat
from scipy.signal import lfilter

import p300bench
import p300bench_datasets
import p300bench_detectors
from p300bench._data.paths import local_path

DETECTORS = ("shrinkage-lda", "xdawn-mdm", "xdawn-tangent")
CASES = ("short", "twenty")
RATE_HZ = 250

Turn = tuple[Cost, "pd.Series[float]"]


def ours(dataset: list[str], folder: Path, watch: bool) -> Turn:
    command = [*P300BENCH, "run", *dataset, "--protocol", "shuffled"]
    command += [*repeated("--detector", *DETECTORS), "--jobs", "2", "--out", str(folder)]
    spent = cost(command, folder / "cache", watch=watch)
    return spent, pd.read_csv(folder / "results.csv").groupby("detector")["auc"].mean()


def moabb(files: list[str], folder: Path, watch: bool) -> Turn:
    command = [sys.executable, str(Path(__file__).with_name("moabb_side.py")), str(folder), *files]
    apart = dict.fromkeys(("_MNE_FAKE_HOME_DIR", "MNE_DATA", "MOABB_RESULTS"), str(folder))
    spent = cost(command, folder / "cache", watch=watch, **apart)  # spares the user's MNE settings
    return spent, pd.read_csv(folder / "moabb.csv").groupby("pipeline")["score"].mean()


def write_recording(path: Path, seed: int, n_trials: int = 1200) -> str:
    """As in gtec-speller: 8 channels, a flash each 44 samples, and one target in eight."""
    rng = np.random.default_rng(seed)
    onsets = 4000 + 44 * np.arange(n_trials)
    trigger = np.zeros((onsets[-1] + 4000, 1), np.int16)
    trigger[onsets, 0] = np.where(rng.permutation(n_trials) % 8 == 0, 1, -1)
    sources = lfilter([1], [1, -0.95], rng.normal(size=(len(trigger), 8)), axis=0)
    wave = 2.5 * np.exp(-(((np.arange(200) / RATE_HZ - 0.3) / 0.07) ** 2))
    evoked = lfilter(wave, [1], trigger == 1, axis=0) * rng.uniform(0.5, 1, 8)
    signal = 2 * (sources + evoked) @ (np.eye(8) + rng.uniform(0, 0.4, (8, 8)))
    savemat(path, {"fs": RATE_HZ, "y": signal, "trig": trigger})
    return str(path)


def own_files(folder: str) -> list[str]:
    return ["--dataset", folder, "--target=1", "--nontarget=-1", "--unit=uV"]


def race(dataset: list[str], files: list[str], n_turns: int, *, watch: bool) -> float:
    """Print the table, and return how many times as fast we are."""
    turns: dict[str, list[Turn]] = {"ours": [], "moabb": []}
    for watching in [True] * watch + [False] * n_turns:
        for side, data in ((ours, dataset), (moabb, files)):
            with tempfile.TemporaryDirectory() as folder:
                turns[side.__name__].append(side(data, Path(folder), watching))
    table = pd.DataFrame({name: column(found, watch) for name, found in turns.items()})
    table["ratio"] = table["moabb"] / table["ours"]
    print(f"{len(files)} subjects, timed turns: {n_turns}\n{table.round(3).to_string()}")
    return table.loc["median seconds", "ratio"]


def column(turns: list[Turn], watched: bool) -> dict[str, float]:
    seconds = [spent.seconds for spent, _ in turns[watched:]]
    first, aucs = turns[0]
    memory = {
        "peak MB, all processes": first.total_mb,
        "peak MB, largest process": first.largest_mb,
    }
    return {
        "median seconds": statistics.median(seconds),
        "fastest seconds": min(seconds),
        "slowest seconds": max(seconds),
        **(memory if watched else {}),
        **{f"AUC {detector}": aucs[detector] for detector in DETECTORS},
        "mean AUC": aucs.mean(),
    }


def short(n_turns: int) -> float:
    files = [str(local_path(session.files[0])) for session, _ in p300bench.load("gtec-speller")]
    return race(["--dataset", "gtec-speller"], files, n_turns, watch=True)


def twenty() -> float:
    with tempfile.TemporaryDirectory() as folder:
        files = [write_recording(Path(folder) / f"S{seed:02}.mat", seed) for seed in range(1, 21)]
        return race(own_files(folder), files, 1, watch=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--turns", type=int, default=3, help="timed turns of the short case")
    parser.add_argument("--case", choices=CASES, help="default: both")
    arguments = parser.parse_args()
    if arguments.turns < 1:
        parser.error(f"--turns must be 1 or more, not {arguments.turns}")
    for package in (p300bench, p300bench_datasets, p300bench_detectors):
        compileall.compile_dir(package.__path__[0], quiet=1)  # as pip has done for MOABB
    for case in [arguments.case] if arguments.case else CASES:
        ratio = short(arguments.turns) if case == "short" else twenty()
        print(f"{ratio:.1f} times as fast\n")


if __name__ == "__main__":
    main()
