"""Reduce each stored job to the few numbers that a report needs, so that its trials can go."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from p300bench._evaluate import curves
from p300bench._evaluate.metrics import apply_metrics
from p300bench._evaluate.replay import replay_scores
from p300bench._evaluate.speller import Spelling, spelling
from p300bench._model.arrays import Floats
from p300bench._model.entries import Metric, Scored
from p300bench._model.results import JobName, Record, Replayed
from p300bench._report.measures import AUC, NET_RATE, Measure
from p300bench._store.identity import Identity, identity_of

log = logging.getLogger("p300bench")

COUNTS = ("n_targets", "n_nontargets")
RATES = ("sensitivity", "specificity", "accuracy", "always_no_accuracy", "balanced_accuracy", "auc")
TIMES = ("prepare_s", "fit_s", "detect_s", "total_s")
LEADING = (*JobName._fields, "status", "reason", *COUNTS, *RATES)
SIZES = ("n_train", "n_channels")
TRAILING = (*TIMES, "n_folds", "simulated", "notes", "seed", "machine", *SIZES)
REPLAY = (
    "n_selections",
    "selections_right",
    "rounds",
    "net_per_minute",
    "sitting_per_minute",
    "bits_per_minute",
)
_RESERVED = {*LEADING, *TRAILING} - {*COUNTS, *RATES}


@dataclass(frozen=True, eq=False)
class Summary:
    """One job.

    Attributes:
        values: Its columns of `results.csv`, but for its name.
        stages: Wall and CPU seconds by phase and stage, summed over the folds.
        curves: `roc`; for a speller `characters_right` and `bits_per_minute`; and `combined`
            for all but row and column spellers.
        conditions: The AUC by condition and level.
        recorded_pause_s: Between a speller's characters, if the recording shows it.
        calibration_s: How long a fold's training trials took to record, on average, if known.
    """

    name: JobName
    id: str
    values: dict[str, Any]
    notes: tuple[str, ...]
    stages: dict[tuple[str, str], tuple[float, float]]
    curves: dict[str, Floats]
    conditions: dict[str, dict[Any, float]]
    response: dict[str, Any]
    identity: Identity | None
    recorded_pause_s: float | None
    calibration_s: float | None
    replayed: Replayed | None

    @property
    def measure(self) -> Measure:
        return NET_RATE if self.replayed else AUC

    @property
    def score(self) -> float:
        """What it is ranked by. NaN if it has none."""
        return self.values.get(self.measure.column, math.nan)

    @property
    def auc(self) -> float:
        return self.values.get("auc", math.nan)

    @property
    def status(self) -> str:
        return self.values["status"]


def summarise(record: Record, metrics: Iterable[Metric], simulated: bool) -> Summary:
    values: dict[str, Any] = {
        "status": record.status,
        "reason": record.reason,
        "simulated": simulated,
        "notes": "; ".join(record.notes),
        "seed": record.seed,
        "machine": describe_machine(record.machine),
    }
    stages: dict[tuple[str, str], tuple[float, float]] = {}
    for timing in record.timings:
        wall_s, cpu_s = stages.get(timing[:2], (0.0, 0.0))
        stages[timing[:2]] = (wall_s + timing.wall_s, cpu_s + timing.cpu_s)
    scored = record.scored
    spelled = spelling(scored) if scored else None
    if scored:
        values |= _scores(scored, metrics)
    if record.replayed:
        values |= replay_scores(record.replayed)
    if scored or record.replayed:
        values |= _times(stages) | {"n_folds": len(record.n_train)}
        values |= {size: fmean(folds) for size in SIZES if (folds := getattr(record, size))}
    return Summary(
        record.name,
        record.id,
        values,
        record.notes,
        stages,
        _curves(scored, spelled) if scored else {},
        curves.auc_by_condition(scored) if scored else {},
        {k: np.array(v) if isinstance(v, list) else v for k, v in record.response.items()},
        identity_of(record),
        spelled.recorded_pause_s if spelled else None,
        fmean(record.calibration_s) if record.calibration_s else None,
        record.replayed,
    )


def response_shape(response: dict[str, Any]) -> tuple[Any, ...]:
    keys = ("default_recipe", "channel", "start_s", "rate_hz", "microvolts")
    return (*(response[key] for key in keys), len(response["target"]))


def describe_machine(machine: dict[str, Any]) -> str:
    """Without the host's name, since tables get published."""
    cores = machine.get("cores")
    parts = [machine.get("processor"), cores and f"{cores} cores", machine.get("system")]
    return ", ".join(str(part) for part in parts if part)


def _scores(scored: Scored, metrics: Iterable[Metric]) -> dict[str, float]:
    scores = apply_metrics(scored, metrics)
    for column in _RESERVED & scores.keys():
        log.warning("a metric's column %r is left out: results.csv has one of that name", column)
        del scores[column]
    return scores


def _times(stages: dict[tuple[str, str], tuple[float, float]]) -> dict[str, float]:
    """Reading is left out: it is the same work for all, but the first to read pays for imports."""
    times = dict.fromkeys(TIMES[:3], 0.0)
    for (phase, _), (wall_s, _) in stages.items():
        if f"{phase}_s" in times:
            times[f"{phase}_s"] += wall_s
    return times | {"total_s": sum(times.values())}


def _curves(scored: Scored, spelled: Spelling | None) -> dict[str, Floats]:
    folds = curves.classes_by_fold(scored)
    found = {"roc": curves.roc(folds)}
    if spelled:
        found["characters_right"] = spelled.characters_right
        found["bits_per_minute"] = spelled.bits_per_minute
    if not spelled or scored.events.lit is not None:
        found["combined"] = curves.combined_auc(folds)
    return found
