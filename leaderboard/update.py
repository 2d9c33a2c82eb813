"""Make this folder anew: `update.py published` or `update.py baseline`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent
SUMMARIES = ("leaderboard.md", "leaderboard.html", "leaderboard.csv", "pairs.csv", "results.csv")


def python(*words: str) -> None:
    environment = os.environ | {"P300BENCH_MACHINE": "published"}
    subprocess.run([sys.executable, *words], cwd=ROOT, env=environment, check=True)


def baseline() -> None:
    out = ROOT / "results/baseline"
    shutil.rmtree(out, ignore_errors=True)
    python("-m", "p300bench", "run", "--suite", "ci", "--fresh", "--out", "results/baseline")
    shutil.rmtree(HERE / "baseline", ignore_errors=True)
    shutil.copytree(out / "store", HERE / "baseline/store")


def published() -> None:
    """Its store stays in results/published, so a second time only what changed is refitted."""
    python(
        "-m", "p300bench", "run", "--suite", "leaderboard/suite.toml", "--out", "results/published"
    )
    for name in (*SUMMARIES, "leaderboard.tex", "run.json"):
        shutil.copy(ROOT / "results/published" / name, HERE)
    python("docs/figures/headline.py", "leaderboard")


if __name__ == "__main__":
    commands = {"baseline": baseline, "published": published}
    if len(sys.argv) != 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]]()
