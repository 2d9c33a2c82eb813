"""The tables that people read, whatever their format."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from p300bench._model.results import JobName
from p300bench._report.boards import Board, Standing
from p300bench._report.collection import Collection
from p300bench._report.formats import Number, Table
from p300bench._report.summary import describe_machine
from p300bench._report.words import duration, rate
from p300bench._system.names import listed

NET_LEGEND = (
    "Net a minute, the net rate, counts the right selections less the wrong ones, each of which "
    "costs another to delete. Sitting a minute adds the time of the person's own calibration. "
    "Rounds is the mean for a selection, and bits are Wolpaw's. "
)
NOT_RANKED = "Not ranked: did not finish every session"
_RATES = {
    "Balanced accuracy": "balanced_accuracy",
    "Sensitivity": "sensitivity",
    "Specificity": "specificity",
    "Accuracy": "accuracy",
    "Always no": "always_no_accuracy",
}
_SPELLING = {
    "Selections right": "selections_right",
    "Rounds": "rounds",
    "Sitting a minute": "sitting_per_minute",
    "Bits a minute": "bits_per_minute",
}
_DIGITS = {"rounds": 1, "sitting_per_minute": 2, "bits_per_minute": 1}
_TIMES = {"Fit": "fit_s", "Detect": "detect_s", "Cost": "total_s"}
_MOST_REMARKS = 300  # the rest are in results.csv
_LONGEST_NOTE = 300


def legend(boards: Sequence[Board]) -> str:
    """What the columns of these boards' rankings mean."""
    measures = " or ".join({board.measure.name: 0 for board in boards})
    return NET_LEGEND * any(board.replayed for board in boards) + (
        "= marks a tie: no two detectors of that rank differ significantly on these subjects "
        "(weighted signed-rank tests, Holm's correction, 5%). Behind first is the first detector's "
        f"{measures} less this one's, on the sessions that both finished. Wins–losses counts the "
        "subjects in whom this detector scored higher and lower than the first. Cost is the time "
        "to prepare, fit and detect for one session, over all its folds. Channels is how many the "
        "detector used, on average. Adapted counts the sessions in which a method could not run "
        "as published; the notes say why."
    )


def ranking(board: Board) -> Table:
    """Every column. † stands in for the rank of a detector that left sessions unfinished."""
    columns = [
        "Rank",
        "Detector",
        board.measure.heading,
        "95% interval",
        "Behind first",
        "Wins–losses",
    ]
    return Table(
        [*columns, *_rates(board), *_TIMES, "Sessions", "Channels", "Adapted"],
        [_ranking_row(board, standing) for standing in board.standings],
        divider=(len(board.ranked), NOT_RANKED) if board.unranked else None,
    )


def short_ranking(board: Board) -> Table:
    """What a reader needs to choose a detector."""
    columns = ["Rank", "Detector", board.measure.heading, "Behind first", "Wins–losses"]
    return ranking(board).only([*columns, *spelling_columns(board), "Cost", "Channels", "Adapted"])


def other_scores(board: Board) -> Table:
    """What the short ranking leaves out."""
    rates = () if board.replayed else _RATES
    return ranking(board).only(["Detector", "95% interval", *rates, "Fit", "Detect", "Sessions"])


def spelling_columns(board: Board) -> list[str]:
    """Those that stand beside the net rate in every table of a replay."""
    return list(_SPELLING) if board.replayed else []


def _rates(board: Board) -> dict[str, str]:
    return _SPELLING if board.replayed else _RATES


def _ranking_row(board: Board, standing: Standing) -> list[str | Number]:
    means = standing.means
    place = f"{standing.rank}{'=' * standing.tied}" if standing.rank else ""
    return [
        Number(place if standing.complete else "†", standing.rank or math.nan),
        standing.detector,
        Number(board.measure.text(standing.score), standing.score),
        Number(board.measure.span(*standing.interval), standing.interval[0]),
        *_against_first(board, standing),
        *(Number(rate(means[k], _DIGITS.get(k, 3)), means[k]) for k in _rates(board).values()),
        *(Number(duration(means[key]), means[key]) for key in _TIMES.values()),
        Number(f"{standing.n_sessions} of {board.n_sessions}", standing.n_sessions),
        Number("" if math.isnan(n := means["n_channels"]) else f"{n:.0f}", n),
        _adapted(board, standing),
    ]


def _adapted(board: Board, standing: Standing) -> Number:
    """In how many sessions the detector said that it departs from its published method."""
    jobs = [job for job in board.grid.jobs if job.name.detector == standing.detector]
    n = sum(any(note.startswith("adapted:") for note in job.notes) for job in jobs)
    return Number(
        "" if not n else "all" if n >= standing.n_sessions else f"{n} of {standing.n_sessions}", n
    )


def _against_first(board: Board, standing: Standing) -> list[Number]:
    pair = board.pairs.get((board.leader.detector, standing.detector))
    if not pair or not pair.difference.n_subjects:
        return [Number("", math.nan)] * 2
    behind = round(pair.difference.mean, board.measure.digits) or 0.0  # never "-0.000"
    # The pair counts the first detector's wins, which are this one's losses.
    return [
        Number(board.measure.text(behind), behind),
        Number(f"{pair.losses}–{pair.wins}", pair.losses),
    ]


def problems(collection: Collection) -> Table:
    """Failures, then skips, with one row for each reason."""
    jobs = sorted(collection.jobs.values(), key=lambda job: job.status == "skipped")
    found = [((j.status, j.values["reason"]), j.name) for j in jobs if j.status != "ok"]
    return _remarks(["Status", "Reason"], _grouped(found))


def notes(collection: Collection) -> Table:
    """Those that most detectors share come first: they are warnings about a recording."""
    jobs = collection.jobs.values()
    groups = _grouped(((note[:_LONGEST_NOTE],), job.name) for job in jobs for note in job.notes)
    order = sorted(groups, key=lambda key: -len({name.detector for name in groups[key]}))
    return _remarks(["Note"], {key: groups[key] for key in order})


def _grouped(
    found: Iterable[tuple[tuple[str, ...], JobName]],
) -> dict[tuple[str, ...], list[JobName]]:
    groups = defaultdict(list)
    for key, name in found:
        groups[key].append(name)
    return groups


def _remarks(columns: list[str], groups: dict[tuple[str, ...], list[JobName]]) -> Table:
    rows: list[list[str | Number]] = [
        [*key, listed({n.detector: 0 for n in names}), _where(names), _count(len(names))]
        for key, names in list(groups.items())[:_MOST_REMARKS]
    ]
    if rest := list(groups.values())[_MOST_REMARKS:]:
        more = f"{len(rest)} more are in results.csv"
        rows.append([*[""] * (len(columns) - 1), more, "", "", _count(len(set().union(*rest)))])
    return Table([*columns, "Detectors", "Where", "Jobs"], rows)


def _where(names: list[JobName]) -> str:
    sessions = {"/".join(name[:3]): 0 for name in names}
    places = sessions if len(sessions) <= 2 else {name.dataset: 0 for name in names}
    return f"{listed(places)} ({listed({name.protocol: 0 for name in names})})"


def _count(n: int) -> Number:
    return Number(str(n), n)


def sources(collection: Collection) -> dict[str, Table]:
    """What was compared on what, and how the results were made, under their headings."""
    detectors = [
        [name, about["summary"], about["parameters"] or "defaults", about["citation"]]
        for name, about in collection.detectors.items()
    ]
    datasets = [
        [name, "simulated" if d["simulated"] else "real", d["summary"], d["citation"], d["licence"]]
        for name, d in collection.datasets.items()
    ]
    runs = [
        [
            run.command,
            run.started,
            str(run.seed),
            describe_machine(run.machine),
            ", ".join(f"{name} {version}" for name, version in run.versions.items()),
        ]
        for run in collection.runs
    ]
    protocols = [[name, about["summary"]] for name, about in collection.protocols.items()]
    return {
        "Detectors": Table(["Detector", "Method", "Parameters", "Paper"], detectors),
        "Datasets": Table(["Dataset", "Kind", "Content", "Citation", "Licence"], datasets),
        "Protocols": Table(["Protocol", "Split"], protocols),
        "How this was made": Table(["Command", "Started", "Seed", "Machine", "Versions"], runs),
    }
