"""The leaderboard as one page that needs no network. Its own script draws the pictures."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from p300bench._evaluate.paired import Pair
from p300bench._report import dataset_table, formats, latex, series, tables
from p300bench._report.boards import Board, Standing
from p300bench._report.collection import Collection
from p300bench._report.grid import Curves
from p300bench._report.learning import LearningCurve, learning_table, other_boards
from p300bench._report.sweeps import optimism, short_names
from p300bench._report.verdict import about_unranked, verdict, warnings_about
from p300bench._report.words import p_text
from p300bench._system.names import counted

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = (
    "tables.js",
    "charts.js",
    "labels.js",
    "pairs.js",
    "experiments.js",
    "replay.js",
    "figures.js",
)
# These keep the page small whatever the results hold; the CSV files have everything.
_MOST_BOARDS = 200
_MOST_PAIRED = 20
_MOST_PAIRED_FIRST = 100  # on the board that the page opens with
_MOST_STAGES = 10


def leaderboard_html(
    collection: Collection, curves: Mapping[Board, Curves], learning: Sequence[LearningCurve]
) -> str:
    others = other_boards(list(curves), learning)
    boards = list(dict.fromkeys([*others, *curves]))
    shown = boards[:_MOST_BOARDS]
    responses = list(series.responses_of(collection).items())[:_MOST_BOARDS]
    data = {
        "boards": [
            _board_data(board, curves[board], _MOST_PAIRED if index else _MOST_PAIRED_FIRST)
            for index, board in enumerate(shown)
        ],
        "responses": [
            {"dataset": name, "simulated": collection.datasets[name]["simulated"], **response}
            for name, response in responses
        ],
        "learning": [{"x": curve.x, "aucs": list(curve.aucs.items())} for curve in learning],
        "shortNames": list(short_names(collection.detectors).items()),
        "latex": latex.ESCAPES,
        "notRanked": tables.NOT_RANKED,
        "formulaStarts": formats.FORMULA_STARTS,
    }
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"text": formats.one_line, "counted": counted, "sort_key": _sort_key}
    return environment.from_string(_asset("page.html")).render(
        collection=collection,
        statuses=Counter(job.status for job in collection.jobs.values()),
        boards=shown,
        all_boards=boards,
        n_others=len(others),
        learning=learning,
        learning_table=learning_table,
        optimism=optimism,
        verdict=verdict,
        warnings_about=warnings_about,
        about_unranked=about_unranked,
        tables=tables,
        dataset_table=dataset_table,
        has_responses=bool(responses),
        style=Markup(_asset("page.css")),
        script=Markup("\n".join(map(_asset, _SCRIPTS))),
        data=Markup(json.dumps(_short(data), separators=(",", ":")).replace("<", "\\u003c")),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _sort_key(cell: formats.Number) -> str:
    """Empty where the cell's text begins with its value."""
    return f"{cell.value:.4g}" if cell.text.endswith("s") else ""


def _board_data(board: Board, curves: Curves, most_paired: int) -> dict[str, Any]:
    grid, stages = board.grid, series.stages_of(board)
    scored = [standing for standing in board.standings if standing.n_sessions]
    by_session = grid.values(lambda job: job.score)
    scores = dict(zip(grid.detectors, by_session.T.tolist(), strict=True))
    sessions = Counter(session[:2] for session in {job.name[:3] for job in grid.jobs})
    names = [standing.detector for standing in scored]
    return {
        # Sessions are in the order of their subjects, so a count says whose they are.
        "subjects": [(*subject, sessions[subject]) for subject in grid.subjects],
        "detectors": [
            _detector_data(s, board.measure.digits)
            | {"sessions": scores[s.detector], "stages": _largest(stages.get(s.detector, {}))}
            for s in scored
        ],
        "measure": board.measure._asdict(),
        "replayed": board.replayed,
        "tested": board.tested,
        "sweeps": [
            {"family": family, "keys": keys, "variants": list(values.items())}
            for family, keys, values in board.sweeps
        ],
        # Row a holds the detectors after a. The first row is whole, for the first picture.
        "pairs": [
            [
                _pair_data(board.pairs[a, b], board)
                for b in names[row + 1 : most_paired if row else None]
            ]
            for row, a in enumerate(names[:most_paired])
        ],
        "pause": series.pause_text(board) if "bits_per_minute" in curves else "",
        "curves": {
            name: {"x": x, "y": [by_detector.get(detector) for detector in names]}
            for name, (x, by_detector) in curves.items()
        },
    }


def _detector_data(standing: Standing, digits: int) -> dict[str, Any]:
    return {
        "name": standing.detector,
        "rank": standing.rank,
        "score": round(standing.score, digits),
        "interval": standing.interval,
        "cost": standing.means["total_s"],
        "front": standing.best_trade_off,
        "complete": standing.complete,
    }


def _pair_data(pair: Pair, board: Board) -> tuple[Any, ...]:
    """In the order that `pairOf` in pairs.js reads."""
    gap = pair.difference
    # A test that could not have found a difference must not be read as a tie.
    tested = pair.parted or gap.n_subjects >= board.subjects_needed
    p = p_text(pair.p_holm) if tested and not math.isnan(pair.p_holm) else ""
    side = (1 if pair.ahead else -1) * pair.parted
    # Rounded once, so that the page shows the same digits as the tables.
    gaps = (round(value, board.measure.digits) for value in (gap.mean, *gap.interval()))
    return *gaps, gap.n_subjects, pair.wins, pair.losses, p, side


def _largest(stages: dict[tuple[str, str], float]) -> list[tuple[str, str, float]]:
    """The small stages join their phase's "other"."""
    least_s = sum(stages.values()) / 200
    large = sorted(stages, key=lambda stage: -stages[stage])[:_MOST_STAGES]
    kept: dict[tuple[str, str], float] = {}
    for stage, wall_s in stages.items():
        key = stage if stage in large and wall_s >= least_s else (stage[0], "other")
        kept[key] = kept.get(key, 0.0) + wall_s
    return [(*stage, wall_s) for stage, wall_s in kept.items()]


def _short(value: Any) -> Any:
    """For JSON: four digits are enough to draw, and NaN is null."""
    if isinstance(value, float):
        return float(f"{value:.4g}") if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _short(item) for key, item in value.items()}
    return list(map(_short, value)) if isinstance(value, list | tuple) else value
