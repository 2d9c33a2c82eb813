"""Make this folder anew: `update.py published [PART ...]` or `update.py baseline`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent
STORE = "results/published"
SUMMARIES = ("leaderboard.md", "leaderboard.html", "leaderboard.csv", "pairs.csv", "results.csv")
DECODERS = "--detector self-taught --detector kindermans-em"

# For each part, its folder, and the options of the runs that make its tables.
PARTS = {
    "main": (".", ["--suite leaderboard/suite.toml"]),
    "papers": ("papers", ["--suite papers"]),
    "learning-curve": ("learning-curve", ["--suite leaderboard/learning-curve/suite.toml"]),
    "replay": (
        "replay",
        [
            "--suite leaderboard/replay/suite.toml",
            f"--add --protocol replay:calibration=0 {DECODERS}",
            f"--add --dataset guess-the-number --protocol replay:calibration=0,others=true "
            f"{DECODERS} --detector robust-fusion --detector toeplitz-lda",
        ],
    ),
}


def python(*words: str) -> None:
    environment = os.environ | {"P300BENCH_MACHINE": "published"}
    subprocess.run([sys.executable, *words], cwd=ROOT, env=environment, check=True)


def baseline() -> None:
    out = ROOT / "results/baseline"
    shutil.rmtree(out, ignore_errors=True)
    python("-m", "p300bench", "run", "--suite", "ci", "--fresh", "--out", "results/baseline")
    shutil.rmtree(HERE / "baseline", ignore_errors=True)
    shutil.copytree(out / "store", HERE / "baseline/store")


def publish(part: str) -> None:
    """The parts share one store, which stays, so only what is new or changed is fitted."""
    folder, runs = PARTS[part]
    for options in runs:
        python("-m", "p300bench", "run", *options.split(), "--out", STORE)
    (HERE / folder).mkdir(exist_ok=True)
    for name in (*SUMMARIES, "run.json"):
        shutil.copy(ROOT / STORE / name, HERE / folder)
    if part == "main":
        shutil.copy(ROOT / STORE / "leaderboard.tex", HERE)
        python("docs/figures/headline.py", "leaderboard")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["baseline"]:
            baseline()
        case ["published", *parts] if set(parts) <= set(PARTS):
            for part in parts or PARTS:
                publish(part)
        case _:
            sys.exit(f"{__doc__} The parts are {', '.join(PARTS)}.")
