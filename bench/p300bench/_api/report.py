"""`report`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from p300bench._report.collection import collect
from p300bench._report.outputs import Report, write_outputs
from p300bench._report.scores import Runs, scores_table, write_scores
from p300bench._store.store import Store

if TYPE_CHECKING:
    import pandas as pd


def report(*folders: str | Path, out: str | Path | None = None) -> pd.DataFrame:
    """Write the tables and the page from stored results, and return `results.csv`. Nothing refits.

    Args:
        folders: Results folders, whose latest runs are merged. By default, "results".
        out: Where to write. By default, into the first folder.
    """
    paths = [Path(folder) for folder in folders or ["results"]]
    return report_on(paths, Path(out or paths[0])).results


def scores(*folders: str | Path) -> pd.DataFrame:
    """A row for each test trial of each finished job. Nothing refits, and nothing is written.

    The columns are `dataset`, `subject`, `session`, `protocol`, `detector`, `onset_s` (NaN if
    unknown), `label`, `score`, `detected` and `fold`. A replay scores selections, not trials, and
    so has no rows; see `selections.csv`.

    Args:
        folders: Results folders, merged as `report` merges them. By default, "results".
    """
    runs = _latest_runs([Path(folder) for folder in folders or ["results"]])
    return scores_table(runs, collect(runs))


def report_on(folders: list[Path], out: Path, *, with_scores: bool = False) -> Report:
    runs = _latest_runs(folders)
    written = write_outputs(runs, out)
    if with_scores:
        write_scores(runs, written.collection, out / "scores.csv")
    return written


def _latest_runs(folders: list[Path]) -> Runs:
    return [(store, store.latest_run()) for store in map(Store, folders)]
