"""Draw the README's picture: how far each detector is behind the first, beside its cost.

python docs/figures/headline.py RESULTS_DIR
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

OUT = Path(__file__).parents[1] / "img" / "headline.png"
BLUE, GREY, ORANGE = "#1f63b5", "#7b8694", "#e8710a"
BOARD = ["dataset", "protocol", "simulated"]


def read(path: Path) -> pd.DataFrame:
    names = dict.fromkeys(("dataset", "detector", "other"), str)
    return pd.read_csv(path, dtype=names).fillna({"dataset": ""})


def first_board(folder: Path) -> tuple[pd.DataFrame, str]:
    """Its detectors that have a score, each with its pair against the first; and its title."""
    table, pairs = read(folder / "leaderboard.csv"), read(folder / "pairs.csv")
    first = table.iloc[0]
    board = table[(table[BOARD] == first[BOARD]).all(axis=1) & (table.n_sessions > 0)]
    same = [*BOARD, "detector"]
    against = pairs[(pairs[same] == first[same]).all(axis=1)].set_index("other")
    board = board.join(against[["auc_difference", "low", "high", "p_holm", "parted"]], "detector")
    board.loc[first.name, "auc_difference"] = 0.0
    board["complete"] = board.n_sessions == board.n_sessions_possible
    board["row"] = np.arange(len(board)) + ~board.complete  # a row is left for the heading
    kind = "simulated data" if first.simulated else "real recordings"
    where = f"{first.dataset or 'Overall'}: {kind}, {first.protocol}"
    return board, f"{where}, {board.n_subjects.max()} subjects"


def draw_differences(axes: Axes, board: pd.DataFrame) -> None:
    tested = board["rank"].notna().any()
    for one in board.itertuples():
        close = tested and (one.row == 0 or (pd.notna(one.p_holm) and not one.parted))
        colour = BLUE if close else GREY
        axes.plot([one.low, one.high], [one.row] * 2, color=colour, lw=2, solid_capstyle="butt")
        axes.plot(one.auc_difference, one.row, "o", color=colour, mfc=fill(one.complete, colour))
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_xlabel(f"AUC behind {board.detector.iloc[0]}, with its 95% interval")
    key = (
        "Blue: not significantly behind. Shaded rows tie" if tested else "Too few subjects to rank"
    )
    axes.set_title(key, color=BLUE, fontsize=9, loc="left")


def draw_costs(axes: Axes, board: pd.DataFrame) -> None:
    for one in board.itertuples():
        colour = ORANGE if one.best_trade_off else GREY
        axes.plot(one.total_s, one.row, "o", color=colour, mfc=fill(one.complete, colour))
    axes.set(xscale="log", xlabel="Seconds a session")
    axes.set_xlim(min(board.total_s.min() / 1.5, 0.1), max(board.total_s.max() * 1.5, 1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_title("Orange: none is better and cheaper", color=ORANGE, fontsize=9, loc="left")


def fill(complete: bool, colour: str) -> str:
    return colour if complete else "white"


def draw(board: pd.DataFrame, title: str) -> Figure:
    n_rows = board.row.max() + 1
    figure = Figure(figsize=(8.5, 1.3 + 0.26 * n_rows), layout="constrained")
    quality, cost = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    draw_differences(quality, board)
    draw_costs(cost, board)
    names = [f"{o.detector}  {f'{o.auc:.3f}' if o.complete else ''}" for o in board.itertuples()]
    quality.set_yticks(board.row, [name.strip() for name in names])
    quality.set(ylim=(n_rows - 0.5, -0.5), ylabel="Detector and mean AUC")
    if not board.complete.all():
        place = {"transform": quality.get_yaxis_transform(), "va": "center"}
        heading = "Not ranked: did not finish every session"
        style = {"style": "italic", "fontsize": 9, "backgroundcolor": "white"}
        quality.text(0.01, board.complete.sum(), heading, **place, **style)
    for axes in (quality, cost):
        for _, rows in board[board.tied].groupby("rank").row:
            axes.axhspan(rows.min() - 0.4, rows.max() + 0.4, color=GREY, alpha=0.13, linewidth=0)
        axes.grid(color="#e6e9ed")
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(axis="y", length=0)
    figure.suptitle(title, fontsize=11)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, metavar="RESULTS_DIR")
    parser.add_argument("--out", type=Path, default=OUT, metavar="PNG")
    args = parser.parse_args()
    draw(*first_board(args.folder)).savefig(args.out, dpi=130)
