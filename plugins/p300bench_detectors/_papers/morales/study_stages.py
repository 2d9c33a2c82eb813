"""What each stage of Morales et al. keeps and loses of the training trials."""

from typing import Any

import numpy as np

from p300bench import Trials
from p300bench_detectors._papers.morales import MoralesSom
from p300bench_detectors._papers.morales.candidates import (
    Candidates,
    local_minima,
    time_coincidence,
)
from p300bench_detectors._shared.arrays import Bools


def stage_figures(detector: MoralesSom, train: Trials) -> dict[str, Any]:
    signal = train.data[:, detector.channel_]
    n_minima = local_minima(signal, train.times_s, detector.search_s).sum(axis=1)
    basic = detector.waves(train)
    advanced = detector.select(basic)
    is_p3, in_p3_neuron = detector.is_p3(advanced, train), _in_p3_neuron(detector, advanced)
    return {
        "share of pairs kept": len(basic) / int(np.sum(n_minima * (n_minima - 1) // 2)),
        "advanced candidates a trial": len(advanced) / len(train),
        "share of them that are P3": _share(is_p3),
        "neurons of class P3": int(np.sum(detector.classifier_.margin > 0)),
        "P3 examples in P3 neurons": _share(in_p3_neuron[is_p3]),
        "noP3 examples in noP3 neurons": _share(~in_p3_neuron[~is_p3]),
    }


def losses(detector: MoralesSom, train: Trials) -> dict[str, int]:
    """The marked trials by outcome, and by the last stage that held the marked wave itself."""
    marks_s = train.marks_s
    if detector.adapted_ or marks_s is None:
        return {}
    marked = ~np.isnan(marks_s[:, 0])
    basic = detector.waves(train)
    advanced = detector.select(basic)
    classified = advanced.take(_in_p3_neuron(detector, advanced))
    found = detector.detect(train.blind())
    assert found.interval_s is not None
    shared = time_coincidence(found.interval_s, marks_s)
    missed, answered = marked & ~found.detected, marked & found.detected

    def matched(candidates: Candidates) -> Bools:
        coincidence = time_coincidence(candidates.interval_s, marks_s[candidates.trial])
        return candidates.trial_maximum(coincidence, len(train)) >= detector.coincidence

    outcomes = {
        "marked": marked,
        "mark matched by a basic candidate": matched(basic),
        "mark matched by an advanced candidate": matched(advanced),
        "mark matched by a candidate of class P3": matched(classified),
        "TP": shared >= detector.coincidence,
        "FP2, no overlap": answered & (shared == 0),
        "FP2, below 50%": answered & (shared > 0) & (shared < 0.5),
        "FP2, 50% to 90%": answered & (shared >= 0.5) & (shared < detector.coincidence),
        "FN, lost at the basic candidates": missed & ~matched(basic),
        "FN, lost at the range filter": missed & matched(basic) & ~matched(advanced),
        "FN, lost at the map": missed & matched(advanced) & ~matched(classified),
        "FN, lost at the context filter": missed & matched(classified),
    }
    return {outcome: int(rows.sum()) for outcome, rows in outcomes.items()}


def _in_p3_neuron(detector: MoralesSom, candidates: Candidates) -> Bools:
    return detector.classifier_.margin[detector.classifier_.neurons(candidates)] > 0


def _share(flags: Bools) -> float:
    return float(flags.mean()) if len(flags) else np.nan
