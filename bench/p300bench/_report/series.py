"""Average the jobs' curves, stages and responses for the pictures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from p300bench._evaluate.curves import FALSE_ALARM_RATES, MAX_LEVELS, N_COMBINED
from p300bench._evaluate.speller import DEFAULT_PAUSE_S
from p300bench._report.boards import Board
from p300bench._report.collection import Collection
from p300bench._report.grid import Curve, Curves, Grid
from p300bench._report.replay_series import replay_curves
from p300bench._report.summary import Summary, response_shape

BY_CONDITION = "auc_by_"
_MOST_RESPONSE_POINTS = 120


def curves_of(board: Board) -> Curves:
    """Datasets differ in their codes and conditions, so an overall board has only its ROC."""
    grid = board.grid
    if board.replayed:
        return replay_curves(grid)
    found = {"roc": _curve(grid, "roc", FALSE_ALARM_RATES.tolist())}
    if not board.overall:
        most = max(len(job.curves.get("characters_right", ())) for job in grid.jobs)
        for name in ("characters_right", "bits_per_minute"):
            found[name] = _curve(grid, name, list(range(1, most + 1)))
        found["combined"] = _curve(grid, "combined", N_COMBINED)
        for name in dict.fromkeys(name for job in grid.jobs for name in job.conditions):
            found[BY_CONDITION + name] = _condition(grid, name)
    return {name: curve for name, curve in found.items() if curve[1]}


def pause_text(board: Board) -> str:
    """Which pause between characters the board's bits a minute count."""
    pauses_s = {job.recorded_pause_s for job in board.grid.jobs if "bits_per_minute" in job.curves}
    recorded_s = sorted(pause_s for pause_s in pauses_s if pause_s is not None)
    usual = f"{DEFAULT_PAUSE_S:g} s"
    if not recorded_s:
        return f"an assumed pause of {usual} between characters, since none was recorded"
    lengths = " to ".join(dict.fromkeys(f"{s:.1f}" for s in (recorded_s[0], recorded_s[-1])))
    otherwise = f", or {usual} where none was recorded" * (None in pauses_s)
    return f"the recorded pause of {lengths} s between characters{otherwise}"


def _curve(grid: Grid, name: str, x: list[Any]) -> Curve:
    """It ends where fewer than half of the jobs go on, since the rest would be another sample."""

    def padded(job: Summary) -> Any:
        y = job.curves.get(name, ())
        return y if len(y) == len(x) else [*y, *[math.nan] * (len(x) - len(y))]

    values = grid.values(padded)
    n_jobs = np.sum(~np.isnan(values), axis=(0, 1))
    n_points = np.count_nonzero(2 * n_jobs >= n_jobs.max(initial=0))
    return x[:n_points], grid.by_detector(values[..., :n_points])


def _condition(grid: Grid, name: str) -> Curve:
    present = {level for job in grid.jobs for level in job.conditions.get(name, ())}
    levels = sorted(present, key=lambda level: (isinstance(level, str), level))
    if not 1 < len(levels) <= MAX_LEVELS:
        return levels, {}
    values = grid.values(
        lambda job: [job.conditions.get(name, {}).get(level, math.nan) for level in levels]
    )
    return levels, grid.by_detector(values)


def stages_of(board: Board) -> dict[str, dict[tuple[str, str], float]]:
    """Each detector's wall seconds a session, by phase and stage."""
    finished = defaultdict(list)
    for job in board.grid.jobs:
        if job.stages:
            finished[job.name.detector].append(job)
    return {detector: _mean_stages(jobs) for detector, jobs in finished.items()}


def _mean_stages(jobs: Sequence[Summary]) -> dict[tuple[str, str], float]:
    grid, stages = Grid(jobs), list({s: 0 for job in jobs for s in job.stages if s[0] != "read"})
    wall_s = grid.values(lambda job: [job.stages.get(stage, (0.0,))[0] for stage in stages])
    return dict(zip(stages, grid.mean(wall_s)[0].tolist(), strict=True))


def responses_of(collection: Collection) -> dict[str, dict[str, Any]]:
    """Each dataset's class averages, under the default recipe if a detector used that.

    Only sessions of one shape can be averaged, so the most common shape is taken.
    """
    shapes: dict[str, dict[tuple[Any, ...], dict[Any, Summary]]] = {}
    for job in collection.jobs.values():
        if job.response:
            groups = shapes.setdefault(job.name.dataset, {})
            groups.setdefault(response_shape(job.response), {}).setdefault(job.name[:3], job)
    found = {}
    for dataset, groups in shapes.items():
        shape = max(groups, key=lambda shape: (shape[0], len(groups[shape])))
        found[dataset] = _mean_response(list(groups[shape].values()))
    return found


def _mean_response(jobs: list[Summary]) -> dict[str, Any]:
    first = jobs[0].response
    step = math.ceil(len(first["target"]) / _MOST_RESPONSE_POINTS)
    grid = Grid(jobs)
    waves = grid.values(lambda job: [job.response["target"], job.response["nontarget"]])
    target, nontarget = grid.mean(np.nansum(waves, axis=1))[:, ::step]
    return {
        "channel": first["channel"],
        "microvolts": first["microvolts"],
        "n_subjects": len(grid.subjects),
        "times_s": (first["start_s"] + np.arange(len(target)) * step / first["rate_hz"]).tolist(),
        "target": target.tolist(),
        "nontarget": nontarget.tolist(),
    }
