"""Say in words which detector is best on a board, how sure that is, and what it costs."""

from collections.abc import Iterable
from typing import NamedTuple

from p300bench._evaluate.paired import Pair
from p300bench._evaluate.statistics import ALPHA
from p300bench._report.boards import Board, Standing
from p300bench._report.summary import Summary
from p300bench._report.words import duration, p_text
from p300bench._system.names import counted, listed

WARNING = "warning: "
_MOST_WARNINGS = 5


class Answer(NamedTuple):
    question: str
    short: str
    detail: str

    def __str__(self) -> str:
        return f"{self.question} {self.short}. {self.detail}"


class Verdict(NamedTuple):
    best: Answer
    sure: Answer
    cost: Answer

    def __str__(self) -> str:
        return " ".join(map(str, self))


def verdict(board: Board) -> Verdict:
    return Verdict(
        Answer("Which comes first?", _headline(board), _highest_mean(board)),
        Answer("How sure is that?", *_sure(board)),
        Answer("What does it cost?", *_cost(board)),
    )


def about_unranked(board: Board) -> list[str]:
    """Each incomplete detector against the complete ones, on the subjects that it finished."""
    return [_about_unranked(board, standing) for standing in board.unranked]


def warnings_about(board: Board) -> list[str]:
    return warnings_in(board.grid.jobs) + _about_single_selections(board)


def _about_single_selections(board: Board) -> list[str]:
    jobs = board.grid.jobs
    single = {job.name[:3] for job in jobs if job.replayed and len(job.replayed.selection) == 1}
    warning = (
        f"Warning for {counted(len(single), 'session')} with a single selection: a session's net "
        "count is never below zero, so a wrong choice costs nothing there and the rates are too "
        "high. Go by the selections right and the rounds."
    )
    return [warning] if single else []


def warnings_in(jobs: Iterable[Summary]) -> list[str]:
    """The notes that put their scores in doubt, each with the sessions that have it."""
    places: dict[str, dict[str, None]] = {}
    for job in jobs:
        for text in job.notes:
            if text.startswith(WARNING):
                places.setdefault(text.removeprefix(WARNING), {})["/".join(job.name[:3])] = None
    found = [f"Warning for {listed(where)}: {text}" for text, where in places.items()]
    more = len(found) - _MOST_WARNINGS
    return found[:_MOST_WARNINGS] + [f"{counted(more, 'more warning')} in results.csv."] * (
        more > 0
    )


def _against(board: Board, name: str, others: list[Standing]) -> dict[str, Pair]:
    names = [other.detector for other in others if other.n_sessions and other.detector != name]
    pairs = {other: board.pair(name, other) for other in names}
    return {other: pair for other, pair in pairs.items() if pair.difference.n_subjects}


def _rivals(board: Board) -> dict[str, Pair]:
    """The leader against each detector with which it shares enough subjects for a test."""
    pairs = _against(board, board.leader.detector, board.standings)
    needed = board.subjects_needed
    return {name: pair for name, pair in pairs.items() if pair.difference.n_subjects >= needed}


def _headline(board: Board) -> str:
    first, rivals = board.leader.detector, _rivals(board)
    if not board.ranked:
        return "No detector finished every session"
    if not board.pairs:
        return f"Only {first} has a result"
    if not board.tested:
        return "Too few subjects to rank"
    if rivals and all(pair.ahead for pair in rivals.values()):
        return f"Best: {first}"
    if board.leader.tied:
        tied = [standing.detector for standing in board.ranked if standing.rank == 1]
        return f"A tie of {listed(tied) if len(tied) < 4 else counted(len(tied), 'detector')}"
    return f"No clear lead for {first}"


def _highest_mean(board: Board) -> str:
    first, measure = board.leader, board.measure
    interval = f" (95% interval {text})" if (text := measure.span(*first.interval)) else ""
    unit = " selections a minute" * board.replayed
    score = f"{measure.text(first.score)}{unit}{interval} on {counted(first.n_subjects, 'subject')}"
    if not first.complete:
        done = f"{first.n_sessions} of {board.n_sessions}"
        one = "a net rate" if board.replayed else "an AUC"
        return f"{first.detector} finished the most, {done}, with {one} of {score}."
    among = " of those that finished" * any(standing.n_sessions for standing in board.unranked)
    alone = "a net rate of" if board.replayed else "AUC"
    what = f"the highest mean {measure.name}{among}," if board.pairs else alone
    return f"{first.detector} has {what} {score}."


def _sure(board: Board) -> tuple[str, str]:
    """Speaks of the nearest rival on shared sessions, which need not be the next in the table."""
    pairs, rivals = _against(board, board.leader.detector, board.standings), _rivals(board)
    if not pairs:
        return "No rival", "No other detector has a result on the same sessions."
    unclear = {name: pair for name, pair in rivals.items() if not pair.ahead}
    nearest = min(unclear or rivals or pairs, key=lambda name: pairs[name].difference.mean)
    lead = f"It is {_gap(board, pairs[nearest], nearest)}"
    if not rivals:
        n_compared = counted(
            sum(standing.n_sessions > 0 for standing in board.standings), "detector"
        )
        return "No test", f"{lead}. Ranking {n_compared} needs {board.subjects_needed} subjects."
    lead += f" (corrected {p_text(pairs[nearest].p_holm)})."
    if better := [name for name, pair in unclear.items() if pair.parted]:
        return "It only finished more", f"{listed(better)} did better where both finished. {lead}"
    if pairs[nearest].p_holm < ALPHA and not pairs[nearest].parted:
        lead += " The mean and the test point different ways."
    if unclear:
        return "No significant lead", f"The test cannot tell it from {listed(unclear)}. {lead}"
    if untested := [name for name in pairs if name not in rivals]:
        lead += f" Too few subjects to test it against {listed(untested)}."
    return "A significant lead", lead


def _gap(board: Board, pair: Pair, other: str) -> str:
    gap = pair.difference
    size = board.measure.text(abs(gap.mean)) + " a minute" * board.replayed
    return (
        f"{size} {'ahead of' if gap.mean >= 0 else 'behind'} {other}, winning on "
        f"{pair.wins} and losing on {pair.losses} of {counted(gap.n_subjects, 'subject')}"
    )


def _about_unranked(board: Board, standing: Standing) -> str:
    name = standing.detector
    done = (
        f"{name} is not ranked: it finished {standing.n_sessions} of {board.n_sessions} sessions."
    )
    if not standing.n_sessions or not (pairs := _against(board, name, board.ranked)):
        return done
    nearest = min(pairs, key=lambda other: abs(pairs[other].difference.mean))
    above = [other for other, pair in pairs.items() if pair.ahead]
    below = [other for other, pair in reversed(pairs.items()) if pair.reversed().ahead]
    sides = [f"{side} {listed(o)}" for side, o in (("ahead of", above), ("behind", below)) if o]
    significant = f" It is significantly {', and '.join(sides)}." if sides else ""
    return f"{done} On those it is {_gap(board, pairs[nearest], nearest)}.{significant}"


def _cost(board: Board) -> tuple[str, str]:
    first = board.leader
    prepare, fit, detect = (duration(first.means[f"{p}_s"]) for p in ("prepare", "fit", "detect"))
    last = "decode all selections" if board.replayed else "detect, over all folds"
    detail = (
        f"{first.detector} takes {prepare} to prepare the trials, {fit} to train "
        f"and {detect} to {last}."
    )
    tied = [standing for standing in board.standings if standing.rank == 1]
    cheapest = min(tied, key=lambda standing: standing.means["total_s"], default=first)
    if cheapest is not first:
        detail += (
            f" The fastest of rank 1 is {cheapest.detector}, "
            f"at {duration(cheapest.means['total_s'])}."
        )
    return f"{duration(first.means['total_s'])} a session", detail
