"""Jobs that no longer finish, and scores that fell on the same trials."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from p300bench._model.results import JobName
from p300bench._report.gate.change import Change, Limits
from p300bench._report.gate.pairing import JobPair, JobResult, Side
from p300bench._report.measures import NET_RATE
from p300bench._system.names import counted

SCORES = ("auc", "balanced_accuracy", NET_RATE.column)
_FAILED = ("failed", "timeout")
_HARMLESS = ("added", "now finishes", "still fails")


def status_changes(base: Side, new: Side) -> Iterator[Change]:
    groups: dict[tuple[str, ...], list[JobName]] = defaultdict(list)
    for name in base | new:
        if verdict := _status_verdict(base.get(name), new.get(name)):
            groups[name.detector, name.dataset, name.protocol, verdict].append(name)
    for (detector, dataset, protocol, verdict), names in groups.items():
        reason = new[names[0]].reason if names[0] in new else ""
        yield Change(
            detector,
            dataset,
            protocol,
            "status",
            verdict=verdict,
            regression=verdict not in _HARMLESS,
            detail=": ".join(filter(None, [counted(len(names), "session"), reason])),
        )


def _status_verdict(base: JobResult | None, new: JobResult | None) -> str | None:
    before = base.status if base else None
    if new is None:
        return "gone"
    if new.status in _FAILED:
        return "still fails" if before in _FAILED else "newly fails"
    if before is None:
        return "added"
    if (before == "ok") == (new.status == "ok"):
        return None
    return "newly skipped" if before == "ok" else "now finishes"


def score_changes(pairs: Sequence[JobPair], limits: Limits) -> Iterator[Change]:
    """For each dataset by itself, so that a gain on one hides no loss on another."""
    groups: dict[tuple[str, str, str], list[JobPair]] = defaultdict(list)
    for pair in pairs:
        groups[pair.name.detector, pair.name.dataset, pair.name.protocol].append(pair)
    for key, group in groups.items():
        for measure in SCORES:
            scored = [p for p in group if not math.isnan(p.base.scores.get(measure, math.nan))]
            if scored:
                yield _score_change(Change(*key, measure), scored, limits)


def _score_change(row: Change, pairs: list[JobPair], limits: Limits) -> Change:
    subjects: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for pair in pairs:
        base, new = pair.base.scores[row.measure], pair.new.scores[row.measure]
        rounding = row.measure == "balanced_accuracy" and _one_answer_differs(pair)
        subjects[pair.name.subject].append((base, new, 0.0 if rounding else new - base))
    means = [np.mean(sessions, axis=0) for sessions in subjects.values()]
    base, new, counted_change = map(fmean, zip(*means, strict=True))
    # Rates differ tenfold between spellers, so their limit is a share.
    tolerance = limits.rate_tolerance * base if row.measure == NET_RATE.column else limits.tolerance
    beyond = abs(counted_change) > tolerance + 1e-12
    worse = beyond and counted_change < 0
    n_fell = sum(change < 0 for *_, change in means)
    return row._replace(
        base=base,
        new=new,
        change=new - base,
        verdict="worse" if worse else "better" if beyond else "same",
        regression=worse,
        detail=f"{n_fell} of {counted(len(means), 'subject')} fell",
    )


def _one_answer_differs(pair: JobPair) -> bool:
    """Rounding can carry one trial across the threshold, which in a small session weighs much."""
    return bool(np.count_nonzero(pair.base.detected != pair.new.detected) == 1)
