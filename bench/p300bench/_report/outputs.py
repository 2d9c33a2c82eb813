"""Write the tables and the page of one or more runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from p300bench._model.results import Run
from p300bench._report import data_files, documents
from p300bench._report.boards import Board, boards_of
from p300bench._report.collection import Collection, collect
from p300bench._report.learning import LearningCurve, learning_curves
from p300bench._report.page import leaderboard_html
from p300bench._report.series import curves_of
from p300bench._report.summary import COUNTS, RATES, REPLAY, SIZES, TIMES
from p300bench._store.store import Store
from p300bench._system.files import write_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Report:
    collection: Collection
    boards: list[Board]
    learning: list[LearningCurve]

    @cached_property
    def results(self) -> pd.DataFrame:
        """`results.csv`. Counts stay whole numbers, even beside a job that has none."""
        import pandas as pd

        columns = data_files.results(self.collection)
        kinds = dict.fromkeys((*COUNTS, "n_folds", "n_selections"), "Int64")
        kinds |= dict.fromkeys(RATES + TIMES + SIZES + REPLAY[1:], "float")
        for name, values in columns.items():
            if name not in kinds and set(map(type, values)) == {int, type(None)}:
                kinds[name] = "Int64"
        return pd.DataFrame({k: pd.Series(v, dtype=kinds.get(k)) for k, v in columns.items()})

    @property
    def any_failed(self) -> bool:
        return any(job.status in ("failed", "timeout") for job in self.collection.jobs.values())


def write_outputs(runs: Sequence[tuple[Store, Run]], out: Path) -> Report:
    collection = collect(runs)
    boards = boards_of(collection)
    learning = learning_curves(collection, boards)
    write_text(out / "results.csv", data_files.results_csv(collection))
    if selections := data_files.selections_csv(collection):
        write_text(out / "selections.csv", selections)
    else:
        (out / "selections.csv").unlink(missing_ok=True)
    write_text(out / "stages.csv", data_files.stages_csv(collection))
    write_text(out / "run.json", data_files.run_json(collection))
    write_text(out / "leaderboard.csv", data_files.leaderboard_csv(boards))
    write_text(out / "pairs.csv", data_files.pairs_csv(boards))
    write_text(out / "leaderboard.md", documents.leaderboard_md(collection, boards, learning))
    write_text(out / "leaderboard.tex", documents.leaderboard_tex(boards, collection))
    curves = {board: curves_of(board) for board in boards}
    write_text(out / "curves.csv", data_files.curves_csv(curves, learning))
    write_text(out / "leaderboard.html", leaderboard_html(collection, curves, learning))
    return Report(collection, boards, learning)
