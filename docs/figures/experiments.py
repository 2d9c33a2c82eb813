"""Run the code of docs/guides/experiments.md, and draw its pictures from the results.

python docs/figures/experiments.py
"""

import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parents[1]
COLOURS = ("#0072b2", "#d55e00", "#009e73")


def run_page() -> dict[str, Any]:
    """Leaves the results in the working folder, and returns the Python example's variables."""
    page = (DOCS / "guides/experiments.md").read_text("utf-8").replace("\\\n", "")
    for command in re.findall(r"^p300bench run .*", page, re.M):
        subprocess.run([sys.executable, "-m", *shlex.split(command), "--jobs", "1"], check=True)
    variables: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.S)[0], variables)
    return variables


def auc_by_subject(folder: str) -> pd.DataFrame:
    return pd.read_csv(f"{folder}/results.csv").pivot_table("auc", "detector", "subject")


def band(axes: Axes) -> None:
    table = auc_by_subject("band")
    bands = [re.findall(r"\d+", name) for name in table.index]
    labels = ["–".join(ends) + " Hz" if ends else "default, 0.5–20 Hz" for ends in bands]
    for subject, colour in zip(table, COLOURS, strict=True):
        axes.plot(labels, table[subject], "o-", color=colour, label=subject)
    axes.set(xlabel="Pass band", ylabel="AUC")
    axes.margins(x=0.15)


def rate(axes: Axes) -> None:
    table = auc_by_subject("rate")
    is_tuned = table.index.str.contains("tune")
    rates_hz = [int(name.rpartition("=")[2]) for name in table.index[~is_tuned]]
    axes.plot(rates_hz, table[~is_tuned], color="0.8", linewidth=1)
    axes.lines[0].set_label("sweep, each subject")
    mean = table.mean(axis=1)
    axes.plot(rates_hz, mean[~is_tuned], "o-", color=COLOURS[0], label="sweep, mean")
    axes.axhline(mean[is_tuned].item(), color=COLOURS[1], linestyle="--", label="tune, mean")
    axes.set(xlabel="recipe.rate_hz", ylabel="AUC", xticks=rates_hz)


def curve(axes: Axes) -> None:
    detectors = pd.read_csv("curve/results.csv").groupby("detector")
    for (name, rows), colour in zip(detectors, COLOURS, strict=False):
        mean = rows.groupby("protocol")[["n_train", "auc"]].mean().sort_values("n_train")
        axes.plot(mean["n_train"], mean["auc"], "o-", color=colour, label=name)
    axes.set(xlabel="Training trials", ylabel="Mean AUC", xlim=(0, None))


def estimator(axes: Axes, probability: np.ndarray, y: np.ndarray) -> None:
    for rows, name, colour in ((~y, "non-targets", COLOURS[0]), (y, "targets", COLOURS[1])):
        percent = np.full(rows.sum(), 100 / rows.sum())
        style = {"color": colour, "alpha": 0.6, "label": f"{rows.sum()} {name}"}
        axes.hist(probability[rows], np.linspace(0, 1, 11), weights=percent, **style)
    axes.set(xlabel="Probability of a target", ylabel="% of the class", xlim=(0, 1))


def save(draw: Any, *arguments: Any) -> None:
    figure = Figure(figsize=(6.4, 3), dpi=110, layout="constrained")
    axes = figure.subplots()
    draw(axes, *arguments)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside upper center", ncols=3)
    path = DOCS / "img" / f"experiments-{draw.__name__}.png"
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(64).save(path, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        example = run_page()
        for draw in (band, rate, curve):
            save(draw)
    probability = example["probability"]
    save(estimator, probability, example["y"][-len(probability) :])


if __name__ == "__main__":
    main()
