"""Phases and stages that take more CPU time than they did.

Each fold of each session is a paired repeat. Its time is divided by that of the reference workload
that ran just before it, which cancels the speed of the machine at that moment.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._report.gate.change import Change, Limits
from p300bench._report.gate.pairing import JobPair, JobResult
from p300bench._system.names import counted

PHASES = ("prepare", "fit", "detect")
REUSED = "both runs hold the same reused timing; repeat the run with --fresh"

# Below these, a change is the cache's or the clock's. Preparation is timed once, not in each fold.
_LEAST_S = {"prepare": 20e-3, "fit": 0.3e-3, "detect": 0.3e-3}
_LEAST_SHARE = 0.15  # of its phase, that a stage must add
_TICK_S = 1e-6
_FEW = 5
_SPREAD_OF_FEW = 0.25  # of a log ratio on a shared runner, where the repeats cannot tell
_ERRORS_OF_A_MEDIAN = 2 * 1.253

Times = dict[int, dict[str, float]]  # CPU seconds by fold and stage


def speed_changes(pairs: Sequence[JobPair], limits: Limits) -> Iterator[Change]:
    groups: dict[tuple[str, str], list[JobPair]] = defaultdict(list)
    for pair in pairs:
        groups[pair.name.detector, pair.name.protocol].append(pair)
    for (detector, protocol), group in groups.items():
        for phase in PHASES:
            yield from _phase_changes(Change(detector, "", protocol, phase), group, limits)


def _phase_changes(row: Change, pairs: list[JobPair], limits: Limits) -> list[Change]:
    phase = row.measure
    fresh = [pair for pair in pairs if not _reused(pair, phase)]
    repeats = [repeat for pair in fresh for repeat in _repeats(pair, phase)]
    if not repeats:
        why = "the CPU clock is too coarse for these jobs" if fresh else REUSED
        return [row._replace(verdict="not measured", detail=why)]

    stages = list({stage: 0 for repeat in repeats for side in repeat for stage in side})
    base, new = np.array(
        [[[side.get(stage, 0.0) for stage in stages] for side in repeat] for repeat in repeats]
    ).transpose(1, 2, 0)
    whole = _judged(row, base.sum(axis=0), new.sum(axis=0), _LEAST_S[phase], limits.slowdown)
    least_s = max(_LEAST_S[phase], _LEAST_SHARE * whole.base)
    parts = [
        _judged(row._replace(stage=stage), base[i], new[i], least_s, limits.slowdown)
        for i, stage in enumerate(stages)
    ]
    # Time that only moved between stages, as when one is renamed, is no regression.
    if whole.new - whole.base < least_s and whole.verdict != "slower":
        parts = [p._replace(verdict="same") if p.verdict == "slower" else p for p in parts]

    detail = counted(len(repeats), "repeat")
    if whole.verdict == "slower":
        detail = f"mostly in the stage {max(parts, key=lambda p: p.new - p.base).stage}; {detail}"
    if len(fresh) < len(pairs):
        detail += f"; {counted(len(pairs) - len(fresh), 'job')} not measured without --fresh"
    return [
        change._replace(regression=change.verdict == "slower" and limits.speed == "gate")
        for change in (whole._replace(detail=detail), *parts)
    ]


def _reused(pair: JobPair, phase: str) -> bool:
    """A new job may still carry the time of a cached preparation."""
    base, new = ([t for t in side.timings if t.phase == phase] for side in pair[1:])
    return pair.base.id == pair.new.id or (phase == "prepare" and base == new)


def _repeats(pair: JobPair, phase: str) -> Iterator[tuple[dict[str, float], dict[str, float]]]:
    """Each fold's seconds by stage; the new ones as if on the baseline's machine."""
    base, new = _times(pair.base, phase), _times(pair.new, phase)
    for fold in sorted(base.keys() & new.keys()):
        before, after = _reference_s(pair.base, fold), _reference_s(pair.new, fold)
        if before and after:
            yield base[fold], {stage: cpu_s * before / after for stage, cpu_s in new[fold].items()}


def _times(outcome: JobResult, phase: str) -> Times:
    times: Times = defaultdict(dict)
    for timing in outcome.timings:
        if timing.phase == phase:
            times[timing.fold][timing.stage] = timing.cpu_s
    return times


def _reference_s(outcome: JobResult, fold: int) -> float:
    return outcome.reference_cpu_s[fold] if fold >= 0 else median(outcome.reference_cpu_s)


def _judged(row: Change, base_s: Floats, new_s: Floats, least_s: float, limit: float) -> Change:
    """A change passes the limit, stands clear of the repeats' scatter, and is long enough."""
    logs = np.log((new_s + _TICK_S) / (base_s + _TICK_S))
    centre = float(np.median(logs))
    spread = 1.483 * np.median(np.abs(logs - centre)) if len(logs) >= _FEW else _SPREAD_OF_FEW
    clear = abs(centre) > max(math.log(limit), _ERRORS_OF_A_MEDIAN * spread / math.sqrt(len(logs)))
    base = float(np.median(base_s))
    new = (base + _TICK_S) * math.exp(centre) - _TICK_S
    changed = clear and abs(new - base) >= least_s
    verdict = ("slower" if centre > 0 else "faster") if changed else "same"
    ratio = math.exp(centre) if base else math.nan
    return row._replace(base=base, new=max(new, 0.0), change=ratio, verdict=verdict)
